package explore_test

import (
	"errors"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

func lockedAdd(s *toy) {
	s.left.Lock("lock")
	defer s.left.Unlock("unlock")
	s.a.Add("add", 1)
}

func TestKilledThreadKeepsItsLockDespiteDefer(t *testing.T) {
	s := bind(t, toySpec{Claim: oracle.LockFree}, void("add", lockedAdd))
	report := run(t, s, config.Settings{Program: each("add", "add"), Faults: kill(1, "add.add")})
	requireKind(t, result.Blocked, report)
	assert.Equal(t, []result.Penalty{{Thread: 1, At: "add.add", Blocked: 1}}, report.Penalties)

	requirePass(t, run(t, s, config.Settings{Program: each("add", "add"), Faults: kill(1, "lock")}))
	requirePass(t, run(t, s, config.Settings{Program: each("add", "add"), Faults: kill(1, "add.add"), Claim: oracle.Blocking}))
}

func TestPendingCallMayCountOrNot(t *testing.T) {
	for at, want := range map[string]int{"increment.add": 0, "increment.return": 1} {
		var read []int
		s := bind(t, toySpec{Model: oracle.Counter()},
			toyOp{Name: "increment", Do: func(s *toy, _ subject.Call) oracle.Result {
				s.b.Load("first")
				return oracle.Value(s.a.Add("add", 1) - 1)
			}},
			toyOp{Name: "read", Do: func(s *toy, _ subject.Call) oracle.Result {
				read = append(read, s.a.Load("load"))
				return oracle.Value(read[len(read)-1])
			}})
		requirePass(t, run(t, s, config.Settings{Program: each("increment"), Faults: kill(1, at), Schedules: 1}))
		assert.Equal(t, want, read[len(read)-1], at)
	}
}

func TestPendingCallCannotCountTwice(t *testing.T) {
	s := bind(t, toySpec{Model: oracle.Counter()},
		toyOp{Name: "increment", Do: func(s *toy, _ subject.Call) oracle.Result {
			before := s.a.Add("overshoot", 2) - 2
			s.a.Add("correct", -1)
			return oracle.Value(before)
		}},
		toyOp{Name: "read", Do: func(s *toy, _ subject.Call) oracle.Result { return oracle.Value(s.a.Load("load")) }})
	requirePass(t, run(t, s, config.Settings{Program: each("increment")}))
	requireKind(t, result.NotLinearizable, run(t, s, config.Settings{Program: each("increment"), Faults: kill(1, "correct")}))
}

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc + stats.StackInuse
}

func TestKillsLeakNothing(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	var early, late uint64
	report := runCase(t, explore.Case{
		Subject: builtIn(t, "counter/locked"), Workers: 1,
		Settings: config.Settings{Schedules: 100_000, Ops: 2, Faults: []faults.Fault{{Do: faults.Kill, Thread: 1, Hit: 2}}},
		Progress: func(done, total int) {
			if early == 0 && done > total/10 {
				early = liveHeap()
			} else if done == total {
				late = liveHeap()
			}
		},
	})
	requirePass(t, report)
	assert.EqualValues(t, 100_000, report.Faults[0].Count)
	require.NotZero(t, late)
	assert.Less(t, late, early+256<<10, "three bytes kept per schedule would show")
}

func TestUnwindingSurvivesRecover(t *testing.T) {
	swallow := func(f func()) (done bool) {
		defer func() { _ = recover() }()
		f()
		return true
	}
	once := bind(t, toySpec{}, void("add", func(s *toy) {
		swallow(func() { s.a.Add("first", 1) })
		s.a.Add("second", 1)
	}))
	requirePass(t, run(t, once, config.Settings{Faults: kill(0, "first")}))
	forever := bind(t, toySpec{}, void("add", func(s *toy) {
		for !swallow(func() { s.a.Add("first", 1) }) {
			runtime.KeepAlive(s)
		}
	}))
	requirePass(t, run(t, forever, config.Settings{Faults: []faults.Fault{{Do: faults.Kill, Thread: 1, Hit: 1}}, Schedules: 3}))
}

func TestGoexitIsReported(t *testing.T) {
	report := run(t, bind(t, toySpec{}, void("exit", func(s *toy) {
		s.a.Add("add", 1)
		runtime.Goexit()
	})), config.Settings{})
	requireKind(t, result.Panic, report)
	assert.Contains(t, report.Reason, "runtime.Goexit")
}

func TestStallLastsItsSteps(t *testing.T) {
	for steps, want := range map[int]int{3: 3, 0: 10} {
		overtaken := 0
		s := bind(t, toySpec{},
			void("victim", func(s *toy) {
				s.b.Store("start", 1)
				overtaken = s.a.Load("stalled")
			}),
			void("other", func(s *toy) {
				for range 10 {
					s.a.Add("add", s.b.Load("started"))
				}
			}))
		least := 100
		for seed := range uint64(40) {
			requirePass(t, runCase(t, explore.Case{Subject: s, Seed: seed, Workers: 1, Settings: config.Settings{
				Program: each("victim", "other"), Strategy: config.Lockstep, Jitter: new(0), Schedules: 1,
				Faults: []faults.Fault{{Do: faults.Stall, At: "stalled", For: 2 * steps}},
			}}))
			least = min(least, overtaken)
		}
		assert.InDelta(t, want, least, 2, "for %d", steps)
	}
}

func TestSpuriousFailureIsBounded(t *testing.T) {
	always := []faults.Fault{{Do: faults.Spurious, Chance: 1}}
	retrying := bind(t, toySpec{Claim: oracle.LockFree}, void("set", func(s *toy) {
		for !s.a.WeakCompareAndSwap("set", 0, 1) {
			faults.Count("retries")
		}
	}))
	report := run(t, retrying, config.Settings{Program: each("set"), Faults: always, Schedules: 1})
	requirePass(t, report)
	assert.Equal(t, []result.Count{{Name: "retries", Count: 3}}, report.Counters)

	trusting := bind(t, toySpec{Final: func(s *toy) error {
		if s.a.Load("") == 0 {
			return errors.New("never set")
		}
		return nil
	}}, void("set", func(s *toy) { s.a.WeakCompareAndSwap("set", 0, 1) }))
	requirePass(t, run(t, trusting, config.Settings{Program: each("set")}))
	requireKind(t, result.Invariant, run(t, trusting, config.Settings{Program: each("set"), Faults: always}))
}

func TestEmptySearchesAreInconclusive(t *testing.T) {
	s := bind(t, toySpec{}, void("add", lockedAdd), void("nothing", func(*toy) {}))
	requireKind(t, result.NoFailpoint, run(t, s, config.Settings{Program: each("nothing")}))
	requireKind(t, result.FaultNeverFired, run(t, s, config.Settings{Faults: []faults.Fault{{Do: faults.Kill, Hit: 1000}}}))
	requireKind(t, result.FaultNeverFired, run(t, s, config.Settings{Faults: []faults.Fault{{Do: faults.Spurious}}}))
	requireKind(t, result.StepCap, run(t, s, config.Settings{Steps: 5}))
}

func TestArmedTerms(t *testing.T) {
	s := bind(t, toySpec{Claim: oracle.LockFree}, void("add", lockedAdd))
	armed := func(terms ...config.Term) result.Case {
		return run(t, s, config.Settings{Program: each("add", "add", "add"), Armed: []config.Armed{{Name: "toy/add.add", Terms: terms}}})
	}
	term := func(count int, action config.TermAction) config.Term {
		return config.Term{Count: count, Chance: 1, Action: action, Nanos: 1e9}
	}
	requireKind(t, result.Blocked, armed(term(1, config.TermKill)))
	requireKind(t, result.Blocked, armed(term(1, config.TermStall)))
	requireKind(t, result.Panic, armed(term(2, config.TermOff), term(-1, config.TermPanic)))
	requireKind(t, result.FaultNeverFired, armed(term(3, config.TermOff), term(-1, config.TermPanic)))
	requirePass(t, armed(term(-1, config.TermOff)))
	requireKind(t, result.Blocked, armed(term(1, config.TermSleep)))
	s = bind(t, toySpec{}, void("add", lockedAdd))
	slept := armed(term(2, config.TermSleep))
	requirePass(t, slept)
	assert.EqualValues(t, 2*slept.Schedules, slept.Faults[0].Count, "the count starts again with each schedule")
}

func TestSweepStrikesEveryFailpoint(t *testing.T) {
	report := run(t, builtIn(t, "queue/michael-scott"), config.Settings{Strategy: config.Sweep, Schedules: 6000})
	requirePass(t, report)
	for _, f := range report.Failpoints {
		assert.Positive(t, f.Kills, f.Name)
		assert.Positive(t, f.Stalls, f.Name)
	}
	requireKind(t, result.Blocked, run(t, builtIn(t, "set/fine"), config.Settings{Strategy: config.Sweep, Claim: oracle.LockFree}))
}

func TestDrainRespectsASingleConsumerThatDied(t *testing.T) {
	s := bind(t, toySpec{Model: oracle.Queue(1), Roles: []subject.Role{{Ops: []string{"enqueue"}, Max: 1}, {Ops: []string{"dequeue"}, Max: 1}}},
		toyOp{Name: "enqueue", Do: func(s *toy, c subject.Call) oracle.Result {
			return oracle.OK(s.a.CompareAndSwap("fill", 0, c.Value))
		}},
		toyOp{Name: "dequeue", Do: func(s *toy, _ subject.Call) oracle.Result {
			if s.b.Add("enter", 1) > 1 {
				panic("two consumers")
			}
			defer s.b.Add("leave", -1)
			value := s.a.Swap("empty", 0)
			return oracle.Pair(value, value != 0)
		}})
	requirePass(t, run(t, s, config.Settings{Faults: kill(0, "*")}))
}
