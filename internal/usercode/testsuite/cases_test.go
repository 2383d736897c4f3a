//go:build slow

package testsuite_test

import (
	"cmp"
	"go/build"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/testsuite"
	"github.com/chaos/chaos/oracle"
)

// wanted gives a glob on the verdict of each package's tests, or of one test.
var wanted = map[string]string{
	"doublehalt": "safety/panic", "parkedhand": "progress/*", "overhire": "safety/test-failure", "nildialer": "safety/*",
	"overtake": "pass/timing", "strandedreply": "progress/*", "assertions": "safety/test-failure",
	"everyday.TestSleepsForIt": "pass/timing", "everyday.TestNeverClosesItsWorker": "pass/idle",
	"everyday.TestStartsAProcess": "inconclusive/uncontrolled",
	"implicit":                    "safety/data-race", "oldloopvar": "safety/data-race", "blankread": "safety/data-race", "smallbuggy": "safety/*",
	"oldtimer": "safety/test-failure", "weakptr.TestUnchecked": "safety/panic",
}

func has(c result.Case, glob string) bool {
	labels := []string{label(c)}
	for _, f := range c.Violations() {
		labels = append(labels, string(f.Verdict)+"/"+string(f.Kind))
	}
	return slices.ContainsFunc(labels, func(label string) bool { matched, _ := path.Match(glob, label); return matched })
}

func TestVerdictsOfTheSamples(t *testing.T) {
	folders, err := filepath.Glob(testdata + "/[ts]*/*")
	require.NoError(t, err)
	require.Greater(t, len(folders), 20)
	// Go 1.27 has dropped the old timers, whatever the go line.
	if slices.Contains(build.Default.ReleaseTags, "go1.27") {
		wanted["oldtimer"] = "pass"
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			r := request(folder, ".")
			r.Settings.Schedules = map[bool]int{true: 24, false: 400}[filepath.Base(folder) == "everyday"]
			for _, c := range explore(t, r).Cases {
				want := cmp.Or(wanted[filepath.Base(folder)+"."+c.Name], wanted[filepath.Base(folder)], "pass")
				assert.True(t, has(c, want), "%s: wanted %s, got %s: %s", c.Name, want, label(c), c.Reason)
				if c.Failure != nil && c.Verdict != oracle.Inconclusive {
					again, err := testsuite.Replay(t.Context(), c.Failure.Origin.Dir, c.Failure)
					require.NoError(t, err)
					require.NotNil(t, again.Failure, c.Name)
					assert.Equal(t, c.Failure.Digest, again.Failure.Digest, c.Name)
				}
			}
		})
	}
}

func TestAFaultShowsWhatSchedulesAloneDoNot(t *testing.T) {
	for _, row := range []struct {
		folder string
		fault  faults.Action
		want   string
	}{{"fetcher", faults.Cancel, "leak/*"}, {"fetcher_fixed", faults.Cancel, "pass"}, {"ledger", faults.Marker, "progress/*"}} {
		r := request(testdata+"/faults/"+row.folder, ".")
		assert.Equal(t, "pass", label(explore(t, r).Cases[0]), row.folder)
		r.Settings.Faults = []faults.Fault{{Do: row.fault}}
		c := explore(t, r).Cases[0]
		assert.True(t, has(c, row.want), "%s: %s %s", row.folder, label(c), c.Reason)
	}
}

func TestDigestsDoNotDependOnWorkers(t *testing.T) {
	digests := func(workers int, seed uint64) (all []string) {
		r := request(testdata, "./tests/overhire", "./tests/doublehalt_fixed", "./semantics/smalllegal")
		r.Workers, r.Seed, r.Settings.Schedules = workers, &seed, 60
		for _, c := range explore(t, r).Cases {
			all = append(all, c.Name+c.Digest)
		}
		return all
	}
	assert.Equal(t, digests(1, 7), digests(5, 7))
	assert.NotEqual(t, digests(2, 7), digests(2, 8))
}

func TestARegressionFailsUntilItsBugIsFixed(t *testing.T) {
	twins, err := filepath.Glob(testdata + "/tests/*_fixed")
	require.NoError(t, err)
	require.NotEmpty(t, twins)
	for _, twin := range twins {
		t.Run(filepath.Base(twin), func(t *testing.T) {
			dir := module(t, map[string]string{})
			install := func(folder string) {
				files, err := filepath.Glob(folder + "/*.go")
				require.NoError(t, err)
				for _, file := range files {
					text, err := os.ReadFile(file)
					require.NoError(t, err)
					require.NoError(t, os.WriteFile(filepath.Join(dir, filepath.Base(file)), text, 0o666))
				}
			}
			install(strings.TrimSuffix(twin, "_fixed"))
			r := request(dir, ".")
			found := explore(t, r).Cases[0]
			require.NotNil(t, found.Failure)
			require.NoError(t, testsuite.SaveRegression(dir, found.Failure))

			r.Settings.Schedules = 1
			assert.Equal(t, found.Verdict, explore(t, r).Cases[0].Verdict, "the regression runs before the search")
			install(twin)
			assert.Equal(t, "pass", label(explore(t, r).Cases[0]))
		})
	}
}

func TestACheckDoesNotBreakAModuleFromBeforeGenerics(t *testing.T) {
	const check = "// +build !plan9\n\npackage p\n\nimport \"github.com/chaos/chaos\"\n\nvar _ chaos.Spec[int]\n"
	files := map[string]string{"go.mod": "module example.com/m\n\ngo 1.12\n", "check_test.go": check}
	files["p_test.go"] = "package p\n\nimport \"testing\"\n\nfunc TestPasses(*testing.T) {}\n"
	assert.Len(t, explore(t, request(module(t, files), ".")).Cases, 1)

	files["p_test.go"] += "\nfunc generic[T any]() {}\n"
	res, err := testsuite.Explore(t.Context(), request(module(t, files), "."))
	require.NoError(t, err)
	require.Len(t, res.Problems, 1)
	assert.Contains(t, res.Problems[0], "p_test.go:7")
	assert.NotContains(t, res.Problems[0], "check_test.go")
}

func TestOneBadTestCostsOnlyItsOwnCase(t *testing.T) {
	dir := module(t, map[string]string{"broken/b_test.go": "package b\n\nfunc TestB() { nothing }\n", "p_test.go": `package p

import ("net"; "os"; "sync"; "testing")

func deep(n int) int { return deep(n+1) + 1 }

func TestOverflows(t *testing.T)  { deep(0) }
func TestExits(t *testing.T)      { os.Exit(3) }
func TestFatal(t *testing.T)      { var mu sync.Mutex; mu.Unlock() }
func TestDials(t *testing.T)      { net.Dial("tcp", "127.0.0.1:9") }
func TestSkips(t *testing.T)      { t.Skip("no reason") }
func TestLeavesFile(t *testing.T) {
	done := make(chan bool)
	go close(done)
	if err := os.Mkdir("left", 0o777); err != nil { t.Error(err) }
	<-done
}
func TestPasses(t *testing.T) {}
`})
	res, err := testsuite.Explore(t.Context(), request(dir, "./..."))
	require.NoError(t, err)
	assert.Len(t, res.Problems, 1)
	got := map[string]string{}
	for _, c := range res.Cases {
		got[c.Name] = label(c)
	}
	assert.Equal(t, map[string]string{
		"TestOverflows": "safety/crash", "TestExits": "safety/crash", "TestFatal": "safety/panic", "TestDials": "inconclusive/uncontrolled",
		"TestSkips": "inconclusive/skipped", "TestLeavesFile": "inconclusive/nondeterministic", "TestPasses": "pass",
	}, got)
}
