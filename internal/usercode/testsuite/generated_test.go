//go:build slow

package testsuite_test

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/audit"
	"github.com/chaos/chaos/internal/usercode/testsuite"
	"github.com/chaos/chaos/oracle"
)

var (
	programs  = flag.Int("programs", 250, "how many programs to generate")
	rewritten = flag.Int("rewritten", 250, "how many of them to run as checks too")
)

func TestAgreesWithRealGoOnGeneratedPrograms(t *testing.T) {
	const size = 250
	explored, checked := comparison{beyond: map[int]int{}}, comparison{beyond: map[int]int{}}
	for from := 0; from < *programs; from += size {
		b := newBatch(t, from, min(from+size, *programs))
		if explored.add(t, b, b.explorer(t)); from < *rewritten {
			checked.add(t, b, b.checker(t))
		}
		t.Logf("explored %+v, checked %+v", explored, checked)
	}
	// A generator that lost its races or its sound programs would prove nothing.
	assert.Greater(t, 5*explored.racy, *programs)
	assert.Greater(t, 5*explored.sound, *programs)
	assert.Greater(t, explored.outcomes, *programs)
	assert.Zero(t, explored.refused)
	assert.LessOrEqual(t, 10*checked.refused, checked.programs)
}

// batch is some programs, and what real Go makes of them.
type batch struct {
	dir, source string
	texts       map[string]string
	sound, racy map[string]bool
	// outcomes holds lines of a program's name and what it saw.
	outcomes map[string]bool
}

const noteInFile = `package p

import ("fmt"; "os"; "testing")

func note(t *testing.T, outcome any) {
	f, _ := os.OpenFile(os.Getenv("OUTCOMES"), os.O_APPEND|os.O_WRONLY|os.O_CREATE, 0o666)
	fmt.Fprintln(f, t.Name(), outcome)
	f.Close()
}
`

func newBatch(t *testing.T, from, to int) *batch {
	b := &batch{source: preamble, texts: map[string]string{}, sound: map[string]bool{}, racy: map[string]bool{}}
	for i := from; i < to; i++ {
		name, dice := fmt.Sprint("TestP", i), rng.Source(rng.Mix(1, uint64(i)))
		b.texts[name], b.sound[name] = generate(name, &dice)
		b.source += b.texts[name]
	}
	b.dir = module(t, map[string]string{"p_test.go": b.source, "note_test.go": noteInFile})

	// One processor keeps a racy map from ending the process. The race detector shuffles its run queue.
	plain := exec.CommandContext(t.Context(), "go", "test", "-race", "-vet=off", "-cpu=1", "-count=8")
	plain.Dir, plain.Env = b.dir, append(os.Environ(), "OUTCOMES="+filepath.Join(b.dir, "plain"))
	report, _ := plain.CombinedOutput() // it fails for its races
	for _, found := range regexp.MustCompile(`--- FAIL: (\w+)`).FindAllStringSubmatch(string(report), -1) {
		b.racy[found[1]] = true
		require.False(t, b.sound[found[1]], "the generator is wrong:\n%s", b.texts[found[1]])
	}
	require.NotEmpty(t, b.racy, "%s", report)
	b.outcomes = linesOf(t, filepath.Join(b.dir, "plain"))
	return b
}

// engine searches the programs that a pattern picks, and returns their cases and all that they saw.
type engine func(pattern string, schedules int) ([]result.Case, map[string]bool)

// efforts holds the schedules of each round. A later one searches only for the outcomes that are still missing.
var efforts = []int{120, 2500, 25_000, 200_000}

func (b *batch) explorer(t *testing.T) engine {
	t.Setenv("OUTCOMES", filepath.Join(b.dir, "chaos"))
	return func(pattern string, schedules int) ([]result.Case, map[string]bool) {
		r := request(b.dir, ".")
		// A race does not cut a search short if it is known.
		r.Run, r.Settings.Schedules, r.Known = pattern, schedules, func(string, string) bool { return schedules > efforts[0] }
		return explore(t, r).Cases, linesOf(t, filepath.Join(b.dir, "chaos"))
	}
}

const noteInCounter = `package p

import ("fmt"; "testing"; "github.com/chaos/chaos"; "github.com/chaos/chaos/faults"; "github.com/chaos/chaos/oracle")

func note(t *testing.T, outcome any) { faults.Count(fmt.Sprintln(t.Name(), outcome)) }

func check(t *testing.T, program func(*testing.T)) {
	run := chaos.Op[int]{Name: "run", Do: func(int, chaos.Call) oracle.Result { program(t); return oracle.Void() }}
	chaos.Check(t, chaos.Spec[int]{New: func(chaos.Env) int { return 0 }, Ops: []chaos.Op[int]{run}}, chaos.Program("run"))
}
`

// checker runs each program as the one call of a check, and so on rewritten source, as an audit would.
func (b *batch) checker(t *testing.T) engine {
	source := regexp.MustCompile(`func Test(\w+)`).ReplaceAllString(b.source, "func Test$1(t *testing.T) { check(t, run$1) }\nfunc run$1")
	tests, err := audit.FindTests(t.Context(), audit.SuiteRequest{
		Dir: module(t, map[string]string{"p_test.go": source, "note_test.go": noteInCounter}), Packages: []string{"."},
	})
	require.NoError(t, err)
	reached := map[string]bool{}
	return func(pattern string, schedules int) (cases []result.Case, _ map[string]bool) {
		search := config.Search{Workers: 1, Settings: config.Settings{Schedules: schedules}}
		for _, test := range tests {
			if !regexp.MustCompile(pattern).MatchString(test.Name) {
				continue
			}
			found, err := test.Run(t.Context(), search)
			require.NoError(t, err, b.texts[test.Name])
			for _, counter := range found[0].Counters {
				reached[counter.Name] = true
			}
			found[0].Name = test.Name
			cases = append(cases, found[0])
		}
		return cases, reached
	}
}

// comparison counts what an engine has been through. A refused program does what it cannot control.
type comparison struct {
	programs, racy, sound, refused, outcomes int
	// beyond counts the outcomes that each effort left unreached.
	beyond map[int]int
}

func (total *comparison) add(t *testing.T, b *batch, search engine) {
	cases, reached := search("", efforts[0])
	require.Len(t, cases, len(b.texts))
	refused := map[string]bool{}
	for _, c := range cases {
		raced := slices.ContainsFunc(c.Findings(), func(f *result.Failure) bool { return f.Kind == result.DataRace })
		refused[c.Name] = slices.ContainsFunc(c.Findings(), func(f *result.Failure) bool { return f.Kind == result.Uncontrolled }) || c.Kind == result.Uncontrolled
		switch total.programs++; {
		case refused[c.Name]:
			total.refused++
		case b.racy[c.Name]:
			total.racy++
			assert.True(t, raced, "a race is missed, and the verdict is %s:\n%s", label(c), b.texts[c.Name])
		case b.sound[c.Name]:
			total.sound++
			assert.Equal(t, oracle.Pass, c.Verdict, "%s\n%s", c.Reason, b.texts[c.Name])
		}
	}
	missing := slices.DeleteFunc(slices.Collect(maps.Keys(b.outcomes)), func(outcome string) bool { return refused[programOf(outcome)] })
	total.outcomes += len(missing)
	for round, schedules := range efforts {
		if round > 0 && len(missing) > 0 {
			var patterns []string
			for _, outcome := range missing {
				patterns = append(patterns, testsuite.Pattern(programOf(outcome)))
			}
			_, reached = search(strings.Join(patterns, "|"), schedules)
		}
		missing = slices.DeleteFunc(missing, func(outcome string) bool { return reached[outcome] })
		total.beyond[schedules] += len(missing)
	}
	for _, outcome := range missing {
		t.Errorf("chaos never reaches %s%s", outcome, b.texts[programOf(outcome)])
	}
}

func programOf(outcome string) string { return strings.Fields(outcome)[0] }

func linesOf(t *testing.T, path string) map[string]bool {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	lines := map[string]bool{}
	for line := range strings.Lines(string(text)) {
		lines[line] = true
	}
	return lines
}
