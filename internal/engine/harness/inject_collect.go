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

func (in *injector) used(t *sched.Thread, object *sched.Finalizable) {
	in.out.Finalizers = true
	if object.Collected {
		in.out.Infeasible = true
		in.run.Stop()
		return
	}
	l := in.lane(t)
	for _, rule := range in.Survey {
		if in.Rules[rule].Do == Collect {
			in.noteUse(object, in.here(l, in.Rules[rule].Strike(rule, l.ID)))
		}
	}
	i := slices.IndexFunc(in.pending, func(s Strike) bool {
		return faults.Action(s.Do) == Collect && s.Thread == l.ID && reached(l, &s)
	})
	if i < 0 || in.phase == constructing || in.reachable(object) {
		return
	}
	in.struck(l, in.pending[i])
	in.pending = slices.Delete(in.pending, i, i+1)
	in.collected = append(in.collected, object)
	l.Global = true
	in.run.Collect(object, in.Rehearsal)
}

func (in *injector) noteUse(object *sched.Finalizable, moment Strike) {
	if at, seen := in.lastUses[object]; seen {
		in.out.Moments[at] = moment
		return
	}
	if in.lastUses == nil {
		in.lastUses = map[*sched.Finalizable]int{}
	}
	in.lastUses[object] = len(in.out.Moments)
	in.out.Moments = append(in.out.Moments, moment)
}

// reachable reports whether the subject's value still leads to the object.
func (in *injector) reachable(object *sched.Finalizable) (found bool) {
	in.walker.ReachIn(in.run, in.object, func(p unsafe.Pointer) bool {
		found = found || object.Holds(p)
		return !found
	})
	return found
}
