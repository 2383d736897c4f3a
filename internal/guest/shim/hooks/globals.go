package hooks

import (
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/memory"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/guest/shim"
	"github.com/chaos/chaos/internal/guest/shim/snapshot"
)

// unfinished counts the files whose initialisation has begun and not ended.
var unfinished atomic.Int32

// Begin is the first thing that a rewritten file evaluates. It takes what shim.Register does.
func Begin(path string, methods ...string) struct{} {
	shim.Register(path, methods...)
	unfinished.Add(1)
	return struct{}{}
}

// End is a rewritten file's last init function.
func End() { unfinished.Add(-1) }

// initialising reports whether an instrumented package is being initialised.
// Every schedule starts from what that leaves, so it must be the same in every process.
func initialising() bool { return unfinished.Load() > 0 }

// tenancy is a schedule's use of the memory that was there before it.
type tenancy struct {
	snapshot.Snapshot
	begun bool
}

var (
	tenancies = sched.NewLocal[tenancy]()
	// tenant lets one schedule at a time use that memory.
	tenant sync.Mutex
)

// occupy gives the thread's schedule sole use of package-level state. Whatever
// is saved in the result is restored when the schedule ends.
func occupy(t *sched.Thread) *snapshot.Snapshot {
	lease := tenancies.In(t.Run)
	if !lease.begun {
		tenant.Lock()
		lease.begun = true
		t.Run.Defer(func() {
			defer tenant.Unlock()
			lease.Restore()
		})
	}
	return &lease.Snapshot
}

// Global marks a use of a package-level variable that may change, or reach what may.
func Global[T any](name string, variable *T) *T {
	preserve(variable)
	return Named(name, variable)
}

// preserve has all that a pointer reaches restored when the schedule ends.
func preserve(pointer any) {
	if t := inRun(); t != nil {
		if occupy(t).Save(pointer) {
			roots := sched.Roots.In(t.Run)
			*roots = append(*roots, pointer)
		}
	}
}

// Named tells a trace the name of a package-level variable.
func Named[T any](name string, variable *T) *T {
	if t := sched.Current(); t != nil && t.Tracing() {
		t.Run.Observer.Learn(memory.Global{Name: name, Pointer: variable})
	}
	return variable
}

// Closure marks a function that may outlive initialisation, and the variables that it captures.
func Closure[F any](function F, captured ...any) F {
	if initialising() {
		snapshot.Reveal(wordOf(function), slices.Clone(captured)...)
	}
	return function
}

// Disguise marks a pointer to a whole object that is about to be cast to another type.
func Disguise[T any](pointer *T) *T {
	if initialising() && unsafe.Sizeof(*pointer) > 0 {
		snapshot.Disguise(pointer)
	}
	return pointer
}

// Erase marks a pointer that is about to become an unsafe.Pointer.
func Erase[T any](pointer *T) *T {
	if initialising() {
		snapshot.Reveal(wordOf(pointer), pointer)
	} else if memory.Counting() {
		memory.Erased(pointer)
	}
	return Learn(pointer)
}
