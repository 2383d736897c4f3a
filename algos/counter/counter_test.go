package counter_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/algos/counter"
)

func TestEachValueIsHandedOutOnce(t *testing.T) {
	const threads, calls = 4, 2000
	for name, c := range map[string]interface {
		Increment() int
		Read() int
	}{
		"locked": new(counter.Locked), "cas": new(counter.CAS), "fetch-add": new(counter.FetchAdd), "llsc": new(counter.LLSC),
	} {
		t.Run(name, func(t *testing.T) {
			got := make([]int, threads*calls)
			var wg sync.WaitGroup
			for own := range slices.Chunk(got, calls) {
				wg.Go(func() {
					for i := range own {
						own[i] = c.Increment()
					}
				})
			}
			wg.Wait()
			slices.Sort(got)
			for want, value := range got {
				require.Equal(t, want, value)
			}
			require.Equal(t, len(got), c.Read())
		})
	}
}
