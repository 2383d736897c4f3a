package harness_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

func TestProgressCountsWhatEachClaimCounts(t *testing.T) {
	// T1 loses once, so it takes 4 steps. No call returns for the first 3, and none takes more than 3 alone.
	for claim, cost := range map[oracle.Claim]int{oracle.WaitFree: 4, oracle.LockFree: 3, oracle.ObstructionFree: 3} {
		p := increments(2, retryingIncrement, claim)
		p.turns = [][2]int{{1, 1}, {2, 2}}
		for limit, verdict := range map[int]oracle.Verdict{cost: oracle.Pass, cost - 1: oracle.Progress} {
			bound := func(oracle.Load) int { return limit }
			p.spec.Bounds = oracle.Bounds{WaitFree: bound, LockFree: bound, ObstructionFree: bound}
			assert.Equal(t, verdict, p.run(t).Kind.Verdict(), "%s within %d", claim, limit)
		}
	}
}

func TestProgressHoldsADeadLockHolderOnlyAgainstAClaim(t *testing.T) {
	for claim, kind := range map[oracle.Claim]result.Kind{oracle.Blocking: "", oracle.LockFree: result.Blocked} {
		p := increments(2, lockedIncrement, claim)
		p.requireKind(t, "")
		p.strikes = strike(faults.Kill, 1, "increment.store")
		p.requireKind(t, kind)
	}
}

func TestProgressTellsADeadlockFromALivelock(t *testing.T) {
	p := play{calls: []string{"keep"}, ops: map[string]body{
		"keep": func(m *memory) int { m.lock.Lock("lock"); return 0 },
		"spin": func(m *memory) int {
			for m.word.Load("poll") == 0 {
			}
			return 0
		},
	}}
	p.requireKind(t, "")
	p.calls = []string{"keep", "keep"}
	assert.False(t, p.requireKind(t, result.Deadlock).Budgeted)
	p.calls = []string{"spin"}
	assert.True(t, p.requireKind(t, result.Livelock).Budgeted)
}
