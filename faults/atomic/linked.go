package atomic

import (
	"sync/atomic"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
)

// Linked is a variable with load-linked and store-conditional. Any store cancels
// a reservation, even one that puts the same value back, so there is no ABA.
type Linked[T any] struct{ box atomic.Pointer[version[T]] }

// version is one value of a Linked. A reservation is the box's identity.
type version[T any] struct{ value T }

func (v *version[T]) content() (value T) {
	if v != nil {
		value = v.value
	}
	return value
}

// Reservation is the right to one store-conditional.
type Reservation[T any] struct{ box *version[T] }

// LoadLinked returns the value and a reservation.
func (l *Linked[T]) LoadLinked(label string) (T, Reservation[T]) {
	t := atom.Step(label, sched.Load, unsafe.Pointer(l))
	return l.reserve(t, l.box.Load())
}

// LoadExclusive is a LoadLinked that also cancels every earlier reservation, as
// on hardware that gives the cache line to one core at a time.
func (l *Linked[T]) LoadExclusive(label string) (T, Reservation[T]) {
	t := atom.Step(label, sched.Load, unsafe.Pointer(l))
	for {
		old := l.box.Load()
		if own := (&version[T]{old.content()}); l.box.CompareAndSwap(old, own) {
			if t != nil {
				t.Changed(true)
			}
			return l.reserve(t, own)
		}
	}
}

func (l *Linked[T]) reserve(t *sched.Thread, box *version[T]) (T, Reservation[T]) {
	if t != nil {
		if t.Tracing() {
			t.Show(sched.Outcome{New: box.content(), Token: box})
		}
		t.Atomic(unsafe.Sizeof(*l))
	}
	return box.content(), Reservation[T]{box}
}

// StoreConditional sets the value if the reservation still holds, and reports
// whether it did. A spurious fault can make it fail.
func (l *Linked[T]) StoreConditional(label string, r Reservation[T], value T) bool {
	t := atom.Step(label, sched.WeakCAS, unsafe.Pointer(l))
	stored := (t == nil || !t.FailsSpuriously()) && l.box.CompareAndSwap(r.box, &version[T]{value})
	if t == nil {
		return stored
	}
	if stored {
		t.Changed(true)
	} else {
		t.Lost()
	}
	if t.Tracing() {
		t.Show(sched.Outcome{Old: r.box.content(), New: value, Failed: !stored})
	}
	t.Atomic(unsafe.Sizeof(*l))
	return stored
}
