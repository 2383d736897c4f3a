package strategy

import (
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// lockstep is round robin: one step per turn, plus bounded jitter. The first
// turns are of random length, so that the threads settle into different phases.
type lockstep struct {
	seeded
	jitter        int
	current, left int
	// unsettled counts the turns that still have a random length.
	unsettled int
}

var jitters = []int{0, 0, 0, 1, 2, 4}

func (l *lockstep) Start(setup Setup) {
	l.seeded.Start(setup)
	if l.jitter = setup.Jitter; l.jitter < 0 {
		l.jitter = rng.Pick(&l.dice, jitters)
	}
	l.current, l.left, l.unsettled = l.dice.Below(setup.Threads+1), 0, 3*setup.Threads
}

func (l *lockstep) Pick(ready []*sched.Thread) *sched.Thread {
	if l.left--; l.left >= 0 {
		if t := find(ready, l.current); t != nil {
			return t
		}
	}
	next := following(ready, l.current)
	l.current, l.left = next.ID, l.dice.Below(l.jitter+1)
	if l.unsettled > 0 {
		l.unsettled--
		l.left += l.dice.Below(2)
	}
	return next
}

func (l *lockstep) Steady() bool { return true }
