// Package atomic provides shared variables whose every operation is a failpoint.
//
// The first argument of each operation is the failpoint's label, a constant that
// is unique within the calling operation. On an ordinary goroutine the types
// behave like those of sync/atomic. Zero values are ready to use, and must not
// be copied after use.
package atomic

import (
	"sync/atomic"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
)

// Int is an atomic integer.
type Int struct {
	_     [0]atomic.Int64 // aligns value, and lets go vet report copies
	value int
}

// Load returns the value.
func (i *Int) Load(label string) int { return atom.Load(label, &i.value) }

// Store sets the value.
func (i *Int) Store(label string, value int) { atom.Store(label, &i.value, value) }

// Swap sets the value and returns the previous one.
func (i *Int) Swap(label string, value int) int { return atom.Swap(label, &i.value, value) }

// Add adds delta and returns the sum.
func (i *Int) Add(label string, delta int) int { return atom.Add(label, &i.value, delta) }

// CompareAndSwap sets the value if it is old, and reports whether it did.
func (i *Int) CompareAndSwap(label string, old, value int) bool {
	return atom.CompareAndSwap(label, sched.CAS, &i.value, old, value)
}

// WeakCompareAndSwap is a CompareAndSwap that a spurious fault can make fail.
func (i *Int) WeakCompareAndSwap(label string, old, value int) bool {
	return atom.CompareAndSwap(label, sched.WeakCAS, &i.value, old, value)
}

// Bool is an atomic flag.
type Bool struct {
	_     [0]atomic.Bool
	value atom.Flag
}

// Load returns the value.
func (b *Bool) Load(label string) bool { return atom.Load(label, &b.value) != 0 }

// Store sets the value.
func (b *Bool) Store(label string, value bool) { atom.Store(label, &b.value, atom.FlagOf(value)) }

// CompareAndSwap sets the value if it is old, and reports whether it did.
func (b *Bool) CompareAndSwap(label string, old, value bool) bool {
	return atom.CompareAndSwap(label, sched.CAS, &b.value, atom.FlagOf(old), atom.FlagOf(value))
}

// Pointer is an atomic *T.
type Pointer[T any] struct {
	_     [0]atomic.Bool
	value *T
}

// Init sets the value with no step. It is for memory that is not shared yet.
func (p *Pointer[T]) Init(value *T) { p.value = value }

// Load returns the value.
func (p *Pointer[T]) Load(label string) *T {
	// This is atom.LoadPointer, in line, which saves the commonest step a frame.
	sched.StepLoading(label, sched.Load, unsafe.Pointer(&p.value), &p.value)
	return (*T)(atomic.LoadPointer((*unsafe.Pointer)(unsafe.Pointer(&p.value))))
}

// Store sets the value.
func (p *Pointer[T]) Store(label string, value *T) {
	atom.SwapPointer(label, sched.Store, &p.value, value)
}

// Swap sets the value and returns the previous one.
func (p *Pointer[T]) Swap(label string, value *T) *T {
	return atom.SwapPointer(label, sched.Swap, &p.value, value)
}

// CompareAndSwap sets the value if it is old, and reports whether it did.
func (p *Pointer[T]) CompareAndSwap(label string, old, value *T) bool {
	return atom.CompareAndSwapPointer(label, sched.CAS, &p.value, old, value)
}

// WeakCompareAndSwap is a CompareAndSwap that a spurious fault can make fail.
func (p *Pointer[T]) WeakCompareAndSwap(label string, old, value *T) bool {
	return atom.CompareAndSwapPointer(label, sched.WeakCAS, &p.value, old, value)
}
