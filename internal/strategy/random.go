package strategy

import (
	"github.com/chaos/chaos/internal/rng"
	"github.com/chaos/chaos/internal/sched"
)

// random picks uniformly at every step.
type random struct{ seeded }

func (r *random) Pick(ready []*sched.Thread) *sched.Thread { return rng.Pick(&r.dice, ready) }
