package harness_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

func TestAStrikeFiresOnlyAtItsThreadAndFailpoint(t *testing.T) {
	p := increments(2, retryingIncrement, oracle.Blocking)
	p.strikes = append(strike(faults.Kill, 2, "increment.swap"), strike(faults.Kill, 1, "increment.elsewhere")...)
	out := p.requireKind(t, "")
	require.Len(t, out.Fired, 1)
	assert.Equal(t, result.Strike{Do: "kill", Thread: 2, Point: 1, At: "increment.swap"}, out.Fired[0].Strike)
	assert.Len(t, out.Unfired, 1)
	assert.Equal(t, []bool{false, true}, []bool{out.History[0].Pending, out.History[1].Pending})
}

func TestAStalledThreadGoesOnOnceTheOthersHaveEnded(t *testing.T) {
	p := increments(2, retryingIncrement, oracle.Blocking)
	assert.Equal(t, 0, p.run(t).History[0].Result.Value())
	p.strikes = strike(faults.Stall, 1, "increment.swap")
	assert.Equal(t, 1, p.requireKind(t, "").History[0].Result.Value())
}

func TestASpuriousFailureCostsOneAttempt(t *testing.T) {
	p := increments(1, retryingIncrement, oracle.Blocking)
	usual := p.run(t).Steps
	p.strikes = strike(faults.Spurious, 1, "increment.swap")
	assert.Equal(t, usual+2, p.requireKind(t, "").Steps)
	p.strikes = strike(faults.Spurious, 1, "increment.load")
	assert.Empty(t, p.run(t).Fired)
}

func TestARuleMatchesAFullNameAnOperationsOrALabel(t *testing.T) {
	for glob, matches := range map[string]bool{"": true, "a/b/pop.swing": true, "pop.*": true, "swing": true, "push.*": false, "swin": false} {
		assert.Equal(t, matches, harness.NewRule(faults.Fault{At: glob}).Matches("a/b", "pop.swing"), glob)
	}
}
