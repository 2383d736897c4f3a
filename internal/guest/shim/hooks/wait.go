package hooks

import (
	"sync"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// sleeper is a thread in Cond.Wait.
type sleeper struct{ woken *moment }

func (s *sleeper) Open() bool { return s.woken != nil }

var sleepers = newTable[[]*sleeper]()

// Cond stands for sync.Cond.
type Cond struct {
	label string
	c     *sync.Cond
}

// OnCond hooks the methods of c.
func OnCond(label string, c *sync.Cond) Cond { return Cond{label, c} }

// Wait stands for the method.
func (c Cond) Wait() {
	t := sched.Reach(c.label)
	if t == nil {
		sched.Obstruct()
		c.c.Wait()
		return
	}
	address, s := addressOf(c.c), new(sleeper)
	c.refuseCopy()
	// The thread joins the queue before it unlocks, or a signal could fall between the two.
	t.Step(c.label, sched.Wait, address)
	queue := sleepers.of(t, address)
	*queue = append(*queue, s)
	t.ChangedBits(0, 1)
	Bound(c.label, "Unlock", Receiver(c.c.L).Unlock)()
	t.Await(c.label, sched.Wait, address, s)
	say(t, "ends")
	s.woken.precede(t)
	Bound(c.label, "Lock", Receiver(c.c.L).Lock)()
}

// refuseCopy has the real Cond, on which nobody waits, panic if it is a copy.
func (c Cond) refuseCopy() { c.c.Signal() }

// Signal stands for the method.
func (c Cond) Signal() {
	if !c.wake(false) {
		c.c.Signal()
	}
}

// Broadcast stands for the method.
func (c Cond) Broadcast() {
	if !c.wake(true) {
		c.c.Broadcast()
	}
}

func (c Cond) wake(all bool) (scheduled bool) {
	t := sched.Reach(c.label)
	if t == nil {
		return false
	}
	t.Step(c.label, sched.Signal, addressOf(c.c))
	c.refuseCopy()
	queue := sleepers.of(t, unsafe.Pointer(c.c))
	count := len(*queue)
	if count == 0 {
		say(t, "(nobody waits)")
	} else if !all {
		count = 1
	}
	for _, s := range (*queue)[:count] {
		s.woken = mark(t)
	}
	*queue = (*queue)[count:]
	t.ChangedBits(uint64(count), 0)
	return true
}

// group is the state of a WaitGroup.
type group struct {
	count int
	// emptied counts the times that count has come down to zero.
	emptied int
	// awaited says that some thread waits for it to do so.
	awaited bool
	// known is as for a lock.
	known bool
}

var groups = newTable[group]()

// WaitGroup stands for sync.WaitGroup.
type WaitGroup struct {
	label string
	wg    *sync.WaitGroup
}

// OnWaitGroup hooks the methods of wg.
func OnWaitGroup(label string, wg *sync.WaitGroup) WaitGroup { return WaitGroup{label, wg} }

// Add stands for the method.
func (w WaitGroup) Add(delta int) {
	t := sched.Reach(w.label)
	if t == nil {
		w.wg.Add(delta)
		return
	}
	t.Step(w.label, sched.Add, addressOf(w.wg))
	g := groupAt(t, w.wg)
	before := g.count
	g.count += delta
	t.ChangedBits(uint64(before), uint64(g.count))
	if t.Tracing() {
		t.Show(sched.Outcome{Old: before, New: g.count})
	}
	if delta < 0 {
		t.Release(unsafe.Pointer(g))
	}
	if delta > 0 && before == 0 {
		// As under -race, the Add that raises the count from zero must happen before a Wait.
		access(w.label, sched.Read, addressOf(w.wg), 1)
	}
	if g.count < 0 {
		panic("sync: negative WaitGroup counter")
	}
	if g.count == 0 && before > 0 {
		g.emptied++
		g.awaited = false
	}
}

// Done stands for the method.
func (w WaitGroup) Done() { w.Add(-1) }

// Go stands for the method.
func (w WaitGroup) Go(f func()) {
	if inRun() == nil {
		w.wg.Go(f)
		return
	}
	w.Add(1)
	Go(w.label, func() {
		var exit Exit
		defer exit.Resume()
		defer func() {
			// A panic ends the schedule. It must not let Wait return first.
			if recovered := exit.Recovered(recover()); recovered != nil {
				panic(recovered)
			}
			w.Done()
		}()
		f()
	})
}

// Wait stands for the method.
func (w WaitGroup) Wait() {
	t, observing := reach(w.label)
	if t == nil {
		w.wg.Wait()
		return
	}
	address := addressOf(w.wg)
	g := groupAt(t, w.wg)
	if observing {
		if g.count > 0 {
			sched.Obstruct()
		}
		return
	}
	if t.Step(w.label, sched.Wait, address); g.count > 0 {
		emptied := g.emptied
		if !g.awaited {
			g.awaited = true
			access(w.label, sched.Write, address, 1)
		}
		t.Await(w.label, sched.Wait, address, condition(func() bool { return g.emptied != emptied }))
		if say(t, "ends"); g.count > 0 {
			panic("sync: WaitGroup is reused before previous Wait has returned")
		}
	}
	t.Acquire(unsafe.Pointer(g))
}
