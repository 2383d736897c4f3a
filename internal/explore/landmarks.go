package explore

import (
	"fmt"
	"slices"

	"github.com/chaos/chaos/internal/config"
	"github.com/chaos/chaos/internal/harness"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/rng"
	"github.com/chaos/chaos/internal/strategy"
	"github.com/chaos/chaos/internal/workload"
	"github.com/chaos/chaos/oracle"
)

const (
	// chartAfter is how many schedules run before the object is charted. Most bugs show sooner.
	chartAfter = 256
	// The sizes double, and each lies a little past a power of two.
	smallestSize, largestSize = 5, 1280
	// chartEvents is the length of a run after which no larger size is tried.
	chartEvents = 1 << 18
	// chartTick is so short that nothing expires while the object is being filled.
	chartTick = 100
	// At most landmarkShare of the schedules start at a landmark, and their setups
	// add at most landmarkEvents to the mean length of a schedule.
	landmarkShare  = 0.25
	landmarkEvents = 200
)

// landmark is a state in which a call does what none has done before, such as growing
// a table, starting a segment or finding a ring full. Small programs never get there.
type landmark struct {
	// calls[at] is that call.
	calls []workload.Call
	at    int
	// size is the most items that the object has held by then, and events what it cost to get there.
	size, events int
}

// chart is what one thread learnt by filling the object and emptying it.
type chart struct {
	landmarks []landmark
	// entropy gives the schedules that start at a landmark the same hashes and random numbers.
	entropy uint64
	// held is the largest size at which the object kept to its model, and broke the next, if it was tried.
	held, broke int
}

// charts reports whether a mission's schedules may start at landmarks. A built-in
// subject has none, since its own workload reaches every failpoint.
func (e *exploration) charts(m *mission) bool {
	return e.Subject.Instrumented && m.strategy == config.Portfolio &&
		e.program == nil && e.setup == nil && e.Settings.Prefill == nil
}

// drawChart finds the landmarks. A cache or a fixed array may leave its model on purpose
// once it is large, so that is a failure only within the keys that the case asks for.
func (e *exploration) drawChart() (failure *specimen) {
	c := &chart{entropy: rng.Mix(e.Seed, rng.Hash(e.Subject.Name))}
	// A new runner has reached no failpoint yet.
	w := &walker{runner: newRunner(e), chart: c, answers: map[answer]bool{}}
	defer w.Close()
	promised := 0
	if e.Subject.GrowsByKeys() {
		promised = e.shape.Keys
	}
	for size := smallestSize; size <= max(largestSize, promised) && w.events < chartEvents; size = nextSize(size, promised) {
		if found := w.walk(size); found != nil {
			if c.broke = size; size <= promised && found.Kind.Verdict() == oracle.Safety {
				failure = found
			}
			break
		}
		c.held = size
	}
	// The threads may add to the object with every call.
	c.landmarks = slices.DeleteFunc(c.landmarks, func(l landmark) bool { return l.size+e.shape.Threads*e.shape.Ops > c.held })
	e.chart = c
	return failure
}

func nextSize(size, promised int) int {
	if size < promised {
		return min(2*size, promised)
	}
	next := smallestSize
	for next <= size {
		next *= 2
	}
	return next
}

// answer tells apart the ways in which calls can end.
type answer struct {
	op            int
	failed, waits bool
}

// walker draws a chart.
type walker struct {
	*runner
	*chart
	// answers and reached say what calls have done so far, and events is the cost of the latest walk.
	answers         map[answer]bool
	reached, events int
}

// walk takes the object to a size and back, and returns what went wrong, if anything did.
func (w *walker) walk(size int) *specimen {
	e, script := w.e, w.e.Subject.Growth(size)
	var milestones []harness.Milestone
	a := &attempt{tail: strategy.Serial, Schedule: harness.Schedule{
		Program:   &workload.Program{Keys: max(size, e.shape.Keys), Calls: make([][]workload.Call, 1+e.shape.Threads)},
		Milestone: func(m harness.Milestone) { milestones = append(milestones, m) },
		Conditions: harness.Conditions{
			Entropy: w.entropy, Tick: chartTick, Patience: patiences[0], Budget: lastBudget, Races: true, Unbounded: true,
			Claims: slices.Repeat([]oracle.Claim{oracle.Blocking}, len(e.Subject.Ops)),
		},
	}}
	a.Program.Calls[0], w.index = script, chartAfter
	if out := w.execute(a, harness.Try); out.Kind != "" {
		a.Milestone = nil
		return keep(w.index, a, out)
	}
	w.mark(size, script, milestones)
	return nil
}

// mark adds the landmarks that a walk passed. Its last call may be one that had to wait.
func (w *walker) mark(size int, script []workload.Call, milestones []harness.Milestone) {
	// effective leaves out the calls that failed and so changed nothing.
	var effective []workload.Call
	for i, c := range script[:min(len(milestones)+1, len(script))] {
		ended, reached := answer{op: c.Op, waits: true}, w.reached
		if i < len(milestones) {
			ended = answer{op: c.Op, failed: milestones[i].Failed}
			reached, w.events = milestones[i].Failpoints, milestones[i].Events
		}
		if novel := reached > w.reached || !w.answers[ended]; novel && size > smallestSize && len(effective) > 0 {
			w.landmarks = append(w.landmarks, landmark{
				calls: slices.Concat(effective, script[i:min(i+2, len(script))]), at: len(effective),
				size: min(i, size), events: w.events,
			})
		}
		w.answers[ended], w.reached = true, max(w.reached, reached)
		if !ended.failed || !w.e.Subject.Ops[c.Op].Signature.Tries {
			effective = append(effective, c)
		}
	}
}

// start now and then returns a state at a landmark, or a call or two before it.
func (c *chart) start(dice *rng.Source) (start workload.Start, ok bool) {
	if len(c.landmarks) == 0 {
		return start, false
	}
	l := rng.Pick(dice, c.landmarks)
	if !dice.Chance(min(landmarkShare, landmarkEvents/float64(l.events+1))) {
		return start, false
	}
	at := max(l.at-dice.Below(2)*dice.Below(3), 1)
	return workload.Start{Setup: l.calls[:at], Next: l.calls[at:]}, true
}

// notes says how large an object the search has covered.
func (c *chart) notes(keyed bool) (notes []string) {
	largest := 0
	for _, l := range c.landmarks {
		largest = max(largest, l.at)
	}
	if largest > 0 {
		notes = append(notes, fmt.Sprintf("Some schedules began after up to %s, where a call first does something new.", result.Plural(largest, "call")))
	}
	switch {
	case c.broke > 0 && keyed:
		notes = append(notes, fmt.Sprintf("With %d keys it leaves its model on one thread, as a cache would, so the search stayed smaller. "+
			"If it must hold them, raise keys to %[1]d.", c.broke))
	case c.broke > 0:
		notes = append(notes, fmt.Sprintf("At a size of %d it leaves its model on one thread, as a fixed array would, so the search stayed smaller.", c.broke))
	}
	return notes
}
