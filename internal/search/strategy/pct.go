package strategy

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// pct is probabilistic concurrency testing (Burckhardt, Kothari, Musuvathi and
// Nagarakatte, 2010): the thread of highest priority runs, and at a few random
// steps it drops below all others.
//
// It departs from the paper in two ways. The seed picks the depth and guesses the
// schedule's length, and a thread that spins drops too.
type pct struct {
	seeded
	ranks priorities
	// changes lists the picks at which a priority drops, latest first.
	changes []int
	picks   int
	lowest  int64
	// patience is the idle laps that a spinner gets. It is sometimes enough to time out.
	patience int
}

var (
	stepsPerCall = []int{3, 6, 6, 12, 24}
	patiences    = []int{2, 2, 8, 100}
)

func (p *pct) Start(setup Setup) {
	p.seeded.Start(setup)
	p.ranks, p.changes, p.picks, p.lowest = p.ranks[:0], p.changes[:0], 0, 0
	p.patience = rng.Pick(&p.dice, patiences)
	length := 1 + setup.Calls*rng.Pick(&p.dice, stepsPerCall)
	for range 1 + p.dice.Below(4) {
		p.changes = append(p.changes, p.dice.Below(length))
	}
	slices.Sort(p.changes)
	slices.Reverse(p.changes)
}

func (p *pct) Pick(ready []*sched.Thread) *sched.Thread {
	t := p.ranks.highest(ready, &p.dice)
	p.picks++
	if last := len(p.changes) - 1; last >= 0 && p.changes[last] < p.picks {
		p.changes = p.changes[:last]
	} else if !t.Looping(p.patience) {
		return t
	}
	p.lowest--
	p.ranks[t.ID] = p.lowest
	return t
}
