//go:build slow

package audit_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/audit"
)

func TestChecksUnderEachCommand(t *testing.T) {
	for name, command := range map[string][]string{
		"chaos test":        {installed, "test"},
		"chaos test -cover": {installed, "test", "-cover"},
		"go test":           {"go", "test", "-count=1"},
		"go test -race":     {"go", "test", "-count=1", "-race", "-tags=mine", "-cover"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, runs := copyOf(t, "checks"), t.TempDir()
			if command[0] == "go" {
				requireChaos(t, dir)
			}
			freeze(t, dir)
			passed := run(t, dir, slices.Concat([]string{"RUNS=" + runs}, command, []string{"-run=Pass"})...)
			assert.Zero(t, passed.code, passed)
			times, err := os.ReadDir(runs)
			require.NoError(t, err)
			assert.Len(t, times, 1, "an ordinary test runs once")

			failed := run(t, dir, slices.Concat([]string{"CHAOS_PATIENCE=5s", "CHAOS_SEED=3"}, command, []string{"-run=Fail"})...)
			assert.Equal(t, 1, failed.code)
			text := strings.Join(strings.Fields(failed.stdout), " ")
			for _, want := range []string{
				`TestFailRacy: checks.Account is not linearizable.* account.go:38 .* rerun: chaos test --seed 3 `,
				`INCONCLUSIVE TestFailInconclusive`,
				`MISSED TestFailUncaught`,
				`New is not set.* did you mean "pct".* cannot read "add one"`,
				`stack overflow at account_test.go:\d+, in schedule \d+ of seed 3 .* pass TestFailDeaths#2`,
				`hangs outside the scheduler's control at account_test.go:\d+, in schedule \d+ of seed 3`,
				`TestFailUnreached .* did not reach this check`,
			} {
				assert.Regexp(t, want, text)
			}
			assert.Equal(t, slices.Contains(command, "-race"), strings.Contains(text, "-race=true -tags=mine"))
		})
	}
}

func TestASavedFailureIsReplayedFirst(t *testing.T) {
	dir := copyOf(t, "checks")
	// One schedule alone finds nothing, so what fails must be the regression.
	glance := func() ran {
		return run(t, dir, installed, "test", "-v", "-run=FailRacy", "--schedules=1", "--threads=1")
	}
	require.Zero(t, glance().code)
	saved := run(t, dir, installed, "test", "-run=FailRacy", "--save")
	file := regexp.MustCompile(`testdata.chaos.\S+\.json`).FindString(saved.stdout)
	require.NotEmpty(t, file, saved)
	text, err := os.ReadFile(filepath.Join(dir, file))
	require.NoError(t, err)
	assert.NotContains(t, string(text), dir)
	assert.Contains(t, glance().stdout, "This is the regression")
	assert.Equal(t, result.NotLinearizable, verdict(t, t.TempDir(), "replay", filepath.Join(dir, file)).Kind)

	edit(t, filepath.Join(dir, "account.go"), "balance := a.balance.Load()", "a.balance.Load(); a.balance.Load()\nbalance := a.balance.Load()")
	assert.Contains(t, glance().stdout, "This is the regression", "the bug has only moved")
	edit(t, filepath.Join(dir, "account.go"), "a.balance.Store(balance + int64(n))", "_ = balance; a.Deposit(n)")
	fixed := glance()
	assert.Zero(t, fixed.code, fixed)
	assert.Contains(t, fixed.stdout, "Passed 1 regression first")
}

func edit(t testing.TB, path, old, replacement string) {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Contains(t, string(text), old)
	require.NoError(t, os.WriteFile(path, []byte(strings.Replace(string(text), old, replacement, 1)), 0o666))
}

func TestChecksCanBeFoundAndRunWithAnySeed(t *testing.T) {
	tests, err := audit.FindTests(t.Context(), audit.SuiteRequest{Dir: filepath.Join(testdata, "checks"), Run: "Ordinary|Deaths"})
	require.NoError(t, err)
	require.Len(t, tests, 1)
	cases, err := tests[0].Run(t.Context(), config.Search{Seed: new(uint64(42))})
	require.NoError(t, err)
	require.Len(t, cases, 2)
	require.Equal(t, result.Crash, cases[0].Kind)
	assert.EqualValues(t, 42, cases[0].Failure.Seed)
	assert.Nil(t, cases[1].Failure)

	again, err := audit.Replay(t.Context(), cases[0].Failure)
	require.NoError(t, err)
	assert.Equal(t, cases[0].Reason, again.Reason)
}

// The examples of Check and Explore need a test around them, which go test does not give.
func TestTheExamplesOfTheRootPackageRun(t *testing.T) {
	examples, err := os.ReadFile("../../../example_test.go")
	require.NoError(t, err)
	tests := "\nfunc TestCheck(own *testing.T) { t = own; ExampleCheck() }\nfunc TestExplore(own *testing.T) { t = own; ExampleExplore() }\n"
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module example.com/m\n\ngo 1.26\n"), 0o666))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "example_test.go"), append(examples, tests...), 0o666))
	r := run(t, dir, installed, "test", "-v", "--schedules", "200")
	assert.Zero(t, r.code, r)
	assert.Regexp(t, `(?s)wait-free in 200 schedules.*PASS: TestCheck.*200 schedules.*PASS: TestExplore`, r.stdout)
}
