package consensus_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/algos/consensus"
)

func TestAllAgreeOnOneOfTheProposals(t *testing.T) {
	for range 500 {
		var decision consensus.CAS[int]
		proposals := []int{10, 20, 30, 40}
		decided := make([]int, len(proposals))
		var wg sync.WaitGroup
		for i := range proposals {
			wg.Go(func() { decided[i] = *decision.Decide(&proposals[i]) })
		}
		wg.Wait()
		require.Contains(t, proposals, decided[0])
		for _, value := range decided {
			require.Equal(t, decided[0], value)
		}
	}
}
