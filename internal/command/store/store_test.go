package store

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/chaos/chaos/internal/command/textfile"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// The fixtures are what format 1 wrote. Every later build must go on reading them.
const (
	failureFixture = "testdata/failure-v1.json"
	resultFixture  = "testdata/result-v1.json"
)

func content(t testing.TB, path string) []byte {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return data
}

func fixture(t *testing.T) *result.Failure {
	failure, err := ReadFailure(failureFixture)
	require.NoError(t, err)
	failure.File = ""
	return failure
}

func TestFormatOneIsRead(t *testing.T) {
	failure := fixture(t)
	assert.Equal(t, "queue/no-helping", failure.Subject)
	assert.Equal(t, oracle.Progress, failure.Verdict)
	assert.Len(t, failure.Plan.Calls, 1+failure.Threads)
	assert.Equal(t, "kill", failure.Plan.Strikes[0].Do)
	assert.NotEmpty(t, failure.Trace.Events)

	res, err := ReadResult(resultFixture)
	require.NoError(t, err)
	assert.True(t, res.OK)
	assert.Equal(t, failure, res.Cases[0].Failure)
}

func TestFilesSurviveAShellRedirect(t *testing.T) {
	want := fixture(t)
	for _, e := range []interface{ Bytes([]byte) ([]byte, error) }{
		unicode.UTF8BOM.NewEncoder(), unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder(),
	} {
		redirect := func(path string) textfile.Text {
			raw, err := e.Bytes(bytes.ReplaceAll(content(t, path), []byte("\n"), []byte("\r\n")))
			require.NoError(t, err)
			return textfile.Decode(raw)
		}
		failure, err := parseFailure("", redirect(failureFixture))
		require.NoError(t, err)
		assert.Equal(t, want, failure)
		res, err := parseResult("", redirect(resultFixture))
		require.NoError(t, err)
		assert.Equal(t, want.Trace, res.Cases[0].Failure.Trace)
	}
}

func TestEveryCutSaysSo(t *testing.T) {
	whole := []byte(`{"format": 1, "reason": "nil→n1 \u00e9", "plan": {"fine": true, "turns": [[1, -2, 3]]}}`)
	for length := range whole {
		_, err := parseFailure("f.json", textfile.Decode(whole[:length]))
		assert.ErrorContains(t, err, "f.json is cut short", "%s", whole[:length])
	}
}

const head = `{"format": 1, "subject": "s", "verdict": "safety", `

var badFailures = map[string]string{
	"subject: counter/cas":                         "holds no JSON object",
	`{"verdict": "safety"}`:                        "no format number",
	`{"format": 2, "verdict": []}`:                 "the newer format 2",
	`{"format": 1}`:                                "has no verdict",
	`{"format": 1, "cases": []}`:                   "not a failure file",
	`{"format": 1, "verdict": "safety"}`:           "names no subject",
	"{\n\n]":                                       "f.json:3: not valid JSON",
	head + `"seed": 1} {}`:                         "not valid JSON",
	head + "\n" + `"seed": -1}`:                    "f.json:2: seed cannot be this number -1",
	head + "\n\"reason\": \"caf\xe9\"}":            "f.json:2: the text is not UTF-8",
	head + `"verdict": "pass"}`:                    `unknown verdict "pass"`,
	head + `"settings": {"threads": 257}}`:         "settings.threads is 257, outside 0 to 256",
	head + `"plan": {}}`:                           "threads in plan.calls is -1",
	head + `"trace": {"conflict": [0]}}`:           "trace.conflict",
	head + `"trace": {"calls": [{}]}}`:             "a thread in trace.calls",
	head + `"trace": {"events": [{"thread": 7}]}}`: "a thread in trace.events",

	head + `"plan": {"calls": [[], []], "victim": 2}}`:            "plan.victim is 2",
	head + `"plan": {"calls": [[], []], "choices": [-1]}}`:        "plan.choices is negative",
	head + `"plan": {"calls": [[], []], "turns": [[-1, 0, 1]]}}`:  "plan.turns",
	head + `"plan": {"calls": [[], []], "path": {"steps": [0]}}}`: "plan.path.steps",
}

var badResults = map[string]string{
	`{"format": 1}`:                    "has no cases",
	`{"format": 1, "verdict": "leak"}`: "is a failure file",
	`{"format": 3, "cases": {}}`:       "the newer format 3",
	`{"format": 1, "cases": [{`:        "is cut short",
	`{"format": 1, "cases": [{}]}`:     "case 1: unknown verdict",

	`{"format": 1, "cases": [{"verdict": "pass", "steps": -1}]}`:       "steps is negative",
	`{"format": 1, "cases": [{"verdict": "pass", "witnesses": [{}]}]}`: "a witness has no failure",
	`{"format": 1, "cases": [{"verdict": "leak", "failure": {}}]}`:     "names no subject",
}

func TestBadFilesAreExplained(t *testing.T) {
	for text, want := range badFailures {
		_, err := parseFailure("f.json", textfile.Decode([]byte(text)))
		assert.ErrorContains(t, err, want, text)
		assert.Equal(t, exit.Usage, exit.Of(err), text)
	}
	for text, want := range badResults {
		_, err := parseResult("r.json", textfile.Decode([]byte(text)))
		assert.ErrorContains(t, err, want, text)
		assert.Equal(t, exit.Usage, exit.Of(err), text)
	}
}

func TestAnyNameGetsASafeFileOfItsOwn(t *testing.T) {
	dir := t.TempDir()
	names := []string{"a/b", "a-b", "A B", "../../x", `C:\x`, "-rf", "", "\x00\n", "日本語", strings.Repeat("x", 500)}
	for _, name := range append(names, names...) {
		failure := fixture(t)
		failure.Scenario, failure.Case = name, name
		require.NoError(t, SaveFailure(dir, failure))
		assert.Equal(t, dir, filepath.Dir(failure.File))
		assert.Regexp(t, `^[a-z0-9_][a-z0-9_-]{0,99}\.json$`, filepath.Base(failure.File))

		read, err := ReadFailure(failure.File)
		require.NoError(t, err)
		assert.Equal(t, failure, read)
	}
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, entries, len(names))
}

func TestAFolderCanBeMoved(t *testing.T) {
	before, after := filepath.Join(t.TempDir(), "before"), filepath.Join(t.TempDir(), "after")
	witness, unsaved := fixture(t), fixture(t)
	witness.Seed, unsaved.File = 2, "../elsewhere.json"
	res := &result.Result{Cases: []result.Case{
		{Verdict: oracle.Progress, Failure: fixture(t), Witnesses: []result.Witness{{Failure: witness}}},
		{Verdict: oracle.Progress, Failure: unsaved},
	}}
	require.NoError(t, SaveFailures(before, &res.Cases[0]))
	require.NoError(t, WriteResult(before, res))
	assert.FileExists(t, witness.File, "writing the result must not change it")
	require.NoError(t, os.Rename(before, after))

	moved, err := ReadResult(after)
	require.NoError(t, err)
	assert.FileExists(t, moved.Cases[0].Failure.File)
	assert.Equal(t, filepath.Join(after, filepath.Base(witness.File)), moved.Cases[0].Witnesses[0].Failure.File)
	assert.Empty(t, moved.Cases[1].Failure.File)
}

func TestAFailedWriteLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, WriteFile(filepath.Join(dir, "taken", "file"), nil))
	assert.ErrorContains(t, WriteFile(filepath.Join(dir, "taken"), []byte("x")), "cannot write")
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}

// fuzzReader checks that a file is refused as bad input, or is read as what can be
// written and read again.
func fuzzReader[T any](f *testing.F, fixture string, bad map[string]string, parse func(string, textfile.Text) (*T, error)) {
	f.Add(content(f, fixture))
	for text := range bad {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		value, err := parse("f.json", textfile.Decode(data))
		if err != nil {
			require.Equal(t, exit.Usage, exit.Of(err))
			return
		}
		written, err := encode(value)
		require.NoError(t, err)
		_, err = parse("f.json", textfile.Decode(written))
		require.NoError(t, err)
	})
}

func FuzzFailure(f *testing.F) { fuzzReader(f, failureFixture, badFailures, parseFailure) }

func FuzzResult(f *testing.F) { fuzzReader(f, resultFixture, badResults, parseResult) }
