package kernel

import (
	"cmp"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/rng"
)

func TestTheQueueKeepsBothOfItsOrders(t *testing.T) {
	var q queue
	var model []*Goroutine
	dice := rng.Source(1)
	for range 3000 {
		switch choice := dice.Below(5); {
		case choice < 2 || len(model) == 0:
			g := new(Goroutine)
			g.priority, model = int64(dice.Below(100)), append(model, g)
			q.add(g)
		case choice == 2:
			q.rerank(rng.Pick(&dice, model), int64(dice.Below(100)))
		default:
			i := dice.Below(len(model))
			q.remove(model[i])
			model = slices.Delete(model, i, i+1)
		}
		var arrived []*Goroutine
		for g := q.oldest; g != nil; g = g.after {
			arrived = append(arrived, g)
		}
		require.True(t, slices.Equal(model, arrived))
		if len(model) > 0 {
			require.Equal(t, slices.MaxFunc(model, func(a, b *Goroutine) int { return cmp.Compare(a.priority, b.priority) }).priority, q.highest().priority)
		}
	}
}
