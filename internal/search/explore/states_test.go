package explore_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

func byStates(t *testing.T, s *workload.Subject, settings config.Settings) result.Case {
	t.Helper()
	s.Labelled = true
	report, err := explore.ByStates(explore.Case{Subject: s, Settings: settings})
	require.NoError(t, err)
	return report
}

func requireRemembered(t *testing.T, report result.Case) {
	t.Helper()
	requirePass(t, report)
	require.True(t, report.Exhausted, report.Notes)
	require.Contains(t, strings.Join(report.Notes, " "), "distinct states")
}

// spinLocked is a counter behind a spin lock. Its release may be forgotten, or come too early.
func spinLocked(t *testing.T, mistake string) *workload.Subject {
	t.Helper()
	return bind(t, toySpec{Model: oracle.Counter()}, toyOp{Name: "increment", Do: func(s *toy, _ subject.Call) oracle.Result {
		for s.a.Load("test") != 0 || !s.a.CompareAndSwap("set", 0, 1) {
		}
		count := s.b.Load("read")
		if mistake == "early" && count == 2 {
			s.a.Store("release-early", 0)
		}
		if s.b.Store("write", count+1); mistake != "forgotten" || count != 2 {
			s.a.Store("release", 0)
		}
		return oracle.Value(count)
	}})
}

func TestSpinLoopsAreExhausted(t *testing.T) {
	twice := []config.Call{{Op: "increment"}, {Op: "increment"}}
	for mistake, kind := range map[string]result.Kind{"": "", "early": result.NotLinearizable, "forgotten": result.Livelock} {
		s, settings := spinLocked(t, mistake), config.Settings{Strategy: config.Exhaustive, Program: [][]config.Call{twice, twice}}
		report := byStates(t, s, settings)
		if requireKind(t, kind, report); kind == "" {
			requireRemembered(t, report)
			requireRemembered(t, run(t, s, settings))
		}
	}
}

func TestALoopThatCountsItsLapsIsNotFolded(t *testing.T) {
	for _, laps := range []int{5, 5000} {
		report := byStates(t, bind(t, toySpec{},
			void("wait", func(s *toy) {
				for i := 0; s.a.Load("poll") == 0; i++ {
					if i == laps {
						s.b.Store("give-up", 1)
						return
					}
				}
			}),
			void("set", func(s *toy) {
				if s.a.Store("set", 1); s.b.Load("look") == 1 {
					panic("too late")
				}
			})), config.Settings{Program: each("wait", "set")})
		if laps == 5 {
			requireKind(t, result.Panic, report)
		}
		assert.False(t, report.Exhausted)
	}
}

func TestStatesThatDifferOnlyInStepsCountedAreKeptApart(t *testing.T) {
	// Memory and logs are the same whether the quick call returns first or in the middle.
	slow := void("slow", func(s *toy) {
		for _, label := range []string{"first", "second", "third"} {
			s.a.Load(label)
		}
	})
	for bound, kind := range map[int]result.Kind{4: result.Livelock, 5: ""} {
		s := bind(t, toySpec{Claim: oracle.LockFree, Bounds: oracle.Bounds{LockFree: func(oracle.Load) int { return bound }}},
			slow, void("quick", func(s *toy) { s.b.Load("only") }))
		requireKind(t, kind, byStates(t, s, config.Settings{Program: each("quick", "slow", "slow")}))
	}
}

func TestAnOrderOfCallsThatShareNoMemoryIsJudged(t *testing.T) {
	for _, stale := range []bool{false, true} {
		s := bind(t, toySpec{Model: oracle.Register()},
			toyOp{Name: "write", Do: func(s *toy, c subject.Call) oracle.Result { s.a.Store("write", c.Value); return oracle.Void() }},
			toyOp{Name: "read", Do: func(s *toy, c subject.Call) oracle.Result {
				if stale && c.Thread == 1 {
					return oracle.Value(s.b.Load("copy"))
				}
				return oracle.Value(s.a.Load("read"))
			}})
		settings := config.Settings{Strategy: config.Exhaustive, Program: [][]config.Call{{{Op: "read"}}, {{Op: "write", Args: []int{1}}}}}
		kind := map[bool]result.Kind{true: result.NotLinearizable}[stale]
		requireKind(t, kind, run(t, s, settings))
		requireKind(t, kind, byStates(t, s, settings))
	}
}

func TestASearchOfStatesIsTheSameOnAnyNumberOfWorkers(t *testing.T) {
	increment := config.Call{Op: "increment"}
	c := explore.Case{Subject: builtIn(t, "counter/cas"), Workers: 1}
	c.Settings.Program = [][]config.Call{{increment, increment}, {increment, increment}, {increment}}
	one, err := explore.ByStates(c)
	require.NoError(t, err)
	requireRemembered(t, one)
	c.Workers = 5
	five, err := explore.ByStates(c)
	require.NoError(t, err)
	five.Seconds = one.Seconds
	assert.Equal(t, one, five)
}
