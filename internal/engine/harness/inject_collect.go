package harness

import (
	"slices"
	"strings"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
)

// A collector may take an object after its last use, but only the future shows which
// use is the last. So a survey lists the last uses and the reads of weak pointers, a second
// run collects at one, and a run that uses the object again is discarded.

func (in *injector) used(t *sched.Thread, object *sched.Finalizable) {
	in.out.Finalizers = true
	if object.Collected {
		if !object.Asked || object.Kept() {
			in.out.Infeasible = true
			in.run.Stop()
		}
		return
	}
	if object.Asked && object.Kept() {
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
	if object.Weak {
		in.tell(l, "the garbage collector has cleared a weak pointer")
	}
	in.run.Collect(object, in.Rehearsal)
}

func (in *injector) noteUse(object *sched.Finalizable, moment Strike) {
	at, seen := in.lastUses[object]
	switch {
	case object.Asked:
		// The use before this read is the last one if the read finds nothing.
		delete(in.lastUses, object)
	case seen:
		in.out.Moments[at] = moment
		return
	case in.lastUses == nil:
		in.lastUses = map[*sched.Finalizable]int{object: len(in.out.Moments)}
	default:
		in.lastUses[object] = len(in.out.Moments)
	}
	in.out.Moments = append(in.out.Moments, moment)
}

// reachable reports whether the subject's value, or a package-level variable, still leads to the object.
func (in *injector) reachable(object *sched.Finalizable) bool {
	roots := append([]any{in.object}, *sched.Roots.In(in.run)...)
	return in.walker.Reaches(in.run, roots, object.Base, object.Size)
}

// concludeCollection rules out the collections, made or surveyed, of objects that turn out to be alive.
func (in *injector) concludeCollection() {
	in.out.Infeasible = in.out.Infeasible || slices.ContainsFunc(in.collected, in.stillHeld)
	for object, at := range in.lastUses {
		if in.reachable(object) {
			in.out.Moments[at] = Strike{}
		}
	}
	in.out.Moments = slices.DeleteFunc(in.out.Moments, func(s Strike) bool { return s.Do == "" })
}

// stillHeld reports whether the end of the schedule shows that an object was collected too soon.
// A rehearsal that fails has another cause, or can tell the object from its copy and so has both.
func (in *injector) stillHeld(object *sched.Finalizable) bool {
	return object.Rehearsed && in.run.Violation != nil || in.reachable(object)
}

// panickedByCollection reports whether the schedule's panic looks like the collector's work, which
// calls that are made one at a time never meet. The rehearsal shows whether it is.
func (x *execution) panickedByCollection() bool {
	v := x.run.Violation
	return slices.ContainsFunc(x.out.Fired, func(s Strike) bool { return faults.Action(s.Do) == Collect }) &&
		(v.Thread.Name == sched.Collector || strings.Contains(v.Text, "nil pointer dereference"))
}

// excusedByCollection reports whether the finding may be only that the subject
// forgot a value which it held weakly.
func (in *injector) excusedByCollection() bool {
	return in.out.Kind == result.NotLinearizable && slices.ContainsFunc(in.collected, func(object *sched.Finalizable) bool { return object.Weak })
}
