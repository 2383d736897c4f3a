// Package sched runs threads one step at a time.
//
// A thread is a goroutine that runs only while no other thread does. Before each
// operation on shared memory it calls Step, where a Director picks who goes next.
// The package decides nothing itself: given the same picks, a schedule repeats exactly.
package sched

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/race"
	"github.com/chaos/chaos/internal/engine/rng"
)

// Director makes every decision of a schedule. Its methods run on the goroutine
// of the thread that ran last.
type Director interface {
	// Arrive is told that a thread has reached a failpoint, while Run.Armed is set.
	Arrive(t *Thread)
	// Pick chooses the thread that goes next. It returns nil after it has stopped
	// the run or changed who is ready.
	Pick(ready []*Thread) *Thread
	// Picked is told that a cruise has picked a thread that is Unopened, or nil. For nil
	// it must stop the run.
	Picked(t *Thread)
	// Idle is told that no thread is ready. It must stop the run or ready a thread.
	Idle()
	// Choose returns a number below n.
	Choose(t *Thread, n int) int
	// Used is told that a thread is using an object that has a finalizer.
	Used(t *Thread, object *Finalizable)
}

// Observer is told everything, to write a trace. Searches run without one.
type Observer interface {
	// Step is told that the thread is about to do what it stopped at. A soft
	// point is one that is not counted as a step.
	Step(t *Thread, soft bool)
	// Outcome is told what the thread's latest step did.
	Outcome(t *Thread, o Outcome)
	// Learn is told of a typed pointer, to help it name memory.
	Learn(pointer any)
}

// Settings are the parameters of one schedule.
type Settings struct {
	// Entropy seeds the threads' random numbers.
	Entropy uint64
	// Tick is the virtual time per step, in nanoseconds.
	Tick int64
	// Fine makes soft points places to switch threads.
	Fine bool
	// Armed turns Director.Arrive on.
	Armed bool
	// Races turns the data race detector on.
	Races bool
	// KnownRaces lists the races that do not end the schedule, as Violation.Place gives them.
	KnownRaces []uint32
	// Pinned is how many of the first threads are listed whenever they are ready, however
	// many others there are: see Run.Crowded.
	Pinned int
	// Weight is 1 if the schedule counts towards the tallies, and 0 if not.
	Weight   int64
	Observer Observer
	// Accessed, if set, is told of each plain access just before it is made.
	Accessed func(t *Thread)
}

// Run executes one schedule after another, reusing its goroutines. It belongs
// to the goroutine that calls Execute.
type Run struct {
	Settings
	// Threads lists the threads of this schedule by number.
	Threads []*Thread
	// Steps counts the steps taken, and Events the steps and soft points.
	Steps, Events int
	// Digest hashes all that has happened.
	Digest uint64
	// Trail holds a little of the digest at each of the first steps.
	Trail []uint32
	// Memory is equal at two moments only if shared memory is.
	Memory uint64
	// Last is the thread that was picked last.
	Last *Thread
	// Violation is the first thing that a thread did wrong, if any.
	Violation *Violation
	// NeedsRaces says that some schedule did what only the race detector can judge.
	NeedsRaces bool
	// Timeless keeps time from jumping to the next timer when no thread is ready.
	Timeless bool
	// Counters holds what the code under test has counted.
	Counters map[string]int64
	Heap     Heap
	// Finalizables lists the objects that have been given a finalizer.
	Finalizables []*Finalizable

	director Director
	driver   Thread
	pool     []*Thread
	// active lists, by number, the threads that have not ended and do not rest in the crowd.
	active, ready []*Thread
	crowd         crowd
	// stale says that ready must be worked out again.
	stale  bool
	cruise cruise
	// watched says that something needs to inspect each event.
	watched bool
	// over says that the schedule has ended, so that threads only unwind.
	over bool
	// unwinding says that it has been judged too.
	unwinding, closing bool
	// wedged says that some goroutine can never return.
	wedged bool
	// beginning is what a spawned thread's failpoints are named after.
	beginning *Op

	clock    clock
	races    race.Detector
	locals   []any
	deferred []func()
}

// NewRun returns a run that takes its decisions from director. Close it after use.
func NewRun(director Director) *Run {
	return &Run{director: director, Counters: map[string]int64{}, beginning: NewOp("go")}
}

// Background returns the operation that spawned threads are in.
func (r *Run) Background() *Op { return r.beginning }

// Execute runs one schedule, starting with body as thread 0, until the director
// or a violation stops it. Threads stay where they were until Unwind.
func (r *Run) Execute(settings Settings, body func(*Thread)) {
	r.Settings = settings
	r.Threads, r.active, r.crowd = r.Threads[:0], r.active[:0], crowd{}
	r.Steps, r.Events, r.Digest, r.Memory = 0, 0, 0, 0
	r.Last, r.Violation, r.Finalizables = nil, nil, nil
	r.over, r.unwinding, r.Timeless, r.watched, r.Trail = false, false, false, r.Observer != nil, r.Trail[:0]
	r.CruiseUntil(0)
	r.Heap.reset()
	r.clock.reset()
	clear(r.locals)
	if r.Races {
		r.races.Reset()
		r.races.Known = r.KnownRaces
	}
	r.Last = r.Spawn(nil, body)
	handOff(&r.driver, r.Last)
}

// Stop ends the schedule at the next choice of a thread.
func (r *Run) Stop() { r.over, r.cruise.until = true, 0 }

// Stopped reports whether the schedule has ended.
func (r *Run) Stopped() bool { return r.over }

// Unwind frees the goroutines of unfinished threads for the next schedule. Their
// deferred calls run now, and each ends at its first failpoint.
func (r *Run) Unwind() {
	r.Observer, r.Accessed, r.unwinding = nil, nil, true
	for _, t := range r.Threads {
		if t.inBody {
			handOff(&r.driver, t)
		}
	}
	for last := len(r.deferred) - 1; last >= 0; last = len(r.deferred) - 1 {
		f := r.deferred[last]
		r.deferred = slices.Delete(r.deferred, last, last+1)
		f()
	}
}

// Defer has Unwind call f once every thread has unwound, the latest first.
func (r *Run) Defer(f func()) { r.deferred = append(r.deferred, f) }

// Close ends the run's goroutines.
func (r *Run) Close() {
	if r.wedged {
		return
	}
	// A goroutine that returns resumes whoever is parked in its first slot. That
	// one returns too, and so on until the chain reaches the driver.
	r.closing = true
	for _, t := range r.pool {
		if !t.exited {
			handOff(&r.driver, t)
		}
	}
	r.pool = nil
}

// Note adds something that happened to the digest.
func (r *Run) Note(x uint64) { r.Digest = (r.Digest<<5 | r.Digest>>59 ^ x) * 0x9e3779b97f4a7c15 }

// Disturb records a change to shared memory that no later change undoes.
func (r *Run) Disturb() { r.Memory += 0x9e3779b97f4a7c15 }

// Spawn adds a thread that will run body. All that parent has done, if there is
// one, happens before it.
func (r *Run) Spawn(parent *Thread, body func(*Thread)) *Thread {
	id := len(r.Threads)
	if id == len(r.pool) {
		r.pool = append(r.pool, newThread(r, id))
	}
	t := r.pool[id]
	t.turn = turn{Op: r.beginning, Call: -1, body: body, random: rng.Source(r.Entropy + uint64(id)<<40)}
	t.Seen = t.Seen[:0]
	r.Threads, r.active, t.activeSince = append(r.Threads, t), append(r.active, t), r.Steps
	r.stale = true
	if r.Races {
		r.races.AddThread()
		if parent != nil {
			t.Follow(parent)
		}
	}
	return t
}

// dispatch passes control to the next thread, and returns when t has it again.
func (r *Run) dispatch(t *Thread) {
	if next := r.next(); next != t {
		handOff(t, next)
	}
}

// next returns the thread that goes next, or the driver once the schedule is over.
func (r *Run) next() *Thread {
	for !r.over {
		if r.CruiseUntil(0); r.stale && !r.refresh() {
			r.director.Idle()
			r.stale = true
		} else if next := r.director.Pick(r.ready); next != nil {
			r.Last = next
			return next
		}
	}
	return &r.driver
}

// refresh works out who is ready, letting time pass if nobody is.
func (r *Run) refresh() bool {
	if r.Crowded() {
		r.stir()
	}
	for jumps := 0; ; jumps++ {
		r.stale = r.clock.fireDue(r)
		for r.listReady(); len(r.ready) == 0 && r.rouseNext(r.crowd.length); {
			r.listReady()
		}
		if len(r.ready) > 0 {
			return true
		}
		if r.Timeless || jumps == maxIdleJumps || !r.clock.jump() {
			return false
		}
	}
}

func (r *Run) listReady() {
	if r.Crowded() || len(r.active)-r.Pinned > crowdSize {
		r.thin()
		r.stale = true
	}
	ended := false
	r.ready = r.ready[:0]
	for _, t := range r.active {
		if t.State != Live || t.held {
			ended = ended || hasEnded(t) && t.ID >= r.Pinned
			continue
		}
		if t.Gate != nil || t.dozing {
			// Any step may open or shut a gate.
			r.stale = true
			if t.dozing = t.Dozing(); t.dozing || t.Parked() {
				continue
			}
		}
		r.ready = append(r.ready, t)
	}
	if ended {
		r.active = slices.DeleteFunc(r.active, hasEnded)
	}
}

func hasEnded(t *Thread) bool { return t.State != Live }
