package strategy_test

import (
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/strategy"
)

// stage runs threads 1, 2, … under a strategy, with nothing else in the way.
type stage struct {
	strategy.Strategy
	run *sched.Run
	op  *sched.Op
	// order holds a digit for the thread of each step.
	order []byte
	x, y  int
}

type body func(*stage)

func (s *stage) Arrive(*sched.Thread)                   {}
func (s *stage) Picked(*sched.Thread)                   {}
func (s *stage) Used(*sched.Thread, *sched.Finalizable) {}
func (s *stage) Idle()                                  { s.run.Stop() }
func (s *stage) Choose(_ *sched.Thread, n int) int      { return s.Strategy.Choose(n) }

func (s *stage) Pick(ready []*sched.Thread) *sched.Thread {
	// Starting a thread is no step, and would blur the odds.
	if i := slices.IndexFunc(ready, func(t *sched.Thread) bool { return t.Site == nil }); i >= 0 {
		return ready[i]
	}
	t := s.Strategy.Pick(ready)
	s.order = append(s.order, byte('0'+t.ID))
	return t
}

// call makes the steps of f one operation.
func (s *stage) call(f func()) {
	t := sched.Current()
	t.Call = max(t.Call, 0)
	t.Begin(s.op)
	f()
	t.Returned = true
}

// idle takes steps that touch nothing shared.
func idle(steps int) {
	for private := make([]int, steps); len(private) > 0; private = private[1:] {
		sched.Step("idle", sched.Load, unsafe.Pointer(&private[0]))
	}
}

func busy(steps int) body { return func(s *stage) { s.call(func() { idle(steps) }) } }

const trials = 1000

// share returns the part of the seeds on which the threads did what is wanted.
func share(picker strategy.Strategy, setup strategy.Setup, wanted func(*stage) bool, threads ...body) float64 {
	s, hits := &stage{Strategy: picker, op: sched.NewOp("op")}, 0
	s.run, setup.Threads = sched.NewRun(s), len(threads)
	defer s.run.Close()
	for seed := range uint64(trials) {
		s.order, s.x, s.y, setup.Seed = nil, 0, 0, seed
		s.Start(setup)
		s.run.Execute(sched.Settings{}, func(main *sched.Thread) {
			for _, thread := range threads {
				s.run.Spawn(main, func(*sched.Thread) { thread(s) })
			}
		})
		if s.run.Unwind(); wanted(s) {
			hits++
		}
	}
	return float64(hits) / trials
}

// requireBeatsRandom checks that a strategy does at least so often what a random choice hardly does.
func requireBeatsRandom(t *testing.T, name string, least float64, setup strategy.Setup, wanted func(*stage) bool, threads ...body) {
	t.Helper()
	require.GreaterOrEqual(t, share(strategy.New(name), setup, wanted, threads...), least)
	require.Less(t, share(strategy.New(config.Random), setup, wanted, threads...), least/4)
}

func orderHas(part string) func(*stage) bool {
	return func(s *stage) bool { return strings.Contains(string(s.order), part) }
}

func TestRandomPicksEveryThreadEquallyOften(t *testing.T) {
	for _, first := range []byte("123") {
		goesFirst := func(s *stage) bool { return s.order[0] == first }
		assert.InDelta(t, 1.0/3, share(strategy.New(config.Random), strategy.Setup{}, goesFirst, busy(2), busy(2), busy(2)), 0.05)
	}
	assert.InDelta(t, 1.0/8, share(strategy.New(config.Random), strategy.Setup{}, orderHas("1112"), busy(3), busy(1)), 0.03)
}

// The paper promises 1/(n·k^(d-1)) for a bug of depth d: 1/2 for this one, if no priority drops first.
func TestPCTFindsAnOrderingOfDepthOne(t *testing.T) {
	requireBeatsRandom(t, config.PCT, 0.25, strategy.Setup{Calls: 20}, orderHas(strings.Repeat("1", 20)+"2"), busy(20), busy(1))
}

func TestPCTPreemptsALongRun(t *testing.T) {
	middle := orderHas(strings.Repeat("1", 8) + strings.Repeat("2", 8) + "1")
	requireBeatsRandom(t, config.PCT, 0.02, strategy.Setup{Calls: 4}, middle, busy(20), busy(8))
}

// A step that conflicts with nothing keeps its priority, so it comes last of 11 with odds of 1/11, not 1/1024.
func TestPOSDelaysAnIndependentStep(t *testing.T) {
	last := orderHas(strings.Repeat("1", 10) + "2")
	requireBeatsRandom(t, config.POS, 0.07, strategy.Setup{}, last, busy(10), busy(1))

	writer := func(s *stage) {
		for range 10 {
			atom.Add("write", &s.x, 1)
		}
	}
	reader := func(s *stage) { atom.Load("read", &s.x) }
	assert.Less(t, share(strategy.New(config.POS), strategy.Setup{}, last, writer, reader), 0.01, "a conflict draws the priority again")
}

func TestLockstepTakesTurns(t *testing.T) {
	inStep := orderHas(strings.Repeat("123", 8))
	requireBeatsRandom(t, config.Lockstep, 1, strategy.Setup{}, inStep, busy(20), busy(20), busy(20))
	assert.Less(t, share(strategy.New(config.Lockstep), strategy.Setup{Jitter: 2}, inStep, busy(20), busy(20), busy(20)), 0.01)
}

func increment(s *stage) (lost int) {
	s.call(func() {
		for old := atom.Load("load", &s.x); !atom.CompareAndSwap("swap", sched.CAS, &s.x, old, old+1); old = atom.Load("load", &s.x) {
			lost++
		}
	})
	return lost
}

func TestStarveBeatsItsVictimAtEveryCAS(t *testing.T) {
	victim := func(s *stage) { s.y = increment(s) }
	rival := func(s *stage) {
		for range 20 {
			increment(s)
		}
	}
	requireBeatsRandom(t, config.Starve, 1, strategy.Setup{Victim: 1}, func(s *stage) bool { return s.y >= 10 }, victim, rival)
}

func TestAmbushHoldsACallWhileOthersMakeSeveral(t *testing.T) {
	// The victim's CAS succeeds although the word has been through four values and back.
	victim := func(s *stage) {
		s.call(func() {
			old, before := atom.Load("load", &s.x), s.y
			if atom.CompareAndSwap("swap", sched.CAS, &s.x, old, old) && s.y >= before+4 {
				s.y = -100
			}
		})
	}
	rival := func(s *stage) {
		for i := range 8 {
			s.call(func() { idle(3); atom.Store("store", &s.x, (i+1)%4); s.y++ })
		}
	}
	requireBeatsRandom(t, strategy.Ambush, 0.02, strategy.Setup{}, func(s *stage) bool { return s.y < 0 }, victim, rival)
}

func TestClashLetsEveryCallReadBeforeAnyWrites(t *testing.T) {
	racy := func(s *stage) {
		s.call(func() { idle(4); atom.Store("store", &s.x, atom.Load("load", &s.x)+1) })
	}
	requireBeatsRandom(t, strategy.Clash, 0.36, strategy.Setup{}, func(s *stage) bool { return s.x == 1 }, racy, racy, racy)
}

func TestLingerHoldsACallBetweenTwoReads(t *testing.T) {
	reader := func(s *stage) {
		s.call(func() { s.y = -atom.Load("load", &s.x) + atom.Load("again", &s.x) })
	}
	writer := func(s *stage) {
		for range 4 {
			s.call(func() { idle(3); atom.Add("add", &s.x, 1) })
		}
	}
	requireBeatsRandom(t, strategy.Linger, 0.07, strategy.Setup{}, func(s *stage) bool { return s.y >= 2 }, reader, writer)
}

func TestThePortfolioOpensWithAllItsMainStrategies(t *testing.T) {
	assert.Equal(t, []string{"clash", "random", "pos", "linger", "ambush"}, strategy.NewPortfolio()[strategy.Opening][:5])
}

func TestPileupGathersThreadsAtOneFailpoint(t *testing.T) {
	// x counts those that have checked and not yet acted.
	waiter := func(s *stage) {
		s.call(func() {
			idle(1)
			s.x++
			sched.Step("act", sched.Store, nil)
			s.x--
		})
	}
	waker := func(s *stage) { s.call(func() { idle(12); s.y = s.x }) }
	requireBeatsRandom(t, strategy.Pileup, 0.05, strategy.Setup{}, func(s *stage) bool { return s.y == 3 }, waiter, waiter, waiter, waker)
}

func TestSerialSwitchesOnlyWhenItMust(t *testing.T) {
	whole := func(s *stage) bool { return len(slices.Compact(s.order)) == 3 }
	requireBeatsRandom(t, strategy.Serial, 1, strategy.Setup{}, whole, busy(4), busy(4), busy(4))
}

func TestAScriptSkipsTurnsThatCannotBeTaken(t *testing.T) {
	script := &strategy.Script{
		Turns: []result.Turn{{2, 0, 2}, {7, 0, 1}, {1, 0, 9}, {2, 0, 1}}, Choices: []int{5}, Tail: strategy.New(config.Random),
	}
	chooser := func(s *stage) { s.call(func() { idle(3); s.x = sched.Current().Choose(3) }) }
	followed := func(s *stage) bool { return string(s.order) == "221112" && s.x == 2 }
	assert.Equal(t, 1.0, share(script, strategy.Setup{}, followed, chooser, busy(3)))
}

func TestEveryNameOfTheTableHasAStrategy(t *testing.T) {
	for _, names := range strategy.NewPortfolio() {
		require.NotEmpty(t, names)
		for _, name := range names {
			assert.NotNil(t, strategy.New(name), name)
		}
	}
	assert.Equal(t, []string{"portfolio", "lockstep", "pct", "pos", "random", "starve", "exhaustive", "sweep"}, strategy.Names())
}
