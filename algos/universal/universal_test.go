package universal_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/algos/universal"
)

// cell swaps its content. The responses therefore spell out the order of the log.
type cell struct{ content int }

func (c *cell) Apply(value int) (before int) {
	before, c.content = c.content, value
	return before
}

func TestAllThreadsSeeOneOrder(t *testing.T) {
	const threads, calls = 4, 500
	fresh := func() universal.Object[int, int] { return new(cell) }
	for name, apply := range map[string]func(thread, value int) int{
		"lock-free": universal.NewLockFree(threads, fresh).Apply,
		"wait-free": universal.NewWaitFree(threads, fresh).Apply,
	} {
		t.Run(name, func(t *testing.T) {
			replaced := make([]int, 1+threads*calls)
			var wg sync.WaitGroup
			for thread := range threads {
				wg.Go(func() {
					for value := 1 + thread*calls; value <= (1+thread)*calls; value++ {
						replaced[value] = apply(thread, value)
					}
				})
			}
			wg.Wait()

			// Going back from the final content must meet every value, each thread's in reverse.
			var order [threads][]int
			for value := apply(0, -1); value != 0; value = replaced[value] {
				thread := (value - 1) / calls
				order[thread] = append(order[thread], -value)
				require.LessOrEqual(t, len(order[thread]), calls)
			}
			for _, values := range order {
				require.Len(t, values, calls)
				require.True(t, slices.IsSorted(values))
			}
		})
	}
}
