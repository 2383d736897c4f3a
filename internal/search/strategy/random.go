package strategy

import (
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// random picks uniformly at every step.
type random struct {
	seeded
	// drawn is drawn a step ahead, so that a switch does not wait for the arithmetic. It is
	// the state of Knuth's linear congruential generator, of which a pick uses the top bits.
	drawn uint64
}

func (r *random) Start(setup Setup) {
	r.seeded.Start(setup)
	r.drawn = r.dice.Uint64()
}

func (r *random) Pick(ready []*sched.Thread) *sched.Thread {
	t := ready[rng.Scale(r.drawn, len(ready))]
	r.drawn = r.drawn*6364136223846793005 + 1442695040888963407
	return t
}
