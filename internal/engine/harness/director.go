package harness

import (
	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/search/strategy"
)

// director is the Executor as the scheduler sees it.
type director Executor

func (d *director) Arrive(t *sched.Thread) { (*Executor)(d).arrive(t) }

func (d *director) Used(t *sched.Thread, object *sched.Finalizable) { (*Executor)(d).used(t, object) }

func (d *director) Idle() {
	x := (*Executor)(d)
	x.rearranged = false
	x.account()
	if x.checkInvariant(); !x.rearranged && !x.run.Stopped() {
		x.standstill(false)
	}
}

func (d *director) Choose(_ *sched.Thread, n int) int {
	choice := d.Strategy.Choose(n)
	if d.Mode >= Record {
		d.out.Choices = append(d.out.Choices, choice)
	}
	return choice
}

func (d *director) Pick(ready []*sched.Thread) *sched.Thread {
	x := (*Executor)(d)
	x.rearranged = false
	x.account()
	if x.checkInvariant(); x.Lulls && !x.run.Stopped() && !x.rearranged {
		x.lull(ready)
	}
	if x.rearranged || x.run.Stopped() {
		return nil
	}
	t := ready[0]
	// While thread 0 is alone, its steps are no business of the strategy's.
	if x.phase == racing || len(x.run.Threads) > x.env.Threads+1 {
		if x.fair && len(ready) > 1 {
			t = x.pickFairly(ready)
		} else {
			t = x.Strategy.Pick(ready)
		}
		if x.Mode >= Record && t != nil {
			x.record(t)
		} else if x.pace != mixed {
			x.cruise()
		}
	}
	if t == nil || t.Unopened {
		d.Picked(t)
	}
	return t
}

func (d *director) Picked(t *sched.Thread) {
	if x := (*Executor)(d); t != nil {
		x.open(x.lane(t))
	} else {
		x.out.GivenUp = true
		x.run.Stop()
	}
}

func (x *Executor) checkInvariant() {
	if x.invariant != nil {
		x.demand(x.run.Last, result.Invariant, x.invariant)
	}
}

// pickFairly picks once no operation has completed for a long time, so that the
// strategy's own unfairness is never taken for a livelock.
func (x *Executor) pickFairly(ready []*sched.Thread) *sched.Thread {
	var t *sched.Thread
	if steady, ok := x.Strategy.(strategy.Steady); !ok || !steady.Steady() {
		t = rng.Pick(&x.dice, ready)
	} else if t = x.Strategy.Pick(ready); t == nil {
		return nil
	}
	for _, other := range ready {
		l := x.lane(other)
		if l.passedOver++; l.passedOver > maxPassedOver*len(ready) {
			t = other
		}
	}
	x.lane(t).passedOver = 0
	return t
}

func (x *Executor) record(t *sched.Thread) {
	turns := x.out.Turns
	if last := len(turns) - 1; last >= 0 && turns[last][0] == t.ID && turns[last][1] == t.Call {
		turns[last][2]++
	} else {
		x.out.Turns = append(x.out.Turns, result.Turn{t.ID, t.Call, 1})
	}
}
