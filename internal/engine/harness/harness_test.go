package harness_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/heap"
	"github.com/chaos/chaos/faults/sync"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/strategy"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// These tests run single schedules whose turns and faults are written out. No search takes part.

type memory struct {
	word atomic.Int
	lock sync.Mutex
	pool heap.Pool[int]
	kept *int
}

type body = func(*memory) int

// play is one schedule, in which each thread makes one call.
type play struct {
	spec subject.Spec[*memory]
	ops  map[string]body
	// calls names each thread's operation.
	calls []string
	// turns holds pairs of a thread and its number of steps. The threads then finish one by one.
	turns   [][2]int
	strikes []result.Strike
	harness.Config
}

func (p play) run(t *testing.T) *harness.Outcome {
	t.Helper()
	p.spec.Name, p.spec.New = "play", func(subject.Env) *memory { return new(memory) }
	for name, do := range p.ops {
		p.spec.Ops = append(p.spec.Ops, subject.Op[*memory]{Name: name, Do: func(m *memory, _ subject.Call) oracle.Result { return oracle.Value(do(m)) }})
	}
	s, err := workload.Bind(p.spec)
	require.NoError(t, err)
	spelled := [][]config.Call{nil}
	for _, name := range p.calls {
		spelled = append(spelled, []config.Call{{Op: name}})
	}
	script := &strategy.Script{Tail: strategy.New(strategy.Serial)}
	for _, turn := range p.turns {
		script.Turns = append(script.Turns, result.Turn{turn[0], 0, turn[1]})
	}
	schedule := &harness.Schedule{Strategy: script, Mode: harness.Explain, Conditions: harness.Conditions{
		Budget: 1000, Patience: 3, Claims: slices.Repeat([]oracle.Claim{s.Claim}, len(s.Ops)),
	}}
	schedule.Program, err = s.Read(spelled)
	require.NoError(t, err)
	for _, strike := range p.strikes {
		require.NoError(t, harness.CheckStrike(s, strike))
		schedule.Strikes = append(schedule.Strikes, harness.Strike{Strike: strike, Rule: -1})
	}
	p.Subject = s
	x := harness.New(p.Config)
	defer x.Close()
	return x.Execute(schedule)
}

func (p play) requireKind(t *testing.T, kind result.Kind) *harness.Outcome {
	t.Helper()
	out := p.run(t)
	require.Equal(t, kind, out.Kind, out.Explanation.Reason)
	return out
}

func strike(do faults.Action, thread int, at string) []result.Strike {
	return []result.Strike{{Do: string(do), Thread: thread, At: at}}
}

func carelessIncrement(m *memory) int {
	old := m.word.Load("load")
	m.word.Store("store", old+1)
	return old
}

func lockedIncrement(m *memory) int {
	m.lock.Lock("lock")
	old := carelessIncrement(m)
	m.lock.Unlock("unlock")
	return old
}

func retryingIncrement(m *memory) int {
	for {
		if old := m.word.Load("load"); m.word.WeakCompareAndSwap("swap", old, old+1) {
			return old
		}
	}
}

func increments(threads int, do body, claim oracle.Claim) play {
	return play{
		spec: subject.Spec[*memory]{Model: oracle.Counter(), Claim: claim},
		ops:  map[string]body{"increment": do}, calls: slices.Repeat([]string{"increment"}, threads),
	}
}
