package hooks

import (
	"sync/atomic"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
)

// Integers is a label whose methods stand for the functions of sync/atomic on T.
type Integers[T atom.Integer] string

// The aliases spare rewritten code the names of types, which it may have shadowed.
type (
	// Int32s serves int32.
	Int32s = Integers[int32]
	// Int64s serves int64.
	Int64s = Integers[int64]
	// Uint32s serves uint32.
	Uint32s = Integers[uint32]
	// Uint64s serves uint64.
	Uint64s = Integers[uint64]
	// Uintptrs serves uintptr.
	Uintptrs = Integers[uintptr]
)

// Load is atomic.LoadT.
func (l Integers[T]) Load(p *T) T { return atom.Load(string(l), p) }

// Store is atomic.StoreT.
func (l Integers[T]) Store(p *T, value T) { atom.Store(string(l), p, value) }

// Swap is atomic.SwapT.
func (l Integers[T]) Swap(p *T, value T) T { return atom.Swap(string(l), p, value) }

// Add is atomic.AddT.
func (l Integers[T]) Add(p *T, delta T) T { return atom.Add(string(l), p, delta) }

// And is atomic.AndT.
func (l Integers[T]) And(p *T, mask T) T { return atom.Mask(string(l), p, mask, 0) }

// Or is atomic.OrT.
func (l Integers[T]) Or(p *T, mask T) T { return atom.Mask(string(l), p, ^T(0), mask) }

// CompareAndSwap is atomic.CompareAndSwapT.
func (l Integers[T]) CompareAndSwap(p *T, old, value T) bool {
	return atom.CompareAndSwap(string(l), sched.CAS, p, old, value)
}

// Pointers is a label whose methods stand for the functions of sync/atomic on unsafe.Pointer.
type Pointers string

// Load is atomic.LoadPointer.
func (l Pointers) Load(p *unsafe.Pointer) unsafe.Pointer { return atom.LoadPointer(string(l), p) }

// Store is atomic.StorePointer.
func (l Pointers) Store(p *unsafe.Pointer, value unsafe.Pointer) {
	atom.SwapPointer(string(l), sched.Store, p, value)
}

// Swap is atomic.SwapPointer.
func (l Pointers) Swap(p *unsafe.Pointer, value unsafe.Pointer) unsafe.Pointer {
	return atom.SwapPointer(string(l), sched.Swap, p, value)
}

// CompareAndSwap is atomic.CompareAndSwapPointer.
func (l Pointers) CompareAndSwap(p *unsafe.Pointer, old, value unsafe.Pointer) bool {
	return atom.CompareAndSwapPointer(string(l), sched.CAS, p, old, value)
}

// Integer stands for an integer type of sync/atomic. Like the other types of
// that package, each is nothing but its value.
type Integer[T atom.Integer] struct {
	at Integers[T]
	p  *T
}

// OnInteger hooks the methods of an atomic.Int32, Int64, Uint32, Uint64 or Uintptr.
func OnInteger[A any, P interface {
	*A
	Load() T
}, T atom.Integer](label string, p P) Integer[T] {
	return Integer[T]{Integers[T](label), (*T)(unsafe.Pointer(p))}
}

// Load stands for the method.
func (i Integer[T]) Load() T { return i.at.Load(i.p) }

// Store stands for the method.
func (i Integer[T]) Store(value T) { i.at.Store(i.p, value) }

// Swap stands for the method.
func (i Integer[T]) Swap(value T) T { return i.at.Swap(i.p, value) }

// Add stands for the method.
func (i Integer[T]) Add(delta T) T { return i.at.Add(i.p, delta) }

// And stands for the method.
func (i Integer[T]) And(mask T) T { return i.at.And(i.p, mask) }

// Or stands for the method.
func (i Integer[T]) Or(mask T) T { return i.at.Or(i.p, mask) }

// CompareAndSwap stands for the method.
func (i Integer[T]) CompareAndSwap(old, value T) bool { return i.at.CompareAndSwap(i.p, old, value) }

// Bool stands for atomic.Bool.
type Bool struct{ flag Integer[atom.Flag] }

// OnBool hooks the methods of b.
func OnBool(label string, b *atomic.Bool) Bool {
	return Bool{Integer[atom.Flag]{Integers[atom.Flag](label), (*atom.Flag)(unsafe.Pointer(b))}}
}

// Load stands for the method.
func (b Bool) Load() bool { return b.flag.Load() != 0 }

// Store stands for the method.
func (b Bool) Store(value bool) { b.flag.Store(atom.FlagOf(value)) }

// Swap stands for the method.
func (b Bool) Swap(value bool) bool { return b.flag.Swap(atom.FlagOf(value)) != 0 }

// CompareAndSwap stands for the method.
func (b Bool) CompareAndSwap(old, value bool) bool {
	return b.flag.CompareAndSwap(atom.FlagOf(old), atom.FlagOf(value))
}

// Pointer stands for an atomic.Pointer that holds a P.
type Pointer[P comparable] struct {
	label string
	p     *P
}

// OnPointer hooks the methods of p.
func OnPointer[T any](label string, p *atomic.Pointer[T]) Pointer[*T] {
	return Pointer[*T]{label, (**T)(unsafe.Pointer(p))}
}

// Load stands for the method.
func (p Pointer[P]) Load() P { return atom.LoadPointer(p.label, p.p) }

// Store stands for the method.
func (p Pointer[P]) Store(value P) { atom.SwapPointer(p.label, sched.Store, p.p, value) }

// Swap stands for the method.
func (p Pointer[P]) Swap(value P) P { return atom.SwapPointer(p.label, sched.Swap, p.p, value) }

// CompareAndSwap stands for the method.
func (p Pointer[P]) CompareAndSwap(old, value P) bool {
	return atom.CompareAndSwapPointer(p.label, sched.CAS, p.p, old, value)
}

// Value stands for atomic.Value.
type Value struct {
	label string
	v     *atomic.Value
}

// OnValue hooks the methods of v.
func OnValue(label string, v *atomic.Value) Value { return Value{label, v} }

func (v Value) step(kind sched.Kind) *sched.Thread {
	return atom.Step(v.label, kind, unsafe.Pointer(v.v))
}

func (v Value) report(t *sched.Thread, o sched.Outcome) {
	if t == nil {
		return
	}
	if o.Failed {
		t.Lost()
	} else if t.Kind != sched.Load {
		t.Changed(true)
	}
	if t.Tracing() {
		t.Show(o)
	}
	t.Atomic(unsafe.Sizeof(uintptr(0)))
}

// Load stands for the method.
func (v Value) Load() any {
	t := v.step(sched.Load)
	value := v.v.Load()
	v.report(t, sched.Outcome{New: value})
	return value
}

// Store stands for the method.
func (v Value) Store(value any) {
	t := v.step(sched.Store)
	v.v.Store(value)
	v.report(t, sched.Outcome{New: value})
}

// Swap stands for the method.
func (v Value) Swap(value any) any {
	t := v.step(sched.Swap)
	old := v.v.Swap(value)
	v.report(t, sched.Outcome{Old: old, New: value})
	return old
}

// CompareAndSwap stands for the method.
func (v Value) CompareAndSwap(old, value any) bool {
	t := v.step(sched.CAS)
	swapped := v.v.CompareAndSwap(old, value)
	v.report(t, sched.Outcome{Old: old, New: value, Failed: !swapped})
	return swapped
}
