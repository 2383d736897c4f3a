package atom

import (
	"sync/atomic"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// In this file P is a pointer type or unsafe.Pointer, which no constraint can say.

func untyped[P comparable](p P) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&p)) }

func typed[P comparable](p unsafe.Pointer) P { return *(*P)(unsafe.Pointer(&p)) }

func word[P comparable](p *P) *unsafe.Pointer { return (*unsafe.Pointer)(unsafe.Pointer(p)) }

func wrotePointer[P comparable](t *sched.Thread, old, value P) {
	if t == nil {
		return
	}
	if t.Changed(old != value); !t.Checked() {
		return
	}
	t.Saw(untyped(old))
	t.Saw(untyped(value))
	if t.Tracing() {
		t.Show(sched.Outcome{Old: old, New: value})
	}
	t.Atomic(unsafe.Sizeof(value))
}

// LoadPointer reads *p.
func LoadPointer[P comparable](label string, p *P) P {
	sched.StepLoading(label, sched.Load, unsafe.Pointer(p), p)
	return typed[P](atomic.LoadPointer(word(p)))
}

// SwapPointer writes *p and returns what it held. Kind is sched.Store or sched.Swap.
func SwapPointer[P comparable](label string, kind sched.Kind, p *P, value P) P {
	t := Step(label, kind, unsafe.Pointer(p))
	old := typed[P](atomic.SwapPointer(word(p), untyped(value)))
	wrotePointer(t, old, value)
	return old
}

// CompareAndSwapPointer writes *p if it holds old. Kind is sched.CAS or sched.WeakCAS.
func CompareAndSwapPointer[P comparable](label string, kind sched.Kind, p *P, old, value P) bool {
	t := Step(label, kind, unsafe.Pointer(p))
	if t == nil {
		return atomic.CompareAndSwapPointer(word(p), untyped(old), untyped(value))
	}
	if !t.FailsSpuriously() && atomic.CompareAndSwapPointer(word(p), untyped(old), untyped(value)) {
		wrotePointer(t, old, value)
		return true
	}
	lost(t, old, value)
	return false
}
