package explore_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

func TestResultDependsOnTheSeedAlone(t *testing.T) {
	for _, name := range []string{"stack/aba", "queue/hazard", "set/lazy", "queue/synchronous", "finalizer/keepalive"} {
		search := func(seed uint64, workers int) result.Case {
			report := runCase(t, explore.Case{Subject: builtIn(t, name), Seed: seed, Workers: workers, Settings: config.Settings{
				Schedules: 400, Faults: []faults.Fault{{Do: faults.Stall}, {Do: faults.Kill, Chance: 0.01}},
			}})
			report.Seconds = 0
			return report
		}
		alone := search(1, 1)
		assert.Equal(t, alone, search(1, 2), name)
		assert.Equal(t, alone, search(1, 7), name)
		assert.NotEqual(t, alone.Digest, search(2, 1).Digest, name)
	}
}

func TestCodeThatDoesNotRepeatItselfIsInconclusive(t *testing.T) {
	runs := 0
	s := bind(t, toySpec{}, void("flaky", func(s *toy) {
		s.a.Load("first")
		if runs++; runs == 1 {
			s.a.Load("once")
			panic("only once")
		}
		s.b.Load("later")
	}))
	report := run(t, s, config.Settings{Program: each("flaky")})
	requireKind(t, result.Nondeterministic, report)
	assert.Contains(t, report.Reason, "differs at step 2 (T1 flaky.later)")
}

func TestReplayOfChangedCodeNamesTheStep(t *testing.T) {
	broken := run(t, builtIn(t, "counter/racy"), config.Settings{})
	report, err := explore.Replay(t.Context(), builtIn(t, "counter/cas"), broken.Failure)
	require.NoError(t, err)
	assert.Equal(t, oracle.Pass, report.Verdict)
	assert.Equal(t, result.Diverged, report.Kind)
	assert.Regexp(t, `^diverged at step \d+: the file has T\d increment\.`, report.Reason)
}

func TestReplayRefusesAPlanThatDoesNotFit(t *testing.T) {
	saved := run(t, builtIn(t, "counter/racy"), config.Settings{}).Failure
	_, err := explore.Replay(t.Context(), builtIn(t, "stack/treiber"), saved)
	require.ErrorContains(t, err, `no operation "increment"`)
	saved.Plan.Strikes = []result.Strike{{Do: "mutate", With: "splice"}}
	_, err = explore.Replay(t.Context(), builtIn(t, "counter/racy"), saved)
	require.ErrorContains(t, err, `no adversary "splice"`)
}

func TestInterruptKeepsTheCountsSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	report, err := explore.Run(ctx, explore.Case{
		Subject: builtIn(t, "counter/cas"), Settings: config.Settings{Schedules: 1 << 30}, Progress: func(int, int) { cancel() },
	})
	require.NoError(t, err)
	requireKind(t, result.Interrupted, report)
	assert.Positive(t, report.Schedules)
}

func TestExhaustedOnlyWhenNothingWasCut(t *testing.T) {
	s, settings := builtIn(t, "counter/cas"), config.Settings{Program: each("increment", "increment"), Strategy: config.Exhaustive}
	whole := run(t, s, settings)
	assert.True(t, whole.Exhausted)
	for _, c := range []struct {
		schedules   int
		preemptions *int
		exhausted   bool
	}{{whole.Schedules, nil, true}, {whole.Schedules - 1, nil, false}, {0, new(0), false}, {0, new(9), true}} {
		settings.Schedules, settings.Preemptions = c.schedules, c.preemptions
		assert.Equal(t, c.exhausted, run(t, s, settings).Exhausted, c)
	}
}
