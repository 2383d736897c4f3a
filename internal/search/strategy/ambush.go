package strategy

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// ambush runs whole calls one after another, but now and then stops a thread in the
// middle of one while the others make several. That is what ABA and use after free
// need: what the thread has read must go stale, and then look fresh again.
type ambush struct {
	seeded
	// atCAS stops threads only before a CAS, and otherwise before any step but their first.
	atCAS   bool
	current *sched.Thread
	// stopped lists the threads that wait, and until the number of returns at which each goes on.
	stopped []*sched.Thread
	until   []int
	returns int
	// resumed says that the current call has been stopped before. Some bugs need that twice.
	resumed bool
}

const longestAmbush = 8

func (a *ambush) Start(setup Setup) {
	a.seeded.Start(setup)
	a.atCAS, a.current, a.returns = a.dice.Chance(0.5), nil, 0
	a.stopped, a.until = a.stopped[:0], a.until[:0]
}

func (a *ambush) Pick(ready []*sched.Thread) *sched.Thread {
	t := a.current
	switch {
	case t == nil:
	case t.Returned:
		a.returns++
	case find(ready, t.ID) == nil || t.Looping(rivalLaps):
	case a.strikes(t):
		a.stopped, a.until = append(a.stopped, t), append(a.until, a.returns+a.length())
	default:
		return t
	}
	a.current = a.next(ready)
	return a.current
}

func (a *ambush) length() int {
	if a.atCAS {
		return 2 + a.dice.Below(longestAmbush-1)
	}
	return 1 + a.dice.Below(longestAmbush/2)
}

func (a *ambush) strikes(t *sched.Thread) bool {
	odds := 0.1
	if a.atCAS || a.resumed {
		odds = 0.6
	}
	return t.Steps > 0 && (t.Kind.CanFail() || !a.atCAS) && a.dice.Chance(odds/float64(1+2*len(a.stopped)))
}

// next resumes a thread whose time has come, or else starts a call of one that is not stopped.
func (a *ambush) next(ready []*sched.Thread) *sched.Thread {
	t := rng.Pick(&a.dice, ready)
	due := slices.IndexFunc(a.until, func(returns int) bool { return returns <= a.returns })
	if due >= 0 && slices.Contains(ready, a.stopped[due]) {
		t = a.stopped[due]
	} else {
		for tries := 0; tries < 4*len(ready) && slices.Contains(a.stopped, t); tries++ {
			t = rng.Pick(&a.dice, ready)
		}
	}
	i := slices.Index(a.stopped, t)
	if a.resumed = i >= 0; a.resumed {
		a.stopped, a.until = slices.Delete(a.stopped, i, i+1), slices.Delete(a.until, i, i+1)
	}
	return t
}
