package explore

import (
	"fmt"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/workload"
)

const (
	// chartAfter is how many schedules run before the object is charted. Most bugs show sooner.
	chartAfter = 256
	// chartTick is so short that nothing expires while the object is being filled.
	chartTick = 100
	// At most landmarkShare of the schedules start at a landmark, and their setups
	// add at most landmarkEvents to the mean length of a schedule.
	landmarkShare  = 0.25
	landmarkEvents = 300
)

// chart is what one thread learnt by filling the object and emptying it.
type chart struct {
	landmarks []landmark
	// entropy gives the schedules that start at a landmark the same hashes and random numbers.
	entropy uint64
	// limit is the first size at which the object left its model, or 0.
	limit int
}

// charts reports whether a mission's schedules may start at landmarks. A built-in
// subject has none, since its own workload reaches every failpoint.
func (e *exploration) charts(m *mission) bool {
	return e.Subject.SizedPaths && m.strategy == config.Portfolio &&
		e.program == nil && e.setup == nil && e.Settings.Prefill == nil
}

// drawChart finds the landmarks. A cache or a fixed array may leave its model on purpose once
// it is large. That is a failure only within the keys that the case asks for, or if the
// object can hold at once the items that it mishandles one at a time.
func (e *exploration) drawChart() *specimen {
	e.chart = &chart{entropy: rng.Mix(e.Seed, rng.Hash(e.Subject.Name))}
	promised, keyed := 0, e.Subject.GrowsByKeys()
	if keyed {
		promised = e.shape.Keys
	}
	growth := e.walk(e.Subject.Growth, promised, max(largestSize, promised))
	e.chart.landmarks, e.chart.limit = growth.landmarks, growth.broke
	if growth.failure != nil || growth.held < e.margin() {
		return growth.failure
	}
	rounds := largestSize
	if keyed {
		// Larger keys may be ones that the subject cannot tell apart.
		rounds = growth.held
	}
	churn := e.walk(e.Subject.Churn, growth.held, rounds)
	e.chart.landmarks = append(e.chart.landmarks, churn.landmarks...)
	if churn.failure == nil {
		return nil
	}
	// The values may only have outgrown the subject's elements.
	return e.walk(e.Subject.NarrowChurn, growth.held, churn.broke).failure
}

// margin is the most items that the threads can add to a landmark.
func (e *exploration) margin() int { return e.shape.Threads * e.shape.Ops }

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
	case c.limit > 0 && keyed:
		notes = append(notes, fmt.Sprintf("With %d keys it leaves its model on one thread, as a cache would, so the search stayed smaller. "+
			"If it must hold them, raise keys to %[1]d.", c.limit))
	case c.limit > 0:
		notes = append(notes, fmt.Sprintf("At a size of %d it leaves its model on one thread, as a fixed array would, so the search stayed smaller.", c.limit))
	}
	return notes
}
