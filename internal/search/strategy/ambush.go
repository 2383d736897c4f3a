package strategy

import (
	"math"
	"slices"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// ambush runs whole calls one after another, but stops some in the middle. A stopped call waits until
// another thread has made stale what it read, or has seen what it wrote, and then for some more calls
// to return. Like race-directed testing (Sen, 2008), it spends no switch where nothing conflicts.
type ambush struct {
	seeded
	tactic
	current *sched.Thread
	// calls is indexed by thread, and stopped lists those that wait.
	calls   []*openCall
	stopped []*openCall
	returns int
	free    []*sched.Thread
}

// tactic says where calls stop, and for how long.
type tactic struct {
	// These are the odds of a stop before a step that writes, before a lock, before any other step, and after a write.
	beforeWrite, beforeLock, beforeOther, afterWrite float64
	// crowding scales the odds for each call that waits already.
	crowding float64
	// least and most bound the calls that return between the conflict and the next step.
	least, most int
}

var (
	// clash lets every call read before any writes, as a lost update needs.
	clash = tactic{beforeWrite: 0.95, beforeLock: 0.9, beforeOther: 0.1, afterWrite: 0.2, crowding: 0.8, least: 0, most: 1}
	// linger stops calls anywhere, such as between finding a node and protecting it.
	linger = tactic{beforeWrite: 0.45, beforeLock: 0.4, beforeOther: 0.3, afterWrite: 0.2, crowding: 0.5, least: 1, most: 7}
	// outlast waits long before a write. For ABA, what a call has read must go stale, and then look fresh again.
	outlast = tactic{beforeWrite: 0.55, beforeLock: 0.05, beforeOther: 0.06, crowding: 0.35, least: 1, most: 8}
)

func (t tactic) ambush() Strategy { return &ambush{tactic: t} }

// openCall is what a thread has done in its present call.
type openCall struct {
	thread *sched.Thread
	call   int
	// touched holds its latest addresses, and wrote the latest that it wrote.
	touched []unsafe.Pointer
	wrote   unsafe.Pointer
	stops   int
	// until is the number of returns at which a stopped call goes on.
	until int
}

const (
	// unharmed is the until of a call that no step has conflicted with.
	unharmed = math.MaxInt
	// again scales the odds of a stop for each that the call has had.
	again = 0.7
)

func (a *ambush) Start(setup Setup) {
	a.seeded.Start(setup)
	a.current, a.returns, a.stopped = nil, 0, a.stopped[:0]
	for _, c := range a.calls {
		c.thread = nil
	}
}

func (a *ambush) Pick(ready []*sched.Thread) *sched.Thread {
	if t := a.current; t != nil {
		due := a.follow(t)
		switch {
		case t.Returned:
			a.returns++
		case due || !slices.Contains(ready, t) || t.Looping(rivalLaps):
		case len(ready) > 1 && t.Steps > 0 && a.dice.Chance(a.odds(t)):
			c := a.callOf(t)
			c.stops, c.until, a.stopped = c.stops+1, unharmed, append(a.stopped, c)
		default:
			return t
		}
	}
	a.current = a.next(ready)
	a.stopped = slices.DeleteFunc(a.stopped, func(c *openCall) bool { return c.thread == a.current })
	return a.current
}

func (a *ambush) callOf(t *sched.Thread) *openCall {
	for len(a.calls) <= t.ID {
		a.calls = append(a.calls, new(openCall))
	}
	c := a.calls[t.ID]
	if c.thread != t || c.call != t.Call {
		*c = openCall{thread: t, call: t.Call, touched: c.touched[:0]}
	}
	return c
}

// follow notes a thread's latest step, and reports whether that has made a stopped call due at once.
func (a *ambush) follow(t *sched.Thread) (due bool) {
	if t.Touched == nil {
		return false
	}
	for _, c := range a.stopped {
		stale := t.Wrote && (c.thread.Addr == t.Touched || slices.Contains(c.touched, t.Touched))
		if c.until == unharmed && (stale || c.wrote == t.Touched) {
			c.until = a.returns + a.least + a.dice.Below(a.most-a.least+1)
			due = due || c.until == a.returns
		}
	}
	if !t.Returned {
		c := a.callOf(t)
		if c.touched = append(slices.Delete(c.touched, 0, len(c.touched)/recentReads), t.Touched); t.Wrote {
			c.wrote = t.Touched
		}
	}
	return due
}

func (a *ambush) odds(t *sched.Thread) float64 {
	odds := a.beforeOther
	switch t.Kind {
	case sched.CAS, sched.WeakCAS, sched.Store, sched.Swap, sched.Add, sched.Write:
		odds = a.beforeWrite
	case sched.Lock, sched.TryLock:
		odds = a.beforeLock
	default:
	}
	if t.Wrote && t.Effect == t.Latest {
		odds = max(odds, a.afterWrite)
	}
	for range a.stopped {
		odds *= a.crowding
	}
	for range a.callOf(t).stops {
		odds *= again
	}
	return odds
}

// next resumes a call whose time has come, or else picks a thread that is not stopped. If all
// are, the last to stop goes on, so that the first has not waited in vain.
func (a *ambush) next(ready []*sched.Thread) *sched.Thread {
	var last *sched.Thread
	a.free = append(a.free[:0], ready...)
	for _, c := range a.stopped {
		at := slices.Index(a.free, c.thread)
		if at < 0 {
			continue
		}
		if last, a.free = c.thread, slices.Delete(a.free, at, at+1); c.until <= a.returns {
			return last
		}
	}
	if len(a.free) == 0 {
		return last
	}
	return rng.Pick(&a.dice, a.free)
}
