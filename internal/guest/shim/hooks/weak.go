package hooks

import (
	"reflect"
	"unsafe"
	"weak"

	"github.com/chaos/chaos/internal/engine/sched"
)

// No object dies before its schedule ends, so the real weak pointer always leads to
// it. Whether the program may see it is the scheduler's decision.

// MakeWeak is weak.Make.
func MakeWeak[T any](object *T) weak.Pointer[T] {
	if t := sched.Current(); t != nil && object != nil && unsafe.Sizeof(*object) > 0 {
		w := wills.of(t, unsafe.Pointer(object))
		w.weak = true
		w.file(t, reflect.ValueOf(object))
		t.Keep(w.filed)
	}
	return weak.Make(Key(object))
}

// WeakPointer stands for weak.Pointer.
type WeakPointer[T any] struct {
	label   string
	pointer weak.Pointer[T]
	// kept says that the caller does more with the value than test it and look inside it.
	kept bool
}

// OnWeakPointer hooks the method of p.
func OnWeakPointer[T any](label string, kept bool, p weak.Pointer[T]) WeakPointer[T] {
	return WeakPointer[T]{label, p, kept}
}

// Value stands for the method.
func (p WeakPointer[T]) Value() *T {
	object := p.pointer.Value()
	t, observing := reach(p.label)
	if t == nil || object == nil {
		return object
	}
	w := wills.find(t, unsafe.Pointer(object))
	if w == nil || w.filed == nil {
		return object
	}
	if !observing {
		t.Step(p.label, sched.Other, nil)
		t.Global = true
		say(t, "weak.Pointer.Value")
		t.Ask(w.filed)
	}
	switch f := w.filed; {
	case !f.Collected:
		if p.kept && !observing {
			t.Keep(f)
		}
		return object
	case !f.Rehearsed:
		return nil
	case w.double == nil:
		// A rehearsal looks for uses of the object that do not come by way of this pointer.
		w.double = unsafe.Pointer(new(*object))
	}
	return (*T)(w.double)
}
