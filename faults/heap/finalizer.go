package heap

import (
	"runtime"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
)

// SetFinalizer is runtime.SetFinalizer. Under the scheduler, a simulated
// collector may run finalize at any step after the object's last use, or never.
// A use is a step that touches the object, or KeepAlive.
func SetFinalizer[T any](object *T, finalize func(*T)) {
	t := sched.Current()
	switch {
	case t == nil && finalize == nil:
		runtime.SetFinalizer(object, nil)
	case t == nil:
		runtime.SetFinalizer(object, finalize)
	case finalize == nil:
		// The caller still has the object, so its finalizer cannot have started.
		t.Saw(unsafe.Pointer(object))
		t.SetFinalizer(unsafe.Pointer(object), 0, nil)
	default:
		if t.Tracing() {
			t.Run.Observer.Learn(object)
		}
		t.SetFinalizer(unsafe.Pointer(object), unsafe.Sizeof(*object), func() { finalize(object) })
	}
}

// KeepAlive is a use of the object, so that it is not finalized before this call.
func KeepAlive[T any](label string, object *T) {
	atom.Step(label, sched.KeepAlive, unsafe.Pointer(object))
	runtime.KeepAlive(object)
}
