package native

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/catalogue"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/guest/terms"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func builtIn(t *testing.T, name string, runs int, given ...faults.Fault) explore.Case {
	entry, found := catalogue.Find(name)
	require.True(t, found)
	return explore.Case{Subject: entry.Subject, Seed: 1, Settings: config.Settings{Schedules: runs, Faults: given}}
}

func mustRun(t *testing.T, c explore.Case) result.Case {
	t.Helper()
	out, err := Run(t.Context(), c)
	require.NoError(t, err)
	assert.True(t, out.Native)
	return out
}

func TestSoundSubjectsPassWithKillsAndStalls(t *testing.T) {
	for _, entry := range catalogue.All() {
		if entry.Broken {
			continue
		}
		c := builtIn(t, entry.Name, 15, faults.Fault{Do: faults.Kill, Chance: 0.02}, faults.Fault{Do: faults.Stall})
		out := mustRun(t, c)
		assert.Contains(t, []result.Kind{"", result.FaultNeverFired}, out.Kind, "%s %s", entry.Name, out.Reason)
	}
}

func TestBrokenSubjectsAreCaught(t *testing.T) {
	for _, name := range []string{"counter/racy", "set/naive-cas", "queue/shared-head-tail"} {
		out := mustRun(t, builtIn(t, name, 200_000))
		require.Equal(t, oracle.Safety, out.Verdict, name)
		assert.True(t, out.Failure.Native)
		assert.Nil(t, out.Failure.Plan)
		assert.NotEmpty(t, out.Failure.Details)
	}
}

func TestSubjectsThatBlockOrSpinEndAndLeaveNothingRunning(t *testing.T) {
	for _, name := range []string{"set/fine", "queue/no-helping"} {
		out := mustRun(t, builtIn(t, name, 50, faults.Fault{Do: faults.Kill}))
		assert.Equal(t, oracle.Pass, out.Verdict, name)
		assert.Positive(t, out.Faults[0].Count)
		assert.Empty(t, out.Notes)
	}
	spinning := builtIn(t, "cycle/naive", 5)
	spinning.Settings.Options = map[string]int{"min-loop": 1}
	out := mustRun(t, spinning)
	assert.Equal(t, notJudged, out.Kind)
	assert.Contains(t, out.Notes[0], "spinning or blocked")
}

// probe counts the calls that are under way.
type probe struct{ inside atomic.Int32 }

func probeCase(t *testing.T, change func(*subject.Spec[*probe])) explore.Case {
	spec := subject.Spec[*probe]{
		Name: "probe", New: func(subject.Env) *probe { return new(probe) },
		Ops: []subject.Op[*probe]{{Name: "visit", Do: func(p *probe, _ subject.Call) oracle.Result {
			p.inside.Add(1)
			defer p.inside.Add(-1)
			faults.Yield("inside")
			return oracle.Void()
		}}},
	}
	change(&spec)
	bound, err := workload.Bind(spec)
	require.NoError(t, err)
	return explore.Case{Subject: bound, Seed: 1, Settings: config.Settings{Schedules: 200}}
}

func TestObserversSeeOnlyAnObjectAtRest(t *testing.T) {
	atRest := func(p *probe) error {
		if p.inside.Load() != 0 {
			return errors.New("a call is under way")
		}
		return nil
	}
	c := probeCase(t, func(s *subject.Spec[*probe]) {
		s.Invariant, s.Final = atRest, atRest
		s.Ops[0].Verify = func(p *probe, _ subject.Call, _ oracle.Result) error { return atRest(p) }
	})
	c.Settings.Faults = []faults.Fault{{Do: faults.Kill, Chance: 0.02}}
	out := mustRun(t, c)
	assert.Equal(t, oracle.Pass, out.Verdict, out.Reason)
	assert.Contains(t, out.Notes[0], "overlapped no other")
}

func TestObserversThatObjectAreHeard(t *testing.T) {
	object := func(*probe) error { return errors.New("objection") }
	for want, change := range map[string]func(*subject.Spec[*probe]){
		"breaks its invariant: objection": func(s *subject.Spec[*probe]) { s.Invariant = object },
		"its invariant: objection":        func(s *subject.Spec[*probe]) { s.Final = object },
		"a wrong answer: objection": func(s *subject.Spec[*probe]) {
			s.Ops[0].Verify = func(p *probe, _ subject.Call, _ oracle.Result) error { return object(p) }
		},
	} {
		out := mustRun(t, probeCase(t, change))
		assert.Equal(t, oracle.Safety, out.Verdict)
		assert.Contains(t, out.Reason, want)
	}
}

func TestAGoroutineThatCannotBeFreedEndsTheSearch(t *testing.T) {
	release := make(chan struct{})
	defer close(release)
	c := probeCase(t, func(s *subject.Spec[*probe]) {
		s.Ops[0].Do = func(*probe, subject.Call) oracle.Result {
			<-release
			return oracle.Void()
		}
	})
	s := newSearch(c, 20*time.Millisecond)
	require.NoError(t, s.runAll(t.Context()))
	assert.Equal(t, result.Hang, s.out.Kind)
	assert.Equal(t, 1, s.out.Schedules)
}

func TestArmedFailpointsActInEachRun(t *testing.T) {
	const runs = 20
	for source, want := range map[string]struct {
		kind  result.Kind
		fired int64
	}{
		`1*return("kill")`:      {"", runs},
		`2*off->1*pause`:        {"", runs},
		`2*sleep("10us")`:       {"", 2 * runs},
		`100%3*return("stall")`: {"", 3 * runs},
		`0%return("kill")`:      {result.FaultNeverFired, 0},
		`1*off->1*panic`:        {result.Panic, 1},
		`return("spurious")`:    {notJudged, 0},
	} {
		c := builtIn(t, "counter/fetch-add", runs)
		c.Settings.Program = slices.Repeat([][]config.Call{{{Op: "increment"}, {Op: "increment"}}}, 2)
		armed, err := terms.Parse("counter/fetch-add/increment.return", source)
		require.NoError(t, err)
		c.Settings.Armed = []config.Armed{armed}
		out := mustRun(t, c)
		assert.Equal(t, want.kind, out.Kind, source)
		assert.Equal(t, want.fired, out.Faults[0].Count, source)
	}
}

func TestFaultsFireAsOftenAsTheySay(t *testing.T) {
	const runs = 10
	for fault, perRun := range map[faults.Fault]int64{
		{Chance: 1}: 6, {Chance: 1, Times: 2}: 2, {Chance: 1, Thread: 2}: 3, {Chance: 1, Hit: 3}: 2, {Hit: 2, Thread: 1}: 1, {Hit: 4}: 0, {}: 1,
	} {
		fault.Do, fault.At, fault.For = faults.Stall, "return", 1
		c := builtIn(t, "counter/fetch-add", runs, fault)
		c.Settings.Program = slices.Repeat([][]config.Call{slices.Repeat([]config.Call{{Op: "increment"}}, 3)}, 2)
		assert.Equal(t, runs*perRun, mustRun(t, c).Faults[0].Count, "%+v", fault)
	}
}

func TestWhatNeedsTheSchedulerIsNeverAPass(t *testing.T) {
	progress := builtIn(t, "counter/locked", 5)
	progress.Expect = oracle.Progress
	for want, c := range map[string]explore.Case{
		"a progress verdict needs": progress,
		"its mutate fault needs":   builtIn(t, "cycle/brent", 5, faults.Fault{Do: faults.Mutate, With: "splice"}),
		"its spurious fault needs": builtIn(t, "stack/llsc", 5, faults.Fault{Do: faults.Spurious}),
	} {
		out := mustRun(t, c)
		assert.Equal(t, oracle.Inconclusive, out.Verdict)
		assert.Contains(t, out.Reason, want)
	}
}

func TestOnlyAViolationThatRealGoroutinesShowCanBeMissed(t *testing.T) {
	for name, obstacle := range map[string]string{
		"finalizer/early": "its early finalizer needs the scheduler", "register/hazard-reread": "its use-after-free needs the scheduler",
		"counter/racy": "", "counter/cas": "",
	} {
		c := builtIn(t, name, 0)
		c.Expect = oracle.Safety
		assert.Equal(t, obstacle, Obstacle(t.Context(), c), name)
	}
}

func TestCancellingKeepsTheCounts(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	c := builtIn(t, "stack/treiber", 1000)
	c.Announce = func(schedule int) {
		if schedule == 3 {
			cancel()
		}
	}
	out, err := Run(ctx, c)
	require.NoError(t, err)
	assert.Equal(t, result.Interrupted, out.Kind)
	assert.Equal(t, 3, out.Schedules)
}
