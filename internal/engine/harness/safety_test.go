package harness_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

func TestSafetyHoldsTheHistoryAgainstTheModel(t *testing.T) {
	p := increments(2, carelessIncrement, oracle.Blocking)
	p.requireKind(t, "")
	p.turns = [][2]int{{1, 1}, {2, 2}}
	assert.Contains(t, p.requireKind(t, result.NotLinearizable).Explanation.Reason, "increment() = 0")
}

func TestSafetyLetsADeadThreadsCallCountOrNot(t *testing.T) {
	for _, at := range []string{"increment.store", "increment.return"} {
		p := increments(2, carelessIncrement, oracle.Blocking)
		p.turns, p.strikes = [][2]int{{1, 2}}, strike(faults.Kill, 1, at)
		assert.True(t, p.requireKind(t, "").History[0].Pending)
	}
}

func TestSafetyChecksAnInvariantBetweenSteps(t *testing.T) {
	p := play{calls: []string{"flash"}, ops: map[string]body{"flash": func(m *memory) int {
		m.word.Store("on", 1)
		m.word.Store("off", 0)
		return 0
	}}}
	p.requireKind(t, "")
	p.spec.Invariant = func(m *memory) error { return map[int]error{1: errors.New("lit")}[m.word.Load("look")] }
	assert.Equal(t, 1, p.requireKind(t, result.Invariant).Steps)
}
