//go:build slow

package testsuite_test

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/testsuite"
	"github.com/chaos/chaos/oracle"
)

var programs = flag.Int("programs", 250, "how many programs to generate")

func TestAgreesWithRealGoOnGeneratedPrograms(t *testing.T) {
	const batch = 250
	var total comparison
	for from := 0; from < *programs; from += batch {
		total.add(t, from, min(from+batch, *programs))
		t.Logf("%+v", total)
	}
	// A generator that lost its races or its sound programs would prove nothing.
	assert.Greater(t, 5*total.racy, *programs)
	assert.Greater(t, 5*total.sound, *programs)
	assert.Greater(t, total.outcomes, *programs)
}

type comparison struct{ programs, racy, sound, outcomes, rare int }

func (total *comparison) add(t *testing.T, from, to int) {
	source, texts, sound := preamble, map[string]string{}, map[string]bool{}
	for i := from; i < to; i++ {
		name, dice := fmt.Sprint("TestP", i), rng.Source(rng.Mix(1, uint64(i)))
		texts[name], sound[name] = generate(name, &dice)
		source += texts[name]
	}
	dir := module(t, map[string]string{"p_test.go": source})

	// One processor keeps a racy map from ending the process. The race detector shuffles its run queue.
	plain := exec.CommandContext(t.Context(), "go", "test", "-race", "-vet=off", "-cpu=1", "-count=8")
	plain.Dir, plain.Env = dir, append(os.Environ(), "OUTCOMES="+filepath.Join(dir, "plain"))
	report, _ := plain.CombinedOutput() // it fails for its races
	racy := map[string]bool{}
	for _, found := range regexp.MustCompile(`--- FAIL: (\w+)`).FindAllStringSubmatch(string(report), -1) {
		racy[found[1]] = true
	}
	require.NotEmpty(t, racy, "%s", report)

	t.Setenv("OUTCOMES", filepath.Join(dir, "chaos"))
	r := request(dir, ".")
	r.Settings.Schedules = 120
	for _, c := range explore(t, r).Cases {
		raced := slices.ContainsFunc(c.Findings(), func(f *result.Failure) bool { return f.Kind == result.DataRace })
		assert.True(t, raced || !racy[c.Name], "a race is missed, and the verdict is %s:\n%s", label(c), texts[c.Name])
		if total.programs++; sound[c.Name] {
			total.sound++
			assert.False(t, racy[c.Name], "the generator is wrong:\n%s", texts[c.Name])
			assert.Equal(t, oracle.Pass, c.Verdict, "%s\n%s", c.Reason, texts[c.Name])
		}
	}
	outcomes, reached := linesOf(t, filepath.Join(dir, "plain")), linesOf(t, filepath.Join(dir, "chaos"))
	var rare []string
	for outcome := range outcomes {
		if !reached[outcome] {
			rare = append(rare, testsuite.Pattern(strings.Fields(outcome)[0]))
		}
	}
	if total.rare += len(rare); rare != nil {
		// These get a longer search, which a race does not cut short if it is known.
		r.Run, r.Settings.Schedules, r.Known = strings.Join(rare, "|"), 2500, func(string, string) bool { return true }
		explore(t, r)
		reached = linesOf(t, filepath.Join(dir, "chaos"))
	}
	for outcome := range outcomes {
		total.outcomes++
		assert.True(t, reached[outcome], "chaos never reaches %s%s", outcome, texts[strings.Fields(outcome)[0]])
	}
	total.racy += len(racy)
}

func linesOf(t *testing.T, path string) map[string]bool {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	lines := map[string]bool{}
	for line := range strings.Lines(string(text)) {
		lines[line] = true
	}
	return lines
}
