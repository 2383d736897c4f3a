package explore

import (
	"fmt"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
)

const (
	// growAfter is how many schedules run before the object is grown. Most bugs show sooner.
	growAfter = 256
	// largeEvents is the most that the setups of large states add to the mean length of a schedule.
	largeEvents = 300
)

// largeStates is what one thread learnt by filling the object and emptying it.
type largeStates struct {
	states []largeState
	// entropy gives the schedules that start in a large state the same hashes and random numbers.
	entropy    uint64
	knownRaces []uint32
	// limit is the first size at which the object left its model, or 0.
	limit int
}

// triesLargeStates reports whether a campaign's schedules may start in large states. A built-in
// subject has none, since its own workload reaches every failpoint.
func (e *exploration) triesLargeStates(m *campaign) bool {
	return e.Subject.SizedPaths && e.portfolio.large > 0 && m.strategy == config.Portfolio &&
		e.program == nil && e.setup == nil && e.Settings.Prefill == nil
}

// findLargeStates gives a campaign the large states, which the first to get this far has to find.
func (e *exploration) findLargeStates(m *campaign) (failure *execution) {
	if e.large == nil {
		failure = e.grow(m.knownRaces)
	}
	if m.large = e.large; failure != nil {
		// If it is a race, the states beyond it have yet to be found.
		e.large = nil
	}
	return failure
}

// grow fills the object and passes items through it. A cache or a fixed array may leave its model on purpose once
// it is large. That is a failure only within the keys that the case asks for, or if the
// object can hold at once the items that it mishandles one at a time.
func (e *exploration) grow(knownRaces []uint32) *execution {
	e.large = &largeStates{entropy: rng.Mix(e.Seed, rng.Hash(e.Subject.Name)), knownRaces: knownRaces}
	promised, keyed := 0, e.Subject.GrowsByKeys()
	if keyed {
		promised = e.shape.Keys
	}
	growth := e.walk(e.Subject.Growth, promised, max(largestSize, promised))
	e.large.states, e.large.limit = growth.states, growth.broke
	if growth.failure != nil || growth.held < e.margin() {
		return growth.failure
	}
	rounds := largestSize
	if keyed {
		// Larger keys may be ones that the subject cannot tell apart.
		rounds = growth.held
	}
	churn := e.walk(e.Subject.Churn, growth.held, rounds)
	e.large.states = append(e.large.states, churn.states...)
	if churn.failure == nil {
		return nil
	}
	// The values may only have outgrown the subject's elements.
	return e.walk(e.Subject.NarrowChurn, growth.held, churn.broke).failure
}

// margin is the most items that the threads can add to a large state.
func (e *exploration) margin() int { return e.shape.Threads * e.shape.Ops }

// start now and then returns a state in a large state, or a call or two before it.
func (c *largeStates) start(share float64, dice *rng.Source) (start workload.Start, ok bool) {
	if len(c.states) == 0 {
		return start, false
	}
	l := c.pick(dice)
	if !dice.Chance(min(share, largeEvents/float64(l.events+1))) {
		return start, false
	}
	at := max(l.at-dice.Below(2)*dice.Below(3), 1)
	return workload.Start{Setup: l.calls[:at], Next: l.calls[at:]}, true
}

// pick favours the states in which most is new: a resize over one more branch. Dozens
// of branches would still outweigh it, so half the picks take the best of several draws.
func (c *largeStates) pick(dice *rng.Source) *largeState {
	const rivals = 4
	best := c.draw(dice)
	for range rivals * dice.Below(2) {
		if other := c.draw(dice); other.novelty > best.novelty {
			best = other
		}
	}
	return best
}

func (c *largeStates) draw(dice *rng.Source) *largeState {
	total := 0
	for i := range c.states {
		total += c.states[i].novelty
	}
	at, i := dice.Below(total), 0
	for ; at >= c.states[i].novelty; i++ {
		at -= c.states[i].novelty
	}
	return &c.states[i]
}

// notes says how large an object the search has covered.
func (c *largeStates) notes(keyed bool) (notes []string) {
	largest := 0
	for _, l := range c.states {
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
