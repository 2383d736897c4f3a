package explore_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/heap"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

func TestDataRace(t *testing.T) {
	read := void("read", func(s *toy) {
		if s.a.Load("check") == 1 {
			s.plain.Read("read")
		}
	})
	s := bind(t, toySpec{}, read,
		void("publish", func(s *toy) {
			s.plain.Write("write", 1)
			s.a.Store("publish", 1)
		}),
		void("early", func(s *toy) {
			s.a.Store("publish", 1)
			s.plain.Write("write", 1)
		}))
	requirePass(t, run(t, s, config.Settings{Program: each("publish", "read", "read")}))
	report := run(t, s, config.Settings{Program: each("early", "read")})
	requireKind(t, result.DataRace, report)
	assert.Regexp(t, `T\d's \w+ of plain at safety_test.go:\d+ races with T\d's \w+ of plain at safety_test.go:\d+`, report.Reason)
}

func TestInvariantIsCheckedBetweenSteps(t *testing.T) {
	ordered := toySpec{Invariant: func(s *toy) error {
		if s.a.Load("") < s.b.Load("") {
			return errors.New("b is ahead")
		}
		return nil
	}}
	s := bind(t, ordered,
		void("a-first", func(s *toy) { s.a.Add("a", 1); s.b.Add("b", 1) }),
		void("b-first", func(s *toy) { s.b.Add("b", 1); s.a.Add("a", 1) }))
	for _, strategy := range []string{config.Portfolio, config.Exhaustive} {
		requirePass(t, run(t, s, config.Settings{Program: each("a-first", "a-first"), Strategy: strategy}))
		requireKind(t, result.Invariant, run(t, s, config.Settings{Program: each("a-first", "b-first"), Strategy: strategy}))
	}
}

func TestInvariantThatLocksSkipsCriticalSections(t *testing.T) {
	equal := toySpec{Invariant: func(s *toy) error {
		s.left.Lock("")
		defer s.left.Unlock("")
		if s.a.Load("") != s.b.Load("") {
			return errors.New("unequal")
		}
		return nil
	}}
	s := bind(t, equal, void("half", lockedAdd), void("both", func(s *toy) {
		s.left.Lock("lock")
		s.a.Add("a", 1)
		s.b.Add("b", 1)
		s.left.Unlock("unlock")
	}))
	requirePass(t, run(t, s, config.Settings{Program: each("both", "both")}))
	requireKind(t, result.Invariant, run(t, s, config.Settings{Program: each("both", "half")}))
}

type box struct {
	pool heap.Pool[atomic.Int]
	kept atomic.Pointer[atomic.Int]
}

// withNode is a subject whose one operation allocates a node and then does something with it.
func withNode(t *testing.T, stable bool, then func(*box, *atomic.Int)) *workload.Subject {
	t.Helper()
	s, err := workload.Bind(subject.Spec[*box]{
		Name: "box", Workload: subject.Workload{Threads: 1, Ops: 1},
		New:     func(subject.Env) *box { return &box{pool: heap.Pool[atomic.Int]{TypeStable: stable}} },
		Reclaim: subject.Reclaim[*box]{Bound: func(subject.Env) int { return 2 }},
		Ops: []subject.Op[*box]{{Name: "use", Do: func(b *box, _ subject.Call) oracle.Result {
			then(b, b.pool.Allocate("allocate"))
			return oracle.Void()
		}}},
	})
	require.NoError(t, err)
	return s
}

func TestManagedHeap(t *testing.T) {
	free := func(b *box, n *atomic.Int) { b.pool.Free("free", n) }
	retire := func(b *box, n *atomic.Int) { b.pool.Retire("retire", n) }
	useAfter := func(b *box, n *atomic.Int) { free(b, n); n.Load("load") }
	twice := func(b *box, n *atomic.Int) { free(b, n); free(b, n) }
	for name, c := range map[string]struct {
		stable   bool
		then     func(*box, *atomic.Int)
		settings config.Settings
		kind     result.Kind
	}{
		"freed":                  {then: free},
		"kept":                   {then: func(b *box, n *atomic.Int) { b.kept.Store("keep", n) }},
		"used after free":        {then: useAfter, kind: result.UseAfterFree},
		"type-stable":            {then: useAfter, stable: true},
		"freed twice":            {then: twice, kind: result.DoubleFree},
		"stable and freed twice": {then: twice, stable: true, kind: result.DoubleFree},
		"lost":                   {then: func(*box, *atomic.Int) {}, kind: result.Unfreed},
		"retired":                {then: retire, kind: result.Unfreed},
		"within the bound":       {then: retire, settings: config.Settings{Ops: 2, Garbage: oracle.GarbageBounded}},
		"over the bound":         {then: retire, settings: config.Settings{Ops: 3, Garbage: oracle.GarbageBounded}, kind: result.Unbounded},
		"in a dead hand":         {then: free, settings: config.Settings{Faults: kill(1, "free"), Garbage: oracle.GarbageNone}},
		"retired by the dead":    {then: retire, settings: config.Settings{Faults: kill(1, "return"), Garbage: oracle.GarbageNone}, kind: result.Unfreed},
	} {
		t.Run(name, func(t *testing.T) {
			report := run(t, withNode(t, c.stable, c.then), c.settings)
			if requireKind(t, c.kind, report); name == "in a dead hand" {
				assert.Equal(t, 1, report.Penalties[0].InHand)
			}
		})
	}
}

func TestFinalizersRunOnlyAfterTheLastUse(t *testing.T) {
	for _, strategy := range []string{config.Portfolio, config.Exhaustive} {
		settings := config.Settings{Strategy: strategy, Threads: 1, Ops: 1}
		assert.Equal(t, oracle.Safety, run(t, builtIn(t, "finalizer/early"), settings).Verdict)
		requirePass(t, run(t, builtIn(t, "finalizer/keepalive"), settings))
	}
	// More objects than the collector keeps track of.
	requirePass(t, run(t, builtIn(t, "finalizer/keepalive"), config.Settings{Threads: 16, Ops: 40, Strategy: config.PCT, Schedules: 40}))
}

func TestAKilledThreadKeepsWhatItHoldsAlive(t *testing.T) {
	guarded := func(cleared bool) toyOp {
		return void("guard", func(s *toy) {
			held := new([2]int)
			heap.SetFinalizer(held, func(*[2]int) { panic("leaked") })
			// This one's last use is in the same step, so the search tries a collection there.
			heap.SetFinalizer(new([2]int), func(*[2]int) {})
			if s.a.Add("work", 1); cleared {
				heap.SetFinalizer(held, nil)
			}
		})
	}
	settings := config.Settings{Faults: kill(0, "work")}
	requirePass(t, run(t, bind(t, toySpec{}, guarded(true)), settings))
	requireKind(t, result.Panic, run(t, bind(t, toySpec{}, guarded(false)), settings))
}

func TestBoundedGarbageGetsARunLongEnoughToBreakIt(t *testing.T) {
	settings := config.Settings{Garbage: oracle.GarbageBounded, Faults: kill(0, "read.*"), Schedules: 100}
	requireKind(t, result.Unbounded, run(t, builtIn(t, "register/epoch"), settings))
	requirePass(t, run(t, builtIn(t, "register/hazard"), settings))
	settings.Ops = 2
	assert.Contains(t, run(t, builtIn(t, "register/epoch"), settings).Notes[0], "too few calls")
}

func TestADrainThatEndsByWaitingIsNoPartOfAConflict(t *testing.T) {
	refuses := toyOp{Name: "enqueue", Do: func(s *toy, _ subject.Call) oracle.Result { return oracle.OK(s.a.Load("load") != 0) }}
	takes := toyOp{Name: "take", Do: func(s *toy, _ subject.Call) oracle.Result {
		for s.a.Load("poll") == 0 {
			s.asked++
		}
		return oracle.Value(1)
	}}
	program := [][]config.Call{{{Op: "enqueue", Args: []int{1}}}}
	report := run(t, bind(t, toySpec{Model: oracle.Queue(0)}, refuses, takes), config.Settings{Program: program})
	requireKind(t, result.NotLinearizable, report)
	require.Empty(t, report.Failure.Trace.Loops)
	for _, event := range report.Failure.Trace.Events {
		require.Equal(t, 1, event.Thread, event.Text)
	}
}
