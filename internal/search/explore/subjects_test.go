package explore_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/sync"
	"github.com/chaos/chaos/internal/catalogue"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// toy is the shared memory of the small subjects that these tests make up.
type toy struct {
	a, b        atomic.Int
	plain       atomic.Plain[int]
	left, right sync.Mutex
	// The scheduler sees nothing of these.
	asked, answered int
}

type toySpec = subject.Spec[*toy]

type toyOp = subject.Op[*toy]

// void is an operation outside any model.
func void(name string, do func(*toy)) toyOp {
	return toyOp{Name: name, Unmodelled: true, Do: func(s *toy, _ subject.Call) oracle.Result {
		do(s)
		return oracle.Void()
	}}
}

func bind(t *testing.T, spec toySpec, ops ...toyOp) *workload.Subject {
	t.Helper()
	spec.Name, spec.Ops, spec.New = "toy", ops, func(subject.Env) *toy { return new(toy) }
	s, err := workload.Bind(spec)
	require.NoError(t, err)
	return s
}

func builtIn(tb testing.TB, name string) *workload.Subject {
	tb.Helper()
	entry, ok := catalogue.Find(name)
	require.True(tb, ok, name)
	return entry.Subject
}

// each gives every thread one call, of an operation that takes no arguments.
func each(ops ...string) (program [][]config.Call) {
	for _, op := range ops {
		program = append(program, []config.Call{{Op: op}})
	}
	return program
}

func kill(thread int, at string) []faults.Fault {
	return []faults.Fault{{Do: faults.Kill, Thread: thread, At: at}}
}

// run searches, by default a few hundred schedules, and checks that any failure replays.
func run(t *testing.T, s *workload.Subject, settings config.Settings) result.Case {
	t.Helper()
	if settings.Schedules == 0 && settings.Strategy != config.Exhaustive {
		settings.Schedules = 300
	}
	return runCase(t, explore.Case{Subject: s, Settings: settings, Seed: 1})
}

func runCase(t *testing.T, c explore.Case) result.Case {
	t.Helper()
	report, err := explore.Run(t.Context(), c)
	require.NoError(t, err)
	if f := report.Failure; f != nil && f.Verdict != oracle.Inconclusive {
		again, err := explore.Replay(t.Context(), c.Subject, f)
		require.NoError(t, err)
		require.NotNil(t, again.Failure, "the failure does not replay: %s", again.Reason)
		require.Equal(t, f.Digest, again.Failure.Digest)
		require.Equal(t, f.Trace.Events, again.Failure.Trace.Events)
		require.Equal(t, f.Plan.Path, again.Failure.Plan.Path)
	}
	return report
}

func requireKind(t *testing.T, kind result.Kind, report result.Case) {
	t.Helper()
	require.Equal(t, kind, report.Kind, report.Reason)
	require.Equal(t, kind.Verdict(), report.Verdict)
}

func requirePass(t *testing.T, report result.Case) {
	t.Helper()
	requireKind(t, "", report)
}
