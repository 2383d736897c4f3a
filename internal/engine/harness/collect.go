package harness

import (
	"slices"
	"unsafe"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/sched"
)

// A collector may run a finalizer after the object's last use, but only the
// future shows which use is the last. So a survey lists the last uses, a second
// run starts a finalizer at one, and a run that uses the object again is discarded.

func (x *Executor) used(t *sched.Thread, object *sched.Finalizable) {
	x.out.Finalizers = true
	if object.Collected {
		x.out.Infeasible = true
		x.run.Stop()
		return
	}
	l := x.lane(t)
	for _, rule := range x.Survey {
		if x.Rules[rule].Do == Collect {
			x.noteUse(object, x.here(l, x.Rules[rule].Strike(rule, l.ID)))
		}
	}
	i := slices.IndexFunc(x.pending, func(s Strike) bool {
		return faults.Action(s.Do) == Collect && s.Thread == l.ID && reached(l, &s)
	})
	if i < 0 || x.phase == constructing || x.reachable(object) {
		return
	}
	x.struck(l, x.pending[i])
	x.pending = slices.Delete(x.pending, i, i+1)
	x.collected = append(x.collected, object)
	l.Global = true
	x.run.Collect(object, x.Rehearsal)
}

func (x *Executor) noteUse(object *sched.Finalizable, moment Strike) {
	if at, seen := x.lastUses[object]; seen {
		x.out.Moments[at] = moment
		return
	}
	if x.lastUses == nil {
		x.lastUses = map[*sched.Finalizable]int{}
	}
	x.lastUses[object] = len(x.out.Moments)
	x.out.Moments = append(x.out.Moments, moment)
}

// reachable reports whether the subject's value still leads to the object.
func (x *Executor) reachable(object *sched.Finalizable) (found bool) {
	x.walker.Reach(x.object, func(p unsafe.Pointer) bool {
		found = found || object.Holds(p)
		return !found
	})
	return found
}
