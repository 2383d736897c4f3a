// Package subject describes a concurrent object to the tester: how to make
// one, what can be called on it, and what it promises. Built-in subjects and a
// user's own use the same description.
package subject

import (
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/oracle"
)

// Spec describes a concurrent object of type S. New and Ops are required.
//
// Functions documented as observers run between steps, outside the scheduler:
// they take no steps, must not block, and must not write shared memory.
type Spec[S any] struct {
	// Name starts the names of the subject's failpoints.
	Name string
	// About says in one line what the subject is.
	About string
	// New makes a fresh object for each schedule.
	New func(Env) S
	// Ops lists what threads may call.
	Ops []Op[S]
	// Model judges the history. Without one, only the other checks apply.
	Model *oracle.Model
	// Spurious lets calls that report failure do so without cause.
	Spurious bool
	// Roles confine threads to some operations. By default any thread calls any.
	Roles []Role
	// Workload is the size of a generated workload, unless a case says otherwise.
	Workload Workload
	// Options holds the settings that a scenario may override, with their defaults.
	Options map[string]int
	// CheckOptions refuses values of the options that make no sense.
	CheckOptions func(map[string]int) error

	// Claim is the progress guarantee. The default is oracle.Blocking.
	Claim oracle.Claim
	// Bounds states the step bounds of the operations.
	Bounds oracle.Bounds
	// Size is an observer that gives oracle.Load.Size. The default is the number
	// of calls begun so far.
	Size func(S) int

	// Invariant is an observer that must return nil after every step.
	Invariant func(S) error
	// Final is an observer that must return nil once every thread has finished.
	// It is skipped when a call is left pending.
	Final func(S) error
	// Adversaries are the edits that a mutate fault can name.
	Adversaries []Adversary[S]
	// Reclaim describes how the subject frees memory from faults/heap.
	Reclaim Reclaim[S]
}

// Env is what a constructor may depend on.
type Env struct {
	// Threads counts the workload's threads, which are numbered from 1. Thread 0
	// fills the object beforehand and drains it afterwards.
	Threads int
	// Keys is the size of the key range.
	Keys int
	// Options holds every option of the subject. It must not be changed.
	Options map[string]int
}

// Start calls a method that the object needs to have running, such as its Start or
// its Run, on a goroutine. It returns once that has ended or waits.
func (Env) Start(run func()) {
	t := sched.Current()
	if t == nil {
		go run()
		return
	}
	started := t.Go(run)
	t.Await("start", sched.Wait, nil, resting{started})
	t.Follow(started)
}

// resting is a gate that opens when a thread has nothing more to do for now.
type resting struct{ *sched.Thread }

func (t resting) Open() bool { return t.State != sched.Live || t.Parked() || t.Dozing() || t.Laps > 0 }

// Call is one call that a thread makes.
type Call struct {
	// Thread is the caller's number, from 0 to Env.Threads.
	Thread int
	// Key and Value are positive if the operation takes them.
	Key, Value int
	Hand       Hand
}

// Hand is what the calling thread carries from call to call. Its methods take no steps.
type Hand interface {
	// Keep holds on to what a call returned, such as a connection or a function that unlocks.
	Keep(handle any)
	// Take moves the newest handle that fits into the variable that into points to.
	// It reports false if the thread has none.
	Take(into any) bool
	// Number returns a positive number that stands for the same pointer in all
	// threads of a schedule, or 0 for a value that has no identity.
	Number(resource any) int
	// Track names an element that the call puts in, so that the memory check can tell
	// whether the object still reaches it after its removal.
	Track(element any)
	// CalledBack is for a function that the call was given to call when it runs. The
	// call then counts as two atomic parts for [oracle.Itself], as a circuit breaker's does.
	CalledBack()
}

// Op is one operation of a subject.
type Op[S any] struct {
	// Name is the operation's name in programs, traces and failpoints.
	Name string
	// As names the model's operation that this one implements, if that is not Name.
	As string
	// Unmodelled keeps the operation out of the history, as if there were no model.
	Unmodelled bool
	// Key and Value say which arguments an operation outside the model takes.
	Key, Value bool
	// Do makes the call.
	Do func(S, Call) oracle.Result
	// Verify is an observer that judges one answer as the call returns.
	Verify func(S, Call, oracle.Result) error
	// Claim replaces the subject's claim for this operation.
	Claim oracle.Claim
	// Bounds replaces the subject's bounds for the claims that it covers.
	Bounds oracle.Bounds

	// Stage says when the operation is called. By default the threads call it.
	Stage Stage
	// Closes marks a teardown. Each schedule ends with it, unless a thread has called
	// it or its like. A goroutine that outlives it is a leak, unless Reclaim.Garbage allows some.
	Closes bool
	// Once allows one call in a schedule, among all threads.
	Once bool
	// NotAfter names operations that must not have begun by the time that this one ends.
	NotAfter []string
}

// Stage is a part of an object's life.
type Stage int

// The stages.
const (
	// Shared operations are those that threads call side by side.
	Shared Stage = iota
	// First operations configure the object: they may be called before the threads start.
	First
	// Last operations end its use: each is called once, after the threads have ended.
	Last
)

// Role is a kind of thread. Threads take the roles in turn, skipping those that
// are full.
type Role struct {
	Name string
	// Ops names the operations that such a thread calls.
	Ops []string
	// Max is the most threads that may have this role. Zero means any number.
	Max int
}

// Workload sizes a generated workload. A zero field takes the default.
type Workload struct {
	// Threads is the most threads in a schedule. The default is 3.
	Threads int
	// Ops is the most calls per thread. The default is 4.
	Ops int
	// Keys is the size of the key range. The default is 3.
	Keys int
	// Prefill is the most calls that fill the object beforehand. The default is
	// 3, and a negative number means none.
	Prefill int
	// SingleUse allows each thread one call at most, whatever the case says.
	SingleUse bool
}

// Adversary edits shared memory between two steps of a victim.
type Adversary[S any] struct {
	Name string
	// Ready is an observer that reports whether the edit is possible now. Without
	// it, the edit always is.
	Ready func(S, Victim) bool
	// Edit makes the edit and describes it for the trace. It takes no steps.
	Edit func(S, Victim) string
	// Abandons marks an edit that takes resources from a thread as its death
	// would, so that the default garbage setting excuses what is left.
	Abandons bool
}

// Victim is the thread at whose failpoint an adversary acts.
type Victim struct {
	Thread int
	// Failpoint is the full name of the failpoint that the thread is about to pass.
	Failpoint string
	// Choose draws a number below n from the seed. Only Edit may call it.
	Choose func(n int) int
}

// Reclaim describes a subject's manual memory management. All of it is optional.
type Reclaim[S any] struct {
	// Garbage is a promise that holds even when threads die.
	Garbage oracle.Garbage
	// Bound is the most nodes that may be garbage under oracle.GarbageBounded.
	// The default is 4 × (threads + 1)².
	Bound func(Env) int
	// Flush frees what it can on behalf of a live thread, after all have
	// finished. It is called for each live thread in turn, thread 0 last.
	Flush func(s S, thread int)
	// Adopt tells a survivor, between two of its calls, that a thread has died.
	// It is called once per death, and no fault strikes inside it.
	Adopt func(s S, survivor, dead int)
	// Penalty is an observer that counts the records that a dead or absent thread
	// still holds, and the retired nodes that stay unfreed because of it.
	Penalty func(s S, thread int) (records, pinned int)
}
