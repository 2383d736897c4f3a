package explore

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/workload"
)

func TestTheShortestSearchHasShortProgramsAndOneOfFullSize(t *testing.T) {
	p, m := newPortfolio(), &campaign{shape: workload.Shape{Threads: 8, Ops: 1000, Keys: 3}, fewestThreads: 2}
	var ops []int
	for index := range 4 {
		shape := p.shape(m, index, new(rng.Source))
		assert.Equal(t, 8, shape.Threads)
		ops = append(ops, shape.Ops)
	}
	assert.Equal(t, []int{firstOps, firstOps, firstOps, 1000}, ops)
}
