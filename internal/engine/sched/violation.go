package sched

import (
	"fmt"
	"unsafe"
)

// Cause is why a thread stopped a schedule.
type Cause uint8

// The causes.
const (
	Panicked Cause = iota
	UseAfterFree
	DoubleFree
	DataRace
	// Uncontrolled is code that the scheduler cannot run deterministically.
	Uncontrolled
	TooManyThreads
)

// Violation is something that a thread did which ends the schedule.
type Violation struct {
	Cause Cause
	// Text is the panic's message, or what could not be controlled.
	Text string
	// Events numbers the earlier events to blame, as Run.Events counts them: the
	// other side of a race, or a node's allocation and release.
	Events []int
	// Place is a hash of the line that went wrong, or of both lines of a race.
	Place uint32

	// Fail fills in the rest.
	Thread *Thread
	Addr   unsafe.Pointer
	Event  int
	Position
}

// Fail ends the schedule. It does not return.
func (t *Thread) Fail(v Violation) {
	if !t.Run.over {
		t.stopFor(v)
		t.Run.dispatch(t)
	}
	t.unwind()
}

func (t *Thread) stopFor(v Violation) {
	t.record(v)
	t.Run.Stop()
}

// record keeps the schedule's first violation.
func (t *Thread) record(v Violation) {
	if t.Run.Violation != nil {
		return
	}
	v.Thread, v.Addr, v.Event = t, t.Addr, t.Run.Events
	if v.Position == (Position{}) {
		v.Position = Caller()
	}
	if v.Place == 0 {
		v.Place = v.place()
	}
	t.Run.Violation = &v
}

// unwinding is the panic that ends a thread after the verdict.
type unwinding struct{}

// exiting is the panic that stands for runtime.Goexit.
type exiting struct{}

// obstructed is the panic that ends an observer which would have to wait.
type obstructed struct{}

// Owns reports whether a recovered value is one of the scheduler's own panics,
// which the code under test must pass on.
func Owns(recovered any) bool {
	switch recovered.(type) {
	case unwinding, exiting, obstructed:
		return true
	}
	return false
}

// Exit ends the thread as runtime.Goexit would.
func (t *Thread) Exit() { panic(exiting{}) }

// maxRethrows is how often code may swallow the unwinding before its stack is given up.
const maxRethrows = 10_000

// maxCoasting is how many steps a thread that coasts may pass before it is unwound after all.
const maxCoasting = 64

// coasts reports whether a step passes straight through, in place of unwinding. A panic takes as long
// as twenty steps, and updates a counter that all workers share.
func (t *Thread) coasts(kind Kind) bool {
	if !t.Coasting() || t.rethrows > 0 || kind > Write && kind < Allocate || t.coasted == maxCoasting {
		return false
	}
	t.coasted++
	return true
}

// Coasting reports whether a thread that MayCoast is running on after the verdict. It should then return.
func (t *Thread) Coasting() bool { return t.Run.unwinding && t.MayCoast }

func (t *Thread) unwind() {
	if t.rethrows++; t.rethrows > maxRethrows {
		t.serveOnTop()
	}
	panic(unwinding{})
}

// serveOnTop carries on above frames that can never be left.
func (t *Thread) serveOnTop() {
	t.Run.wedged = true
	t.finish()
	t.serve()
}

func (t *Thread) runBody() {
	returned := false
	defer func() {
		if returned {
			return
		}
		t.role = &scheduled
		recovered := recover()
		if !t.Run.over && !Owns(recovered) {
			t.stopFor(Violation{Cause: Panicked, Text: t.describe(recovered)})
		}
		if recovered == nil {
			// Letting runtime.Goexit finish would end the next thread too.
			t.serveOnTop()
		}
	}()
	t.inBody = true
	t.body(t)
	returned = true
}

func (t *Thread) describe(recovered any) (text string) {
	if recovered == nil {
		return "runtime.Goexit, as from t.Fatal"
	}
	t.Observe(func() { text = fmt.Sprint(recovered) })
	return text
}

// Observe calls f on the thread's goroutine with primitives passing straight
// through. It reports false if f gave up because it would have had to wait.
func (t *Thread) Observe(f func()) (completed bool) {
	defer func(role *byte) {
		t.role = role
		if !completed {
			if recovered := recover(); recovered != nil && recovered != any(obstructed{}) {
				panic(recovered)
			}
		}
	}(t.role)
	t.role = &observing
	f()
	return true
}

// Obstruct is called by a primitive that is passing through, on finding itself
// held by a thread. If the caller is an observer, Obstruct ends it.
func Obstruct() {
	if Observing() != nil {
		panic(obstructed{})
	}
}
