//go:build slow

package testsuite_test

import (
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

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// fromGoroot reads the Go files of a folder of the toolchain's source, by their names.
func fromGoroot(t *testing.T, folder string) map[string]string {
	t.Helper()
	root, err := exec.CommandContext(t.Context(), "go", "env", "GOROOT").Output()
	require.NoError(t, err)
	paths, err := filepath.Glob(filepath.Join(strings.TrimSpace(string(root)), "src", folder, "*.go"))
	require.NoError(t, err)
	if len(paths) == 0 {
		t.Skip("this toolchain was installed without its test data")
	}
	files := map[string]string{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		files[filepath.Base(path)] = string(text)
	}
	return files
}

func TestFindsTheBlockingBugsOfGoKer(t *testing.T) {
	files := fromGoroot(t, "runtime/testdata/testgoroutineleakprofile/goker")
	profiler := regexp.MustCompile(`prof := pprof.Lookup\(.*\)|prof.WriteTo\(.*\)`)
	tests := "package main\n\nimport \"testing\"\n"
	for name, text := range files {
		if found := regexp.MustCompile(`register\("(\w+)"`).FindStringSubmatch(text); found != nil {
			tests += fmt.Sprintf("func Test%s(*testing.T) { cmds[%[1]q]() }\n", found[1])
			files[name] = profiler.ReplaceAllString(text, "") + "\nvar _, _ = pprof.Lookup, os.Stdout\n"
		}
	}
	files["goker_test.go"] = tests
	var violations, idle int
	for _, c := range explore(t, request(module(t, files), ".")).Cases {
		switch {
		case slices.ContainsFunc(c.Violations(), func(f *result.Failure) bool { return f.Kind != result.DataRace }):
			violations++
		case c.Kind == result.Idle:
			idle++
		default:
			t.Logf("%s: %s %s", c.Name, label(c), c.Reason)
		}
	}
	t.Logf("%d violations besides data races, and %d more with --fail-on idle", violations, idle)
	assert.GreaterOrEqual(t, violations+idle, 61)
}

func TestAgreesWithTheRaceDetectorOnItsOwnTests(t *testing.T) {
	files := fromGoroot(t, "runtime/race/testdata")
	// The one test of cgo builds and runs another program.
	delete(files, "cgo_test.go")
	delete(files, "cgo_test_main.go")
	files["synctest_test.go"] = strings.NewReplacer("internal/synctest", "testing/synctest",
		"synctest.Run(func() {", "synctest.Test(t, func(*testing.T) {").Replace(files["synctest_test.go"])
	r := request(module(t, files), ".")
	r.Settings.Schedules = 64
	var judged, wrong int
	for _, c := range explore(t, r).Cases {
		racy := strings.HasPrefix(c.Name, "TestRace")
		if !racy && !strings.HasPrefix(c.Name, "TestNoRace") || c.Kind == result.Skipped {
			continue
		}
		if judged++; racy != slices.ContainsFunc(c.Findings(), func(f *result.Failure) bool { return f.Kind == result.DataRace }) {
			wrong++
			t.Logf("%s: %s %s", c.Name, label(c), c.Reason)
		}
	}
	t.Logf("%d of %d agree", judged-wrong, judged)
	assert.LessOrEqual(t, 50*wrong, judged)
}

func TestRaisesNoFalseAlarmOnTheStandardLibrary(t *testing.T) {
	fromGoroot(t, "context")
	r := request(".", "context", "io", "sync", "log/slog", "database/sql", "net/rpc", "net/http/httptest")
	r.Short, r.Settings.Schedules = true, 6
	var ran, judged int
	for _, c := range explore(t, r).Cases {
		assert.Empty(t, c.Violations(), "%s %s: %s", c.Subject, c.Name, c.Reason)
		if c.Kind != result.Skipped {
			ran++
		}
		if c.Verdict != oracle.Inconclusive {
			judged++
		}
	}
	assert.GreaterOrEqual(t, 10*judged, 9*ran)
}
