package faults

import (
	"math/rand/v2"
	"runtime"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
)

// Yield is a failpoint that touches no memory. On a real goroutine it lets others run.
func Yield(label string) {
	if atom.Step(label, sched.Yield, nil) == nil {
		runtime.Gosched()
	}
}

// Choose returns a random number below n. Under the scheduler it comes from the
// seed, and an exhaustive search tries every answer.
func Choose(n int) int {
	if t := sched.Current(); t != nil {
		return t.Choose(n)
	}
	return rand.IntN(n)
}

// Count tallies an event for the report, to show that a path was really taken.
// It does nothing on a real goroutine.
func Count(event string) {
	if t := sched.Current(); t != nil && !t.Run.Stopped() {
		t.Run.Counters[event] += t.Run.Weight
	}
}
