package explore_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

func kindsOf(report result.Case) (kinds []result.Kind) {
	for _, cause := range report.Causes {
		kinds = append(kinds, cause.Kind)
	}
	return kinds
}

func TestEachRaceAndWhatLiesBehindThemIsACauseThatReplays(t *testing.T) {
	for _, deadlocks := range []bool{false, true} {
		s := bind(t, toySpec{},
			void("forth", func(s *toy) {
				s.plain.Write("count", 1)
				s.left.Lock("left")
				s.right.Lock("right")
				s.right.Unlock("unlock-right")
				s.left.Unlock("unlock-left")
			}),
			void("back", func(s *toy) {
				s.plain.Read("peek")
				if s.right.Lock("right"); deadlocks {
					s.left.Lock("left")
					s.left.Unlock("unlock-left")
				}
				s.right.Unlock("unlock-right")
			}))
		s.PlainAccesses = true
		want := []result.Kind{result.DataRace, result.DataRace}
		if deadlocks {
			want = append(want, result.Deadlock)
		}
		for _, settings := range []config.Settings{{}, {Strategy: config.Exhaustive, Program: each("forth", "forth", "back")}} {
			report := run(t, s, settings)
			require.ElementsMatch(t, want, kindsOf(report))
			assert.Same(t, report.Failure, report.Causes[0].Failure)
			assert.False(t, report.Exhausted)
			distinct := map[string]bool{}
			for _, cause := range report.Causes {
				assert.False(t, distinct[cause.Failure.Cause])
				distinct[cause.Failure.Cause] = true
				again, err := explore.Replay(t.Context(), s, cause.Failure)
				require.NoError(t, err)
				assert.Equal(t, cause.Reason, again.Reason)
				assert.True(t, settings.Program != nil || cause.Failure.Ops == 2)
			}
		}
	}
}

func TestOneViolationHidesNoOtherOfItsKind(t *testing.T) {
	s := bind(t, toySpec{},
		void("enter", func(s *toy) {
			if s.a.Add("enter", 1) > 1 {
				panic("crowded")
			}
			s.a.Add("leave", -1)
		}),
		void("flip", func(s *toy) {
			s.b.Store("raise", 1)
			s.b.Store("lower", 0)
		}),
		void("look", func(s *toy) {
			if s.b.Load("look") == 1 {
				panic("raised")
			}
		}))
	s.PlainAccesses = true
	report := run(t, s, config.Settings{})
	require.Equal(t, []result.Kind{result.Panic, result.Panic}, kindsOf(report))
	assert.Contains(t, report.Causes[0].Reason+report.Causes[1].Reason, "crowded")
	assert.Contains(t, report.Causes[0].Reason+report.Causes[1].Reason, "raised")
}

func TestADefaultSearchOfLongSchedulesEndsEarly(t *testing.T) {
	s := bind(t, toySpec{}, void("count", func(s *toy) {
		for range 1500 {
			s.a.Add("add", 1)
		}
	}))
	report := runCase(t, explore.Case{Subject: s})
	requirePass(t, report)
	assert.Less(t, report.Schedules, 1000)
	assert.Equal(t, 1000, run(t, s, config.Settings{Schedules: 1000}).Schedules)
}

func TestASpelledOutProgramKeepsItsCalls(t *testing.T) {
	// Alone, a wait would be stuck even in the sound object.
	gate := func(sound bool) explore.Case {
		return explore.Case{Settings: config.Settings{Program: each("wait", "idle", "cancel"), Schedules: 200}, Subject: bind(t, toySpec{},
			void("wait", func(s *toy) {
				for s.b.Store("announce", 1); s.a.Load("poll") == 0; {
				}
			}),
			void("idle", func(*toy) { faults.Yield("idle") }),
			void("cancel", func(s *toy) {
				if s.b.Load("look") == 1 || sound {
					s.a.Store("cancel", 1)
				}
			}))}
	}
	broken := gate(false)
	failure := runCase(t, broken).Failure
	require.NotNil(t, failure)
	assert.Equal(t, 3, failure.Ops)
	fixed, err := explore.Replay(t.Context(), gate(true).Subject, failure)
	require.NoError(t, err)
	assert.Equal(t, oracle.Pass, fixed.Verdict)

	broken.Generated = true
	assert.Equal(t, 1, runCase(t, broken).Failure.Ops)
}

func TestShrinkingKeepsTheLineThatWentWrong(t *testing.T) {
	// With fewer calls it panics too, but elsewhere.
	s := bind(t, toySpec{}, void("add", func(s *toy) {
		if s.a.Add("add", 1) == 3 {
			panic("third")
		}
	}), toyOp{Name: "read", Do: func(s *toy, _ subject.Call) oracle.Result {
		if s.a.Load("read") == 0 {
			panic("empty")
		}
		return oracle.Void()
	}})
	add := config.Call{Op: "add"}
	report := runCase(t, explore.Case{Subject: s, Generated: true, Settings: config.Settings{
		Program: [][]config.Call{{add, {Op: "read"}, add, add}}, Schedules: 1,
	}})
	assert.Contains(t, report.Reason, "third")
	assert.Equal(t, 3, report.Failure.Ops)
}

func TestAnExchangerMustStillWorkOnceEveryCallHasReturned(t *testing.T) {
	sound := builtIn(t, "exchanger/cas")
	requirePass(t, run(t, sound, config.Settings{Options: map[string]int{"patience": 1}, Strategy: config.Lockstep, Jitter: new(0)}))

	// This one gives up for good after five calls.
	tiring := *sound
	tiring.Ops = append(tiring.Ops[:0:0], sound.Ops...)
	type counted struct {
		inner any
		calls int
	}
	tiring.New = func(env subject.Env) any { return &counted{inner: sound.New(env)} }
	tiring.Ops[0].Do = func(object any, c subject.Call) oracle.Result {
		o := object.(*counted)
		if o.calls++; o.calls > 5 {
			faults.Yield("give-up")
			return oracle.OK(false)
		}
		return sound.Ops[0].Do(o.inner, c)
	}
	report := run(t, &tiring, config.Settings{})
	requireKind(t, result.Livelock, report)
	assert.Contains(t, report.Reason, "has stopped working")
	requirePass(t, run(t, &tiring, config.Settings{Faults: []faults.Fault{{Do: faults.Kill, Thread: 1, Hit: 1}}}))
}
