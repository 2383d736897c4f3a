// Package strategy holds the ways to pick the next thread, one to a file.
package strategy

import (
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// Strategy makes the choices of one schedule after another.
type Strategy interface {
	// Start begins a schedule.
	Start(Setup)
	// Pick chooses among threads, which are listed by number. Nil gives the schedule up.
	Pick(ready []*sched.Thread) *sched.Thread
	// Choose returns a number below n.
	Choose(n int) int
}

// Steady is implemented by a strategy that may keep picking once a schedule has to be fair.
// The others are then replaced by a random choice.
type Steady interface {
	// Steady reports whether the strategy wants the next pick too.
	Steady() bool
}

// Setup describes a schedule to a strategy.
type Setup struct {
	Seed uint64
	// Threads and Calls give the size of the program.
	Threads, Calls int
	// Victim is the thread that has endless rivals, or 0.
	Victim int
	// Jitter is the most extra steps of a lockstep turn. If it is negative, the seed picks it.
	Jitter int
}

// seeded is the part that the seeded strategies share.
type seeded struct{ dice rng.Source }

func (s *seeded) Start(setup Setup) { s.dice = rng.Source(setup.Seed) }

func (s *seeded) Choose(n int) int { return s.dice.Below(n) }

// find returns the ready thread of that number, or nil.
func find(ready []*sched.Thread, id int) *sched.Thread {
	for _, t := range ready {
		if t.ID == id {
			return t
		}
	}
	return nil
}

// priorities ranks threads. Each gets a random rank when it is first seen.
type priorities []int64

func (p *priorities) highest(ready []*sched.Thread, dice *rng.Source) *sched.Thread {
	for len(*p) <= ready[len(ready)-1].ID {
		*p = append(*p, rank(dice))
	}
	best := ready[0]
	for _, t := range ready[1:] {
		if (*p)[t.ID] > (*p)[best.ID] {
			best = t
		}
	}
	return best
}

func rank(dice *rng.Source) int64 { return int64(dice.Uint64() >> 1) }

// following returns the ready thread that comes after that number, in a ring.
func following(ready []*sched.Thread, id int) *sched.Thread {
	for _, t := range ready {
		if t.ID > id {
			return t
		}
	}
	return ready[0]
}
