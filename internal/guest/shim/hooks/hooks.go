// Package hooks is what rewritten code calls. On a thread of a run, each hook
// does its work under the scheduler. On any other goroutine it does what the
// original code did.
//
// Rewritten code keeps the real types of sync, sync/atomic and the rest, so
// their sizes and layouts do not change. What the scheduler knows of a lock, a
// pool or a channel is in a table that ends with the schedule.
//
// A hook that stands for a function or a method is a method of a value that
// carries the failpoint's label. So it has the original's signature, and can be
// called, deferred or stored just as that was.
package hooks

import (
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// At is the label of a failpoint. Its methods stand for functions.
type At string

// inRun returns the thread that the caller is, or on which it observes. It
// returns nil outside a run.
func inRun() *sched.Thread {
	if t := sched.Current(); t != nil {
		return t
	}
	return sched.Observing()
}

// reach is inRun for a caller at a failpoint.
func reach(label string) (t *sched.Thread, observing bool) {
	if t = sched.Reach(label); t != nil {
		return t, false
	}
	t = sched.Observing()
	return t, t != nil
}

// table holds a state for each object that a schedule has used.
type table[S any] struct {
	local sched.Local[map[unsafe.Pointer]*S]
}

func newTable[S any]() table[S] { return table[S]{sched.NewLocal[map[unsafe.Pointer]*S]()} }

func (tb table[S]) find(t *sched.Thread, object unsafe.Pointer) *S {
	return (*tb.local.In(t.Run))[object]
}

// of returns the object's state, which is zero at first.
func (tb table[S]) of(t *sched.Thread, object unsafe.Pointer) *S {
	states := tb.local.In(t.Run)
	state := (*states)[object]
	if state == nil {
		if *states == nil {
			*states = map[unsafe.Pointer]*S{}
		}
		state = new(S)
		(*states)[object] = state
	}
	return state
}

// each visits, in no set order, the states of the objects in size bytes of memory.
func (tb table[S]) each(t *sched.Thread, start unsafe.Pointer, size uintptr, visit func(*S)) {
	for object, state := range *tb.local.In(t.Run) {
		if uintptr(object)-uintptr(start) < size {
			visit(state)
		}
	}
}

// addressOf returns the address of a method's receiver. It panics on nil, as the method would.
func addressOf[T any](receiver *T) unsafe.Pointer {
	return unsafe.Pointer(&*receiver) //nolint:staticcheck // &* is the nil check
}

// relyOn marks the step that the thread is at as an atomic read of its primitive,
// which races with an assignment to that.
func relyOn(t *sched.Thread) { t.Atomic(1) }

// wordOf returns the one pointer that a map, a channel or a function is.
func wordOf[T any](value T) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&value)) }

// moment stands for all that a thread had done at some point.
type moment struct{ _ uint64 }

func mark(t *sched.Thread) *moment {
	m := new(moment)
	t.Release(unsafe.Pointer(m))
	return m
}

// precede orders the moment, if there is one, before what t does next.
func (m *moment) precede(t *sched.Thread) {
	if m != nil {
		t.Acquire(unsafe.Pointer(m))
	}
}

// condition is a gate that is open while it returns true.
type condition func() bool

func (c condition) Open() bool { return c() }

// say puts words on the thread's latest step.
func say(t *sched.Thread, text string) {
	if t.Tracing() {
		t.Show(sched.Outcome{Text: text})
	}
}

// fatal ends the schedule as an error that no code can recover from ends a program.
func fatal(t *sched.Thread, text string) {
	t.Fail(sched.Violation{Cause: sched.Panicked, Text: text})
}
