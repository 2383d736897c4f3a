package session

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pingcap/failpoint"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/command/store"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

func load(t *testing.T, text string, options Options) *Batch {
	t.Helper()
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("s.yaml", []byte(text), 0o666))
	batch, err := Load([]string{"s"}, options)
	require.NoError(t, err)
	return batch
}

func names(b *Batch) (all []string) {
	for _, c := range b.Cases {
		all = append(all, c.Name)
	}
	return all
}

func TestCode(t *testing.T) {
	passed := result.Case{Verdict: oracle.Pass}
	caught := result.Case{Expect: oracle.Leak, Verdict: oracle.Leak}
	missed := result.Case{Expect: oracle.Leak, Verdict: oracle.Pass}
	other := result.Case{Expect: oracle.Leak, Verdict: oracle.Safety}
	unsure := result.Case{Expect: oracle.Leak, Verdict: oracle.Inconclusive}
	code := func(cases ...result.Case) exit.Code { return (&Output{}).judge(&result.Result{Cases: cases}) }

	assert.Equal(t, exit.OK, code(passed, caught))
	assert.Equal(t, exit.Unexpected, code(passed, missed))
	assert.Equal(t, exit.Unexpected, code(unsure, other, unsure))
	assert.Equal(t, exit.Inconclusive, code(unsure, passed))
	assert.Equal(t, exit.Interrupted, (&Output{}).judge(&result.Result{Interrupted: true, Cases: []result.Case{other}}))
}

func TestASurveyFailsOnlyOnViolationsAndChosenRemarks(t *testing.T) {
	passed, unsure := result.Case{Verdict: oracle.Pass}, result.Case{Verdict: oracle.Inconclusive}
	remark := func(kinds ...result.Kind) (c result.Case) {
		for _, kind := range kinds {
			c.Add(&result.Failure{Verdict: kind.Verdict(), Kind: kind})
		}
		return c
	}
	code := func(failOn string, cases ...result.Case) exit.Code {
		return (&Output{FailOn: []string{failOn}}).judge(&result.Result{Survey: true, Cases: cases})
	}
	assert.Equal(t, exit.OK, code("", passed, unsure, remark(result.Idle)))
	assert.Equal(t, exit.Inconclusive, code("", unsure))
	assert.Equal(t, exit.Inconclusive, code(""))
	assert.Equal(t, exit.Inconclusive, code(unexplored, passed, unsure))
	assert.Equal(t, exit.OK, code("timing", remark(result.Idle)))
	assert.Equal(t, exit.Unexpected, code("", remark(result.Idle, result.Panic)))
	broken := &result.Result{Survey: true, Cases: []result.Case{passed}, Problems: []string{"does not build"}}
	assert.Equal(t, exit.Usage, (&Output{}).judge(broken))

	both := remark(result.Timing, result.Idle)
	Output{FailOn: []string{"idle"}}.Promote(&both)
	assert.Equal(t, oracle.Leak, both.Verdict)
	assert.Equal(t, result.Idle, both.Kind)
	assert.Len(t, both.Causes, 2)
}

func TestAFlagOverridesTheFile(t *testing.T) {
	const text = `
subject: counter/cas
schedules: 5
cases:
  - {threads: 2, ops: 2, strategy: exhaustive, preemptions: 1}
  - {program: [[read]], strategy: lockstep, jitter: 1}`
	batch := load(t, text, Options{Seed: 9, Workers: 3, Schedules: 7, Threads: 4, Ops: 5, Strategy: config.PCT})
	assert.Equal(t, config.Settings{Schedules: 7, Threads: 4, Ops: 5, Strategy: config.PCT}, batch.Cases[0].Settings)
	assert.Equal(t, config.Settings{Schedules: 7, Program: [][]config.Call{{{Op: "read"}}}, Strategy: config.PCT}, batch.Cases[1].Settings)
	assert.Equal(t, []int{9, 3}, []int{int(batch.Cases[1].Seed), batch.Cases[1].Workers})
	assert.Equal(t, []string{"--threads or --ops gave way to the program or the roles of 1 case"}, batch.Notes)

	batch = load(t, text, Options{Preemptions: new(3)})
	assert.Equal(t, new(3), batch.Cases[0].Settings.Preemptions)
	assert.Nil(t, batch.Cases[1].Settings.Preemptions)
	assert.Empty(t, batch.Notes)
}

func TestSelectingCases(t *testing.T) {
	const text = `cases: [{subject: counter/cas}, {subject: counter/cas}, {subject: counter/cas, name: mine}, {subject: counter/racy, name: Mine}]`
	for given, want := range map[string][]string{
		"counter/cas":    {"counter/cas", "counter/cas #2"},
		"Counter/CAS #2": {"counter/cas #2"},
		"mine":           {"mine"},
		"counter/racy":   {"Mine"},
	} {
		assert.Equal(t, want, names(load(t, text, Options{Case: given})), given)
	}
}

func TestEachCaseGetsTheTermsOfItsOwnSubject(t *testing.T) {
	const name = "counter/cas/increment.cas"
	require.NoError(t, failpoint.Enable(name, "pause"))
	t.Cleanup(func() { require.NoError(t, failpoint.Disable(name)) })

	batch := load(t, "cases: [{subject: counter/locked}, {subject: counter/cas}]", Options{})
	assert.Empty(t, batch.Cases[0].Settings.Armed)
	require.Len(t, batch.Cases[1].Settings.Armed, 1)
	assert.Equal(t, name, batch.Cases[1].Settings.Armed[0].Name)
}

func TestAFailureOfTheToolLosesNoOtherCase(t *testing.T) {
	batch := load(t, "{subject: counter/cas, schedules: 5, cases: [{name: a}, {name: b}, {name: c}]}", Options{})
	res, err := batch.Run(t.Context(), func(ctx context.Context, c explore.Case) (result.Case, error) {
		if c.Name == "b" {
			return result.Case{}, errors.New("a bug")
		}
		return explore.Run(ctx, c)
	}, nil, io.Discard)
	require.NoError(t, err)

	var text bytes.Buffer
	assert.Equal(t, exit.Inconclusive, (&Output{}).Finish(&text, res))
	assert.Contains(t, text.String(), "a bug")
	assert.Equal(t, []oracle.Verdict{oracle.Pass, oracle.Inconclusive, oracle.Pass},
		[]oracle.Verdict{res.Cases[0].Verdict, res.Cases[1].Verdict, res.Cases[2].Verdict})
}

func TestAReportGoesThroughALink(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.Symlink("target.md", "link.md"))
	require.NoError(t, Output{Markdown: "link.md"}.Finish(io.Discard, &result.Result{}))
	assert.FileExists(t, "target.md")
}

// replayEdited replays the failure file of format 1, after an edit.
func replayEdited(t *testing.T, edit func(*result.Failure)) (*result.Result, error) {
	failure, err := store.ReadFailure("../store/testdata/failure-v1.json")
	require.NoError(t, err)
	edit(failure)
	require.NoError(t, store.WriteFailure(filepath.Join(t.TempDir(), "f.json"), failure))
	return Replay(t.Context(), failure.File, nil)
}

func TestReplay(t *testing.T) {
	res, err := replayEdited(t, func(*result.Failure) {})
	require.NoError(t, err)
	assert.Equal(t, oracle.Progress, res.Cases[0].Verdict)
	assert.Empty(t, res.Cases[0].Notes)

	// The sound queue is the broken one with its mistake mended.
	res, err = replayEdited(t, func(f *result.Failure) { f.Subject = "queue/michael-scott" })
	require.NoError(t, err)
	assert.Equal(t, result.Diverged, res.Cases[0].Kind)
	assert.Regexp(t, `diverged at step \d`, res.Cases[0].Reason)

	_, err = replayEdited(t, func(f *result.Failure) { f.Plan.Calls[1][0].Op = "gone" })
	assert.ErrorContains(t, err, `f.json: plan: queue/no-helping has no operation "gone"`)
	assert.Equal(t, exit.Usage, exit.Of(err))
}

func TestTheBarDrawsOnlyOnATerminal(t *testing.T) {
	var screen bytes.Buffer
	NewBar(&screen).Show("label", 1, 2)
	assert.Empty(t, screen.String())

	bar := &Bar{out: &screen}
	bar.Show("two\nlines \x1b[2J"+strings.Repeat("x", 200), 1, 2)
	bar.Show("unknown total", 5, 0)
	bar.Clear()
	assert.Contains(t, screen.String(), "two lines")
	assert.Contains(t, screen.String(), "unknown total")
	assert.NotRegexp(t, "[\x1b\n]|[^\r]{81}", screen.String())
}
