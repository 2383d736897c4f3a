package explore_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/internal/search/strategy"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

func forEachStrategy(t *testing.T, test func(t *testing.T, strategy string)) {
	t.Helper()
	for _, strategy := range strategy.Names() {
		t.Run(strategy, func(t *testing.T) { test(t, strategy) })
	}
}

var (
	signal = void("signal", func(s *toy) {
		s.b.Store("prepare", 1)
		s.a.Store("signal", 1)
	})
	spin = void("spin", func(s *toy) {
		for s.a.Load("poll") == 0 {
			faults.Yield("yield")
		}
	})
	// busySpin changes memory on every lap, so nothing can recognise it.
	busySpin = void("busy", func(s *toy) {
		for s.a.Load("poll") == 0 {
			s.b.Add("count", 1)
		}
	})
	lockedSpin = void("locked", func(s *toy) {
		for done := false; !done; {
			s.left.Lock("lock")
			done = s.a.Load("poll") == 1
			s.left.Unlock("unlock")
		}
	})
	lockedSignal = void("locked-signal", func(s *toy) {
		s.left.Lock("lock")
		s.a.Store("signal", 1)
		s.left.Unlock("unlock")
	})
)

func TestUnfairnessIsNoLivelock(t *testing.T) {
	s := bind(t, toySpec{}, signal, spin, busySpin, lockedSpin, lockedSignal)
	forEachStrategy(t, func(t *testing.T, strategy string) {
		for _, program := range [][]string{{"spin", "signal"}, {"busy", "signal"}, {"locked", "locked", "locked-signal"}} {
			report := run(t, s, config.Settings{Program: each(program...), Strategy: strategy, Schedules: 100})
			requirePass(t, report)
			assert.False(t, report.Exhausted, "a loop has schedules of every length")
		}
	})
}

func TestExhaustiveSearchOfSpinnersEnds(t *testing.T) {
	s := bind(t, toySpec{}, signal, spin, busySpin, lockedSpin, lockedSignal)
	for _, program := range [][]string{{"spin", "spin", "signal"}, {"busy", "signal"}, {"locked", "locked-signal"}} {
		report := run(t, s, config.Settings{Program: each(program...), Strategy: config.Exhaustive, Schedules: 100_000})
		requirePass(t, report)
		assert.Less(t, report.Schedules, 100_000, program)
	}
}

func TestEndlessSpinIsALivelock(t *testing.T) {
	s := bind(t, toySpec{}, signal, spin, busySpin, lockedSpin)
	for i, strategy := range strategy.Names() {
		op := []string{"spin", "busy", "locked"}[i%3]
		requireKind(t, result.Livelock, run(t, s, config.Settings{Program: each(op, op), Strategy: strategy}))
	}
}

func TestLongTimeoutIsNoViolation(t *testing.T) {
	s := bind(t, toySpec{}, void("wait", func(s *toy) {
		for lap := 0; lap < 5000 && s.a.Load("poll") == 0; lap++ {
			faults.Count("laps")
		}
	}))
	for _, claim := range oracle.Claims() {
		requirePass(t, run(t, s, config.Settings{Program: each("wait", "wait"), Claim: claim, Schedules: 5}))
	}
}

func TestSpinnerCanTimeOutBeforeItsPartnerComes(t *testing.T) {
	s := bind(t, toySpec{}, signal, void("wait", func(s *toy) {
		for range 50 {
			if s.a.Load("poll") == 1 {
				return
			}
		}
		panic("timed out")
	}))
	for _, strategy := range []string{config.Portfolio, config.PCT, config.Exhaustive} {
		requireKind(t, result.Panic, run(t, s, config.Settings{Program: each("signal", "wait"), Strategy: strategy}))
	}
}

func TestDeadlock(t *testing.T) {
	forward := void("forward", func(s *toy) {
		s.left.Lock("left")
		s.right.Lock("right")
		s.right.Unlock("free-right")
		s.left.Unlock("free-left")
	})
	backward := void("backward", func(s *toy) {
		s.right.Lock("right")
		s.left.Lock("left")
		s.left.Unlock("free-left")
		s.right.Unlock("free-right")
	})
	s := bind(t, toySpec{}, forward, backward)
	for _, strategy := range []string{config.Portfolio, config.Exhaustive} {
		requireKind(t, result.Deadlock, run(t, s, config.Settings{Program: each("forward", "backward"), Strategy: strategy}))
		requirePass(t, run(t, s, config.Settings{Program: each("forward", "forward"), Strategy: strategy}))
	}
}

func TestStatedBoundIsExact(t *testing.T) {
	for steps, kind := range map[int]result.Kind{5: "", 6: result.Livelock} {
		bounds := oracle.Bounds{WaitFree: func(oracle.Load) int { return 5 }}
		s := bind(t, toySpec{Claim: oracle.WaitFree, Bounds: bounds}, void("work", func(s *toy) {
			for range steps {
				s.a.Add("add", 1)
			}
		}))
		report := run(t, s, config.Settings{Program: each("work")})
		requireKind(t, kind, report)
		assert.Equal(t, [2]int{steps, 5}, [2]int{report.Operations[0].Worst, report.Operations[0].Bound})
		if kind != "" {
			assert.NotContains(t, report.Reason, "spins", "a bound that is exceeded is not the same as being stuck")
		}
	}
}

func TestEachClaimSeparatesItsCounters(t *testing.T) {
	for _, c := range []struct {
		subject string
		claim   oracle.Claim
		kind    result.Kind
	}{
		{"counter/fetch-add", oracle.WaitFree, ""},
		{"counter/cas", oracle.WaitFree, result.Starvation},
		{"counter/cas", oracle.LockFree, ""},
		{"counter/llsc", oracle.LockFree, result.Livelock},
		{"counter/llsc", oracle.Blocking, result.Livelock},
		{"counter/llsc", oracle.ObstructionFree, ""},
		{"counter/locked", oracle.ObstructionFree, result.Blocked},
		{"counter/locked", oracle.Blocking, ""},
	} {
		t.Run(c.subject+" "+string(c.claim), func(t *testing.T) {
			requireKind(t, c.kind, run(t, builtIn(t, c.subject), config.Settings{Claim: c.claim, Schedules: 3000}))
		})
	}
}

// cell is a blocking queue of one item. Its take forgets to look again if lazy is set.
func cell(t *testing.T, lazy bool) toySpec {
	t.Helper()
	put := toyOp{Name: "put", Do: func(s *toy, c subject.Call) oracle.Result {
		for !s.a.CompareAndSwap("fill", 0, c.Value) {
			faults.Yield("wait")
		}
		return oracle.Void()
	}}
	take := toyOp{Name: "take", Do: func(s *toy, _ subject.Call) oracle.Result {
		for value := s.a.Load("look"); ; faults.Yield("wait") {
			if value != 0 && s.a.CompareAndSwap("empty", value, 0) {
				return oracle.Value(value)
			}
			if !lazy {
				value = s.a.Load("look-again")
			}
		}
	}}
	return toySpec{Model: oracle.Queue(1), Ops: []toyOp{put, take}}
}

func TestWaitingThatTheModelRequiresIsNoViolation(t *testing.T) {
	sound, lazy := cell(t, false), cell(t, true)
	for _, claim := range []oracle.Claim{oracle.Blocking, oracle.ObstructionFree, oracle.LockFree} {
		requirePass(t, run(t, bind(t, sound, sound.Ops...), config.Settings{Claim: claim}))
		requirePass(t, run(t, bind(t, sound, sound.Ops...), config.Settings{Claim: claim, Faults: kill(0, "*")}))
		requireKind(t, result.Livelock, run(t, bind(t, lazy, lazy.Ops...), config.Settings{Claim: claim}))
	}
}

func TestSpuriousFailuresAreRetriedForProgress(t *testing.T) {
	try := func(name string, body func(*toy, subject.Call) oracle.Result) toyOp {
		return toyOp{Name: name, Do: func(s *toy, c subject.Call) oracle.Result {
			if !s.b.CompareAndSwap("enter", 0, 1) {
				return oracle.OK(false)
			}
			defer s.b.Store("leave", 0)
			return body(s, c)
		}}
	}
	ops := []toyOp{
		try("enqueue", func(s *toy, c subject.Call) oracle.Result { return oracle.OK(s.a.CompareAndSwap("fill", 0, c.Value)) }),
		try("dequeue", func(s *toy, _ subject.Call) oracle.Result {
			value := s.a.Swap("empty", 0)
			return oracle.Pair(value, value != 0)
		}),
	}
	requireKind(t, result.NotLinearizable, run(t, bind(t, toySpec{Model: oracle.Queue(1)}, ops...), config.Settings{}))
	report, err := explore.Audit(t.Context(), explore.Case{
		Subject: bind(t, toySpec{Model: oracle.Queue(1), Spurious: true}, ops...), Settings: config.Settings{Schedules: 300},
	})
	require.NoError(t, err)
	requirePass(t, report)
	assert.Equal(t, string(oracle.Blocking), report.Progress)
}

func TestClassifyIgnoresClaimsAndGivesWitnesses(t *testing.T) {
	s := bind(t, toySpec{Claim: oracle.WaitFree, Bounds: oracle.Bounds{WaitFree: func(oracle.Load) int { return 0 }}},
		void("locked", lockedAdd), void("read", func(s *toy) { s.b.Load("load") }),
		void("cas", func(s *toy) {
			for old := s.b.Load("load"); !s.b.CompareAndSwap("cas", old, old+1); {
				old = s.b.Load("reload")
			}
		}))
	report, err := explore.Classify(t.Context(), explore.Case{Subject: s, Settings: config.Settings{Schedules: 300}})
	require.NoError(t, err)
	classes := map[string]string{"": report.Progress}
	for _, op := range report.Operations {
		classes[op.Name] = op.Progress
	}
	assert.Equal(t, map[string]string{"": "blocking", "locked": "blocking", "read": "wait-free", "cas": "lock-free"}, classes)
	refuted := map[oracle.Claim][]string{}
	for _, w := range report.Witnesses {
		refuted[w.Claim] = append(refuted[w.Claim], w.Operations...)
		again, err := explore.Replay(t.Context(), s, w.Failure)
		require.NoError(t, err)
		assert.Equal(t, w.Failure.Digest, again.Digest)
		assert.Equal(t, oracle.Progress, again.Verdict)
	}
	assert.Equal(t, map[oracle.Claim][]string{
		oracle.WaitFree: {"locked", "cas"}, oracle.LockFree: {"locked"}, oracle.ObstructionFree: {"locked"},
	}, refuted)
}

func TestExhaustiveSearchFindsALivelock(t *testing.T) {
	settings := config.Settings{Strategy: config.Exhaustive, Claim: oracle.LockFree, Program: each("increment", "increment")}
	requireKind(t, result.Livelock, run(t, builtIn(t, "counter/llsc"), settings))
	requirePass(t, run(t, builtIn(t, "counter/cas"), settings))
}

func TestSetupThatWaitsIsInconclusive(t *testing.T) {
	requireKind(t, result.NoFailpoint, run(t, builtIn(t, "queue/synchronous"), config.Settings{
		Setup: []config.Call{{Op: "put", Args: []int{1}}}, Program: each("take"), Schedules: 5,
	}))
}

func TestAWaiterLeftAsleepCountsThoughALaterCallWouldWakeIt(t *testing.T) {
	// The nth enqueue is the first to let takers go.
	queue := func(nth int) *workload.Subject {
		return bind(t, toySpec{Model: oracle.Queue(0)},
			toyOp{Name: "enqueue", Do: func(s *toy, _ subject.Call) oracle.Result {
				s.a.Add("add", 1)
				s.asked++
				return oracle.Void()
			}},
			toyOp{Name: "take", Do: func(s *toy, _ subject.Call) oracle.Result {
				sched.Current().Await("wait", sched.Lock, nil, gate(func() bool { return s.asked >= nth && s.asked > s.answered }))
				s.answered++
				return oracle.Void()
			}})
	}
	requirePass(t, run(t, queue(1), config.Settings{}))

	late := queue(2)
	late.Traits = workload.UsersCode()
	report := run(t, late, config.Settings{Prefill: new(0)})
	requireKind(t, result.Deadlock, report)
	require.True(t, report.Failure.Plan.Lulls)

	saved, enqueue := *report.Failure, config.Call{Op: "enqueue", Args: []int{1}}
	for lulls, verdict := range map[bool]oracle.Verdict{true: oracle.Progress, false: oracle.Pass} {
		plan := *report.Failure.Plan
		plan.Calls = [][]config.Call{nil, {{Op: "take"}}, {enqueue, enqueue}}
		plan.Turns, plan.Lulls, saved.Plan = []result.Turn{{1, -1, 1}, {1, 0, 1}, {2, -1, 1}, {2, 0, 2}}, lulls, &plan
		again, err := explore.Replay(t.Context(), late, &saved)
		require.NoError(t, err)
		require.Equal(t, verdict, again.Verdict, again.Reason)
	}
}
