// Package atom makes the operations of sync/atomic steps. It works on plain
// words, and so serves both faults/atomic and instrumented code.
package atom

import (
	"sync/atomic"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// Integer is a number of four or eight bytes.
type Integer interface {
	~int | ~int32 | ~int64 | ~uint | ~uint32 | ~uint64 | ~uintptr
}

// Step passes a failpoint, and returns the calling thread or nil.
func Step(label string, kind sched.Kind, addr unsafe.Pointer) *sched.Thread {
	return sched.Step(label, kind, addr)
}

func load[T Integer](p *T) T {
	if unsafe.Sizeof(*p) == 4 {
		return T(atomic.LoadUint32((*uint32)(unsafe.Pointer(p))))
	}
	return T(atomic.LoadUint64((*uint64)(unsafe.Pointer(p))))
}

func swap[T Integer](p *T, value T) T {
	if unsafe.Sizeof(*p) == 4 {
		return T(atomic.SwapUint32((*uint32)(unsafe.Pointer(p)), uint32(value)))
	}
	return T(atomic.SwapUint64((*uint64)(unsafe.Pointer(p)), uint64(value)))
}

func add[T Integer](p *T, delta T) T {
	if unsafe.Sizeof(*p) == 4 {
		return T(atomic.AddUint32((*uint32)(unsafe.Pointer(p)), uint32(delta)))
	}
	return T(atomic.AddUint64((*uint64)(unsafe.Pointer(p)), uint64(delta)))
}

func cas[T Integer](p *T, old, value T) bool {
	if unsafe.Sizeof(*p) == 4 {
		return atomic.CompareAndSwapUint32((*uint32)(unsafe.Pointer(p)), uint32(old), uint32(value))
	}
	return atomic.CompareAndSwapUint64((*uint64)(unsafe.Pointer(p)), uint64(old), uint64(value))
}

func wrote[T Integer](t *sched.Thread, old, value T) {
	if t == nil {
		return
	}
	t.ChangedBits(uint64(old), uint64(value))
	if t.Tracing() {
		t.Show(sched.Outcome{Old: old, New: value})
	}
	t.Atomic(unsafe.Sizeof(value))
}

// Load reads *p.
func Load[T Integer](label string, p *T) T {
	t := Step(label, sched.Load, unsafe.Pointer(p))
	value := load(p)
	if t != nil {
		if t.Tracing() {
			t.Show(sched.Outcome{New: value})
		}
		t.Atomic(unsafe.Sizeof(value))
	}
	return value
}

// Store writes *p.
func Store[T Integer](label string, p *T, value T) {
	t := Step(label, sched.Store, unsafe.Pointer(p))
	wrote(t, swap(p, value), value)
}

// Swap writes *p and returns what it held.
func Swap[T Integer](label string, p *T, value T) T {
	t := Step(label, sched.Swap, unsafe.Pointer(p))
	old := swap(p, value)
	wrote(t, old, value)
	return old
}

// Add adds to *p and returns the sum.
func Add[T Integer](label string, p *T, delta T) T {
	t := Step(label, sched.Add, unsafe.Pointer(p))
	sum := add(p, delta)
	wrote(t, sum-delta, sum)
	return sum
}

// Mask keeps the bits of *p that are in and, sets those in or, and returns what it held.
func Mask[T Integer](label string, p *T, and, or T) T {
	t := Step(label, sched.Add, unsafe.Pointer(p))
	for {
		if old := load(p); cas(p, old, old&and|or) {
			wrote(t, old, old&and|or)
			return old
		}
	}
}

// CompareAndSwap writes *p if it holds old. Kind is sched.CAS or sched.WeakCAS.
func CompareAndSwap[T Integer](label string, kind sched.Kind, p *T, old, value T) bool {
	t := Step(label, kind, unsafe.Pointer(p))
	if t == nil {
		return cas(p, old, value)
	}
	if !t.FailsSpuriously() && cas(p, old, value) {
		wrote(t, old, value)
		return true
	}
	lost(t, old, value)
	return false
}

func lost[T any](t *sched.Thread, old, value T) {
	t.Lost()
	if t.Tracing() {
		t.Show(sched.Outcome{Old: old, New: value, Failed: true})
	}
	t.Atomic(unsafe.Sizeof(value))
}
