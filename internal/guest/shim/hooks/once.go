package hooks

import (
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// Once stands for sync.Once.
type Once struct {
	label string
	o     *sync.Once
}

// OnOnce hooks the method of o.
func OnOnce(label string, o *sync.Once) Once { return Once{label, o} }

// done returns the flag with which a sync.Once begins. Using the real flag
// respects a call made before the run, and code that assigns a fresh Once.
func (o Once) done() *atomic.Bool { return (*atomic.Bool)(addressOf(o.o)) }

// Do stands for the method.
func (o Once) Do(f func()) {
	t, observing := reach(o.label)
	if t == nil {
		o.o.Do(f)
		return
	}
	address := addressOf(o.o)
	l := locks.of(t, address)
	if observing {
		if !l.Open() {
			sched.Obstruct()
		}
		if !o.done().Load() {
			defer o.finish(t)
			f()
		}
		return
	}
	t.Await(o.label, sched.Other, address, l)
	relyOn(t)
	if l.written.precede(t); o.done().Load() {
		say(t, "Do (done already)")
		return
	}
	say(t, "Do begins")
	l.claim(t)
	defer func() {
		t.Step(o.label, sched.Other, address)
		say(t, "Do ends")
		l.writer = nil
		t.Changed(true)
		t.Release(unsafe.Pointer(&l.written))
		o.finish(t)
	}()
	f()
}

// finish marks the Once done until the schedule ends.
func (o Once) finish(t *sched.Thread) {
	o.done().Store(true)
	t.Run.Defer(func() { o.done().Store(false) })
}

const onceLabel = "once@sync"

// OnceFunc is sync.OnceFunc.
func OnceFunc(f func()) func() {
	call := OnceValue(func() struct{} { f(); return struct{}{} })
	return func() { call() }
}

// OnceValue is sync.OnceValue.
func OnceValue[T any](f func() T) func() T {
	call := OnceValues(func() (T, struct{}) { return f(), struct{}{} })
	return func() T {
		value, _ := call()
		return value
	}
}

// OnceValues is sync.OnceValues.
func OnceValues[A, B any](f func() (A, B)) func() (A, B) {
	m := &memo[A, B]{f: f, older: inRun() == nil}
	return m.get
}

// memo is the outcome of a function that runs once.
type memo[A, B any] struct {
	once     sync.Once
	f        func() (A, B)
	a        A
	b        B
	returned bool
	panicked any
	// older says that the memo was made outside the run, and so is package-level state.
	older bool
}

func (m *memo[A, B]) get() (A, B) {
	if m.older {
		preserve(&m.a)
		preserve(&m.b)
	}
	OnOnce(onceLabel, &m.once).Do(m.compute)
	if !m.returned {
		panic(m.panicked)
	}
	return m.a, m.b
}

func (m *memo[A, B]) compute() {
	m.returned = false
	defer func() {
		// Panicking again from here keeps the function's frames in the first caller's stack trace.
		if m.panicked = recover(); !m.returned {
			panic(m.panicked)
		}
	}()
	m.a, m.b = m.f()
	m.returned = true
}
