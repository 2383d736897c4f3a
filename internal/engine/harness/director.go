package harness

import (
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
)

// director is the Executor as the scheduler sees it.
type director Executor

func (d *director) Arrive(t *sched.Thread) { d.injector.arrive(t) }

func (d *director) Used(t *sched.Thread, object *sched.Finalizable) { d.injector.used(t, object) }

func (d *director) Idle() {
	d.rearranged = false
	d.progress.account()
	if d.driver.checkInvariant(); !d.rearranged && !d.run.Stopped() {
		d.progress.standstill(false)
	}
}

func (d *director) Choose(t *sched.Thread, n int) int {
	choice := d.Strategy.Choose(n)
	if d.Tracking != nil {
		d.prints.Chose(t, choice)
	}
	if d.Mode >= Record {
		d.out.Choices = append(d.out.Choices, choice)
	}
	return choice
}

func (d *director) Pick(ready []*sched.Thread) *sched.Thread {
	d.rearranged = false
	d.progress.account()
	if d.driver.checkInvariant(); d.Lulls && !d.run.Stopped() && !d.rearranged {
		d.progress.quiesce(ready)
	}
	if d.rearranged || d.run.Stopped() {
		return nil
	}
	t := ready[0]
	// While thread 0 is alone, its steps are no business of the strategy's.
	if d.byChance {
		t = rng.Pick(&d.dice, ready)
	} else if d.phase == racing || d.hasGoroutines() {
		if d.progress.fair && len(ready) > 1 {
			t = d.progress.pickFairly(ready)
		} else {
			t = d.Strategy.Pick(ready)
		}
		if d.Mode >= Record && t != nil {
			d.record(t)
		} else if d.progress.pace != mixed {
			d.progress.batch()
		}
	}
	if t == nil || t.Unopened {
		d.Picked(t)
	}
	return t
}

func (d *director) Picked(t *sched.Thread) {
	if t != nil {
		d.progress.open(d.lane(t))
	} else {
		d.out.GivenUp = true
		d.run.Stop()
	}
}

func (d *director) record(t *sched.Thread) {
	turns := d.out.Turns
	if last := len(turns) - 1; last >= 0 && turns[last][0] == t.ID && turns[last][1] == t.Call {
		turns[last][2]++
	} else {
		d.out.Turns = append(d.out.Turns, result.Turn{t.ID, t.Call, 1})
	}
}
