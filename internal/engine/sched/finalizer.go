package sched

import (
	"slices"
	"unsafe"
)

// maxFinalizables limits the objects that each step is checked against. The finalizers
// of older ones never run, which Go allows.
const maxFinalizables = 64

// Finalizable is an object with a finalizer. The director decides when it has
// been used for the last time.
type Finalizable struct {
	extent
	// Collected says that Collect has been called.
	Collected bool
	cancelled bool
	finalize  func()
	users     []*Thread
}

// SetFinalizer gives the size bytes at base a finalizer, or takes it away if
// finalize is nil. Giving one counts as a use.
func (t *Thread) SetFinalizer(base unsafe.Pointer, size uintptr, finalize func()) {
	r := t.Run
	if at := slices.IndexFunc(r.Finalizables, func(f *Finalizable) bool { return f.Base == base }); at >= 0 {
		// This very call may be the last use, at which the object has been collected.
		r.Finalizables[at].cancelled = finalize == nil
		r.Finalizables = slices.Delete(r.Finalizables, at, at+1)
	}
	if finalize != nil {
		// One that has been collected stays, so that a later use of it is seen.
		oldest := slices.IndexFunc(r.Finalizables, func(f *Finalizable) bool { return !f.Collected })
		if len(r.Finalizables) >= maxFinalizables && oldest >= 0 {
			r.Finalizables = slices.Delete(r.Finalizables, oldest, oldest+1)
		}
		r.Finalizables = append(r.Finalizables, &Finalizable{extent: extent{base, size}, finalize: finalize})
		r.watched = true
		t.use(base)
	}
}

func (t *Thread) use(addr unsafe.Pointer) {
	for _, f := range t.Run.Finalizables {
		if f.Holds(addr) {
			if !slices.Contains(f.users, t) {
				f.users = append(f.users, t)
			}
			t.Run.director.Used(t, f)
		}
	}
}

// Collect starts a thread that runs the object's finalizer, or, for a rehearsal, nothing.
func (r *Run) Collect(f *Finalizable, rehearsal bool) {
	f.Collected = true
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
	collector.Name = "finalizer"
}
