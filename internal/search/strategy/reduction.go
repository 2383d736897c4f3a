package strategy

import (
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// This file is the dynamic partial-order reduction: source sets with sleep sets
// (Abdulla, Aronis, Jonsson and Sagonas, 2014). Under a preemption bound it adds
// the extra backtracking points of Coons, Musuvathi and McKinley (2013).
//
// It departs from them in one way. The order of calls and returns decides which histories
// are linearizable. So either a step that begins a call depends on one that ends another,
// or the caller judges every such order that a schedule allows: see Exhaustive.Unordered.

// effects is what a step did, apart from where.
type effects uint8

const (
	wrote effects = 1 << iota
	called
	returned
	heaped
	global
)

func effectsOf(f sched.Footprint) (all effects) {
	for effect, did := range [...]bool{f.Wrote, f.Called, f.Returned, f.Heaped, f.Global} {
		if did {
			all |= 1 << effect
		}
	}
	return all
}

// reach is what a step did, and to which node of the managed heap, if any.
type reach struct {
	did  effects
	node int32
}

func (e *Exhaustive) conflict(a, b reach, sameWord bool) bool {
	both, either := a.did&b.did, a.did|b.did
	return either&global != 0 || sameWord && either&wrote != 0 ||
		both&heaped != 0 || either&heaped != 0 && a.node != 0 && a.node == b.node ||
		!e.Unordered && (a.did&called != 0 && b.did&returned != 0 || b.did&called != 0 && a.did&returned != 0)
}

// event is a step of the current schedule.
type event struct {
	thread int
	site   *sched.Site
	kind   sched.Kind
	addr   unsafe.Pointer
	// reach is what the step did this time, and ever what it has done under any choices.
	reach
	ever effects
	// moment is the history's clock before the step.
	moment int
	// gated says that the thread may have had to wait for the step.
	gated bool
	// clock[t] is 1 + the last node of thread t that happens before the step.
	clock []int32
}

func (v *event) begin(t *sched.Thread, waited bool) {
	v.site, v.kind, v.addr, v.gated, v.reach = t.Site, t.Kind, t.Addr, waited || t.Gate != nil, reach{}
	// Only a lock is known to be opened by steps on its own address alone.
	if waited || v.gated && t.Kind != sched.Lock {
		v.did = global
	}
}

func (v *event) after(at, thread int) bool { return thread < len(v.clock) && int(v.clock[thread]) > at }

func (v *event) merge(other []int32) {
	for t, at := range other {
		v.clock[t] = max(v.clock[t], at)
	}
}

type sleeper struct {
	thread int
	reach
}

func (n *node) sleeping() (set threadSet) {
	for _, s := range n.asleep {
		set |= only(s.thread)
	}
	return set
}

// stillAsleep appends the sleepers that the node's step does not wake.
func (e *Exhaustive) stillAsleep(n *node, asleep []sleeper) []sleeper {
	for _, s := range n.asleep {
		if !e.conflict(s.reach, n.reach, n.addr != nil && n.addr == e.run.Threads[s.thread].Addr) {
			asleep = append(asleep, s)
		}
	}
	return asleep
}

// settle completes the node of the step that has just run.
func (e *Exhaustive) settle() {
	if e.run == nil {
		return
	}
	at := e.depth - 1
	if t := e.running; t != nil {
		n := &e.path[at]
		n.did |= effectsOf(t.Footprint) | e.spinners.settle(t)
		// A node can be used as before once it is retired.
		if n.ever |= n.did; n.kind != sched.Retire {
			n.node = t.Node
		}
		if n.did&returned != 0 {
			e.contest = e.depth
		}
		if at >= e.fresh && !e.Plain {
			e.race(&n.event, at)
		}
		e.latest[t.ID], e.running = at, nil
	}
	for len(e.latest) < len(e.run.Threads) {
		e.latest = append(e.latest, at)
	}
}

// raceUnfinished treats the steps that threads were still waiting to take as if
// they came last. Another order might have let them run.
func (e *Exhaustive) raceUnfinished() {
	if e.run == nil || e.adrift || e.Plain {
		return
	}
	for _, t := range e.run.Threads {
		if t.ID < maxBranch && (t.State == sched.Live && !t.Held() || t.State == sched.Dead && t.Gate != nil) {
			pending := event{thread: t.ID}
			pending.begin(t, false)
			// What the step would have done is unknown.
			if pending.did |= wrote | returned; t.Steps == 0 {
				pending.did |= called
			}
			// A finding has cut the thread off, and any of its later steps might have prevented that.
			if !e.asleep && t.State == sched.Live && t != e.run.Last && !t.Parked() {
				pending.did |= global
			}
			e.race(&pending, e.depth)
		}
	}
}

// race sets the clock of a step at the end of the path, and plans to reverse its
// order with each step that it races with.
func (e *Exhaustive) race(v *event, at int) {
	v.clock = append(v.clock[:0], make([]int32, len(e.run.Threads))...)
	var own event
	if previous := e.latest[v.thread]; previous >= 0 {
		own = e.path[previous].event
		v.merge(own.clock)
	}
	e.races = e.races[:0]
	for i := at - 1; i >= 0; i-- {
		earlier := &e.path[i].event
		if own.after(i, earlier.thread) || !e.conflict(earlier.reach, v.reach, v.addr != nil && v.addr == earlier.addr) {
			continue
		}
		// A step that waited cannot overtake the one that let it through, so it
		// races with those before that too.
		opener := v.kind == sched.Lock && earlier.kind == sched.Unlock && v.addr == earlier.addr && earlier.did&global == 0
		if !opener && (v.gated || e.Preemptions >= 0 || !v.after(i, earlier.thread)) {
			e.races = append(e.races, i)
		}
		v.merge(earlier.clock)
	}
	v.clock[v.thread] = int32(at + 1)
	for _, i := range e.races {
		e.reverse(i, v, at)
	}
}

// reverse makes sure that some schedule takes the step v before that of node i.
func (e *Exhaustive) reverse(i int, v *event, at int) {
	n := &e.path[i]
	starters := e.starters(i, v, at)
	if e.Preemptions >= 0 {
		// The switch may be affordable only where the running thread took over.
		turn := i
		for turn > 0 && e.path[turn-1].thread == n.thread {
			turn--
		}
		for _, m := range []*node{n, &e.path[turn]} {
			if m.todo |= m.ready & (starters | only(v.thread)); !m.ready.has(v.thread) {
				m.todo = m.ready
			}
		}
		return
	}
	switch possible := starters & n.ready; {
	case possible&(n.todo|n.sleeping()) != 0:
	case possible != 0:
		n.todo |= only(possible.first())
	default:
		n.todo = n.ready
	}
}

// starters returns the threads that can begin, at node i, a schedule which leads
// to v without the step of that node.
func (e *Exhaustive) starters(i int, v *event, at int) (set threadSet) {
	var seen threadSet
	var firsts [maxBranch]int32
	for j := i + 1; j <= at; j++ {
		step := v
		if j < at {
			if step = &e.path[j].event; step.after(i, e.path[i].thread) {
				continue
			}
		}
		if seen.has(step.thread) {
			continue
		}
		free := true
		for others := seen; others != 0 && free; others &= others - 1 {
			free = !step.after(int(firsts[others.first()]), others.first())
		}
		if free {
			set |= only(step.thread)
		}
		seen, firsts[step.thread] = seen|only(step.thread), int32(j)
	}
	return set
}
