package atomic

import (
	"sync/atomic"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
)

// Markable is a pointer and a mark that change together.
type Markable[T any] = Stamped[T, bool]

// Tagged is a pointer and a version that change together.
type Tagged[T any] = Stamped[T, int]

// Stamped is a pointer and a stamp that are read and changed as one word.
//
// Go has no spare pointer bits and no double-width CAS, so the pair lives in an
// immutable box. Comparisons are by content, so ABA happens as it would in hardware.
type Stamped[T any, S comparable] struct{ box atomic.Pointer[pair[T, S]] }

type pair[T any, S comparable] struct {
	pointer *T
	stamp   S
}

func (p *pair[T, S]) content() pair[T, S] {
	if p == nil {
		return pair[T, S]{}
	}
	return *p
}

func (p pair[T, S]) shown() sched.Stamped { return sched.Stamped{Pointer: p.pointer, Stamp: p.stamp} }

// Init sets the pair with no step. It is for memory that is not shared yet.
func (s *Stamped[T, S]) Init(pointer *T, stamp S) { s.box.Store(&pair[T, S]{pointer, stamp}) }

// Load returns the pair.
func (s *Stamped[T, S]) Load(label string) (*T, S) {
	t := atom.Step(label, sched.Load, unsafe.Pointer(s))
	now := s.box.Load().content()
	if t != nil {
		t.Saw(unsafe.Pointer(now.pointer))
		if t.Tracing() {
			t.Show(sched.Outcome{New: now.shown()})
		}
		t.Atomic(unsafe.Sizeof(*s))
	}
	return now.pointer, now.stamp
}

// Store sets the pair.
func (s *Stamped[T, S]) Store(label string, pointer *T, stamp S) {
	t := atom.Step(label, sched.Store, unsafe.Pointer(s))
	next := &pair[T, S]{pointer, stamp}
	s.report(t, s.box.Swap(next).content(), *next, true)
}

// CompareAndSwap sets the pair if it is (old, oldStamp), and reports whether it did.
func (s *Stamped[T, S]) CompareAndSwap(label string, old *T, oldStamp S, pointer *T, stamp S) bool {
	t := atom.Step(label, sched.CAS, unsafe.Pointer(s))
	expected, next := pair[T, S]{old, oldStamp}, &pair[T, S]{pointer, stamp}
	for {
		box := s.box.Load()
		if equal := box.content() == expected; !equal || s.box.CompareAndSwap(box, next) {
			s.report(t, expected, *next, equal)
			return equal
		}
	}
}

func (s *Stamped[T, S]) report(t *sched.Thread, old, next pair[T, S], written bool) {
	if t == nil {
		return
	}
	if written {
		t.Changed(old != next)
		t.Saw(unsafe.Pointer(old.pointer))
	} else {
		t.Lost()
	}
	if t.Tracing() {
		t.Show(sched.Outcome{Old: old.shown(), New: next.shown(), Failed: !written})
	}
	t.Atomic(unsafe.Sizeof(*s))
}
