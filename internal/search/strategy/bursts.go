package strategy

import (
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// bursts lets a random thread run for a random number of steps. A uniform choice
// almost never leaves one thread behind for several whole operations of another.
type bursts struct {
	seeded
	longest, left int
	current       int
}

func (b *bursts) Start(setup Setup) {
	b.seeded.Start(setup)
	b.longest, b.left = 4<<b.dice.Below(4), 0
}

func (b *bursts) Pick(ready []*sched.Thread) *sched.Thread {
	if b.left--; b.left >= 0 {
		if t := find(ready, b.current); t != nil {
			return t
		}
	}
	t := rng.Pick(&b.dice, ready)
	b.current, b.left = t.ID, b.dice.Below(b.longest)
	return t
}
