package sched

import (
	"unsafe"

	"github.com/chaos/chaos/internal/engine/rng"
)

// State is how far a thread has got.
type State uint8

// The states.
const (
	Live State = iota
	Done
	// Dead threads were stopped for good before they finished.
	Dead
)

// maxThreads limits the threads of one schedule, spawned ones included.
const maxThreads = 10_000

// Gate is a condition that a thread waits for.
type Gate interface {
	// Open reports whether the thread may go on. It must change nothing.
	Open() bool
}

// Holder is a Gate that knows which thread keeps it shut.
type Holder interface {
	// Holder returns that thread, or nil.
	Holder() *Thread
}

// Thread is one thread of a run.
type Thread struct {
	identity
	Run *Run
	ID  int
	turn
	// Seen lists the memory that the current operation has touched or been
	// pointed to, once the managed heap is in use.
	Seen []unsafe.Pointer

	slot   *slot
	exited bool
}

// turn is the part of a thread that starts afresh with each schedule.
type turn struct {
	State State
	// Op is the operation that the thread is in.
	Op *Op
	// Site, Kind, Addr and Gate say what the thread is about to do, or, while it
	// runs, what it did last.
	Site *Site
	Kind Kind
	Addr unsafe.Pointer
	Gate Gate
	// Footprint is that of the thread's latest step.
	Footprint
	// Steps and Points count the current operation's steps and failpoints.
	Steps, Points int
	// Latest and Effect are the numbers of the thread's latest step, and of the
	// operation's latest that changed memory.
	Latest, Effect int
	// Call is the index of the current operation in the thread's program, or -1.
	Call int
	// Unopened says that the director has yet to see the thread picked in this operation.
	Unopened bool
	// Spurious makes the weak CAS that the thread is at fail.
	Spurious bool
	// MayCoast says that the thread's code has no effect beyond the schedule's own memory, and
	// so may run on after the verdict.
	MayCoast bool
	// Name replaces the thread's number in traces.
	Name string
	spin

	body    func(*Thread)
	random  rng.Source
	dozedOn uint64
	// iterations counts loop iterations since the last step.
	iterations int
	// rethrows counts the times that the code under test swallowed the unwinding.
	rethrows int
	coasted  int
	// activeSince is the step at which the thread last began to be looked at. One that
	// rests is not, and is queued in the crowd.
	activeSince          int
	nextInLine           *Thread
	resting, queued      bool
	inBody, held, dozing bool
}

// Footprint is what a step did, as far as it can matter to other threads.
type Footprint struct {
	// Passed is the step's failpoint, and Touched the memory that it used.
	Passed        *Site
	Touched       unsafe.Pointer
	Wrote, Failed bool
	// Called and Returned say that the step began or ended an operation.
	Called, Returned bool
	// Global marks a step that depends on every other.
	Global bool
	// Node numbers, from 1, the node of the managed heap that the step used. Heaped says
	// that it allocated or released that.
	Heaped bool
	Node   int32
}

func newThread(r *Run, id int) *Thread {
	t := &Thread{identity: identity{role: &scheduled}, Run: r, ID: id}
	t.slot = newSlot(func() {
		setLabels(unsafe.Pointer(t))
		t.serve()
		t.exited = true
	})
	return t
}

func (t *Thread) serve() {
	for !t.Run.closing {
		t.runBody()
		t.finish()
	}
}

func (t *Thread) finish() {
	t.inBody = false
	if !t.Run.over {
		t.State = Done
		t.Run.stale = true
	}
	t.Run.dispatch(t)
}

// Begin starts an operation.
func (t *Thread) Begin(op *Op) {
	t.Op = op
	t.Steps, t.Points, t.Effect = 0, 0, 0
	t.spin = spin{}
	t.Seen = t.Seen[:0]
}

// Go starts a thread for a go statement. Take a Spawn step first.
func (t *Thread) Go(body func()) *Thread {
	if len(t.Run.Threads) >= maxThreads {
		t.Fail(Violation{Cause: TooManyThreads})
	}
	t.Global = true
	return t.Run.Spawn(t, func(*Thread) { body() })
}

// Kill stops the thread for good, without running its deferred calls.
func (t *Thread) Kill() {
	t.State = Dead
	t.Run.stale = true
}

// Hold keeps the thread from being ready, or lets it go again.
func (t *Thread) Hold(held bool) {
	t.held = held
	t.Run.stale = true
}

// Held reports whether the thread is being held.
func (t *Thread) Held() bool { return t.held }

// Doze keeps the thread from being ready until shared memory changes.
func (t *Thread) Doze() {
	t.dozing, t.dozedOn = true, t.Run.Memory
	t.Laps = 0
	t.Run.stale = true
}

// Dozing reports whether the thread is waiting for shared memory to change.
func (t *Thread) Dozing() bool { return t.dozing && t.dozedOn == t.Run.Memory }

// Wake ends a doze.
func (t *Thread) Wake() {
	t.dozing = false
	t.Run.stale = true
}

// Pause lets the director pick a thread, without a failpoint or a step.
func (t *Thread) Pause() {
	if !t.Join() {
		t.unwind()
	}
}

// Join is Pause for a thread that is in no code under test. If the schedule ends meanwhile, it
// returns false and the thread must return, which costs far less than unwinding it.
func (t *Thread) Join() bool {
	t.Kind, t.Addr = Start, nil
	return t.interrupt()
}

// interrupt passes control at a place that is no step, and reports whether the schedule goes on.
func (t *Thread) interrupt() bool {
	if t.Run.dispatch(t); t.Run.over {
		return false
	}
	t.Footprint = Footprint{Global: true}
	return true
}

// Parked reports whether the thread is waiting at a shut gate.
func (t *Thread) Parked() bool { return t.Gate != nil && !t.Gate.Open() }

// Random returns the next number of the thread's own seeded stream.
func (t *Thread) Random() uint64 { return t.random.Uint64() }

// RandomState stands for the numbers that Random has yet to return.
func (t *Thread) RandomState() uint64 { return uint64(t.random) }

// Choose returns a number below n. Unlike Random, it is a choice of the search:
// an exhaustive one tries every answer.
func (t *Thread) Choose(n int) int {
	if n <= 1 || t.Run.over {
		return 0
	}
	choice := t.Run.director.Choose(t, n)
	t.Run.Note(uint64(choice))
	return choice
}
