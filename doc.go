// Package chaos checks concurrent Go code from a test.
//
// [Explore] runs an ordinary test function under many schedules, as "chaos explore"
// does for whole packages.
//
// [Check] runs a few threads of calls on a fresh object, one step at a time, under
// thousands of seeded schedules. The code needs no change: it is instrumented as
// it is built, so that each atomic operation, lock, channel operation and shared
// access is a place to switch threads or to inject a fault.
//
//	func TestQueue(t *testing.T) {
//		chaos.Check(t, chaos.Spec[*Queue]{
//			Model: oracle.Queue(0),
//			New:   func(chaos.Env) *Queue { return NewQueue() },
//			Ops: []chaos.Op[*Queue]{
//				{Name: "enqueue", Do: func(q *Queue, c chaos.Call) oracle.Result {
//					q.Enqueue(c.Value)
//					return oracle.Void()
//				}},
//				{Name: "dequeue", Do: func(q *Queue, _ chaos.Call) oracle.Result {
//					return oracle.Pair(q.Dequeue())
//				}},
//			},
//		})
//	}
//
// "chaos audit --write-test" writes such a test for you.
//
// # What is checked
//
// Every schedule must be free of panics, data races and deadlock. With a Model,
// the results must be linearizable: package oracle has the usual models, and
// [oracle.Sequential] makes one of your own. With a Claim, on the spec or on one
// operation, the calls must make the progress that it promises in spite of the
// [Faults]. An Invariant must hold after every step, and Roles keep a thread to
// some operations, as for a queue with one producer. Where no model fits,
// [oracle.Itself] makes the type its own specification. An object that grows without
// limit as items pass through it is a leak. [Spec] has the rest.
//
// A failure is shrunk, and printed as a trace in your own files and lines with the
// command that runs it again. A search that proves nothing, such as one whose
// fault never fired, fails the test too.
//
// # Running
//
// "chaos test" is go test with the packages instrumented, and needs nothing in
// go.mod. Under plain go test, go.mod needs a replace line for this module, and
// the first Check builds the instrumented test binary itself, with the same build
// tags and -race.
//
// Either way, a test's checks run in a process of their own, where the test
// function is called once more and no other test is. So a stack overflow, os.Exit
// or a hang is reported with its seed, and parallel tests share no state with a
// check. The test must reach the same checks each time, and it does not see what
// the spec's functions write to its variables. If one of those functions
// fails the [testing.T], the check fails.
//
// # Overriding
//
// CHAOS_SEED, CHAOS_SCHEDULES, CHAOS_STRATEGY, CHAOS_THREADS and CHAOS_OPS override
// the options of every check, as do the flags of "chaos test" with those names.
// Terms armed through pingcap/failpoint under the spec's Name apply as faults.
//
// # Regressions
//
// With CHAOS_SAVE=1, or "chaos test --save", a failure is written to
// testdata/chaos. From then on the check replays it before it searches.
package chaos
