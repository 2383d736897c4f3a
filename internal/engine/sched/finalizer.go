package sched

import (
	"slices"
	"unsafe"
)

// maxFinalizables limits the objects that each step is checked against. Older
// ones are never collected, which Go allows.
const maxFinalizables = 64

// Collector names the threads that run finalizers.
const Collector = "finalizer"

// Finalizable is an object whose collection would show: it has a finalizer, a cleanup or
// a weak pointer. The director decides when it has been used for the last time.
type Finalizable struct {
	extent
	// Collected says that Collect has been called.
	Collected bool
	Weakness
	cancelled bool
	finalize  func()
	users     []*Thread
	// collectedAt is the event at which Collect was called.
	collectedAt int
}

// Roots lists the variables outside the subject, such as package-level ones, that a schedule has used.
var Roots = NewLocal[[]any]()

// SetFinalizer gives the size bytes at base a finalizer, in place of any other, or takes it
// away if finalize is nil. Giving one counts as a use, and returns the object.
func (t *Thread) SetFinalizer(base unsafe.Pointer, size uintptr, finalize func()) *Finalizable {
	r := t.Run
	at := slices.IndexFunc(r.Finalizables, func(f *Finalizable) bool { return f.Base == base })
	if finalize == nil {
		if at >= 0 {
			// This very call may be the last use, at which the object has been collected.
			r.Finalizables[at].cancelled = true
			r.Finalizables = slices.Delete(r.Finalizables, at, at+1)
		}
		return nil
	}
	if at < 0 {
		// One that has been collected stays, so that a later use of it is seen.
		oldest := slices.IndexFunc(r.Finalizables, func(f *Finalizable) bool { return !f.Collected })
		if len(r.Finalizables) >= maxFinalizables && oldest >= 0 {
			r.Finalizables = slices.Delete(r.Finalizables, oldest, oldest+1)
		}
		at = len(r.Finalizables)
		r.Finalizables, r.watched = append(r.Finalizables, &Finalizable{extent: extent{base, size}}), true
	}
	f := r.Finalizables[at]
	f.finalize = finalize
	t.use(base)
	return f
}

func (t *Thread) use(addr unsafe.Pointer) {
	for _, f := range t.Run.Finalizables {
		// Uses with no event between them are one moment, and the collection follows them all.
		if f.Holds(addr) && (!f.Collected || f.collectedAt != t.Run.Events) {
			if !slices.Contains(f.users, t) {
				f.users = append(f.users, t)
			}
			t.Run.director.Used(t, f)
		}
	}
}

// Collect clears the object's weak pointers, and starts a thread that runs its finalizer. A rehearsal does neither.
func (r *Run) Collect(f *Finalizable, rehearsal bool) {
	f.Collected, f.collectedAt, f.Rehearsed = true, r.Events, rehearsal
	// From here on, the finalizer can cut in before a plain access too.
	r.Fine = true
	collector := r.Spawn(nil, func(t *Thread) {
		for _, user := range f.users {
			t.Follow(user)
		}
		if !rehearsal && !f.cancelled {
			t.SetFinalizer(f.Base, 0, nil)
			f.finalize()
		}
	})
	collector.Name = Collector
}
