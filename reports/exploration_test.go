package reports_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/reports"
)

func ordinaryTest(name string) result.Case {
	const pkg = "example.com/pool"
	return result.Case{Scenario: pkg, Subject: pkg, Name: name, Test: true, Expect: oracle.Pass, Verdict: oracle.Pass, Schedules: 300}
}

func channelDeadlock() *result.Failure {
	at := func(line int) *result.Position { return &result.Position{File: "pool/pool.go", Line: line} }
	return &result.Failure{
		Subject: "example.com/pool", Verdict: oracle.Progress, Kind: result.Deadlock, Cause: "deadlock Pool.work", Seed: 1, Schedule: 3,
		Reason: "deadlocks: G1 (TestClose) waits to lock p.mu, for G2 (Pool.work), which waits to send on p.results",
		Trace: &result.Trace{
			Threads: []string{"G1", "G2"},
			Goroutines: []result.Goroutine{
				{Function: "TestClose", Waits: "waits to lock p.mu", For: []int{1}, Stack: []result.Frame{{Function: "Pool.Close", Position: at(30)}}},
				{Function: "Pool.work", Started: at(12), Waits: "waits to send on p.results", Stack: []result.Frame{{Function: "Pool.work", Position: at(21)}}},
			},
			Events: []result.Event{
				{Type: result.StepEvent, Thread: 1, Call: -1, Step: 4, Text: "lock p.mu", File: "pool/pool.go", Line: 20},
				{Type: result.FaultEvent, Thread: -1, Call: -1, Step: 4, Text: "timer fires after 1s"},
				{Type: result.ParkedEvent, Thread: 1, Call: -1, Step: 5, Text: "waits to send on p.results", File: "pool/pool.go", Line: 21, Blame: true},
				{Type: result.ParkedEvent, Thread: 0, Call: -1, Step: 6, Text: "waits to lock p.mu", File: "pool/pool.go", Line: 30, Blame: true},
			},
			Source: map[string]string{
				"pool/pool.go:20": "\tp.mu.Lock()", "pool/pool.go:21": "\tp.results <- job()",
				"pool/pool.go:29": "func (p *Pool) Close() {", "pool/pool.go:30": "\tp.mu.Lock()", "pool/pool.go:31": "\tclose(p.results)",
			},
		},
	}
}

// exploration has 200 tests: two that share a deadlock, one that skips itself, and plain ones.
func exploration() *reports.Result {
	closing, draining, skipped := ordinaryTest("TestClose"), ordinaryTest("TestDrain"), ordinaryTest("TestWindows")
	closing.Add(channelDeadlock())
	closing.Add(&result.Failure{Subject: closing.Subject, Verdict: oracle.Safety, Kind: result.Panic, Cause: "panic", Reason: "panics: 100%,\n::sure"})
	draining.Add(channelDeadlock())
	skipped.Verdict, skipped.Kind, skipped.Reason = oracle.Inconclusive, result.Skipped, "skips itself"
	cases := []result.Case{closing, draining, skipped}
	for len(cases) < 200 {
		cases = append(cases, ordinaryTest(fmt.Sprint("TestPlain", len(cases)-3)))
	}
	r := resultOf(cases...)
	r.Survey, r.Problems = true, []string{"broken.go:3:1: undefined: x"}
	return r
}

func TestAnExplorationInText(t *testing.T) {
	r := exploration()
	r.Cases = r.Cases[:5]
	var text strings.Builder
	require.NoError(t, reports.Text(&text, r, reports.TextOptions{}))
	golden(t, "exploration.txt", text.String())
}

func TestAnnotationsNameEachCauseOnce(t *testing.T) {
	var text strings.Builder
	require.NoError(t, reports.Annotations(&text, exploration(), ""))
	lines := slices.Collect(strings.Lines(text.String()))
	require.Len(t, lines, 2, "a message stays on its line, whatever it holds")
	assert.True(t, strings.HasPrefix(lines[0], "::error file=pool/pool.go,line=30,title=chaos%3A TestClose::"), lines[0])
	assert.Contains(t, lines[1], "100%25")
}
