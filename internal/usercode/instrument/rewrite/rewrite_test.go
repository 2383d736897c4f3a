package rewrite_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	_ "github.com/chaos/chaos" // it carries the runtime
	"github.com/chaos/chaos/internal/usercode/instrument"
)

// build instruments the command in a folder of testdata. If that has a
// driver.txt, it is added without being rewritten.
func build(t *testing.T, name string, flags ...string) string {
	t.Helper()
	dir, err := filepath.Abs(filepath.Join("testdata", name))
	require.NoError(t, err)
	program, err := instrument.Load(t.Context(), instrument.Request{Dir: dir, Patterns: []string{"."}, Flags: flags})
	require.NoError(t, err)
	if driver, err := os.ReadFile(filepath.Join(dir, "driver.txt")); err == nil {
		program.Add(filepath.Join(dir, "driver.go"), driver)
	}
	binary, err := program.Build(t.Context(), dir)
	require.NoError(t, err)
	return binary
}

func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	require.NoError(t, err, stderr.String())
	return string(out)
}

func requireSameBehaviour(t *testing.T, name string, flags ...string) {
	t.Helper()
	original := exec.Command("go", slices.Concat([]string{"run", "-ldflags=-s -w"}, flags, []string{"."})...)
	original.Dir = filepath.Join("testdata", name)
	want := output(t, original)
	require.NotEmpty(t, want)
	require.Equal(t, want, output(t, exec.Command(build(t, name, flags...))))
}

func TestBehaviourOutsideARunIsKept(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"awkward", "old"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			requireSameBehaviour(t, name)
		})
	}
}

// report is what the driver says of one program.
type report struct {
	Name, Want, Got string
	Digest          uint64
	Labels          []string
}

func explore(t *testing.T, binary, processors string, extraWorkers int) (reports []report) {
	t.Helper()
	cmd := exec.Command(binary, slices.Repeat([]string{"worker"}, extraWorkers)...)
	cmd.Env = append(os.Environ(), "GOMAXPROCS="+processors)
	require.NoError(t, json.Unmarshal([]byte(output(t, cmd)), &reports))
	require.NotEmpty(t, reports)
	return reports
}

func assertOutcomes(t *testing.T, reports []report) {
	t.Helper()
	for _, r := range reports {
		assert.Equal(t, r.Want, r.Got, r.Name)
	}
}

func TestUnderTheScheduler(t *testing.T) {
	t.Parallel()
	binary := build(t, "scheduled")
	reports := explore(t, binary, "1", 0)

	t.Run("programs have the outcomes that Go allows", func(t *testing.T) { assertOutcomes(t, reports) })

	t.Run("another process with more workers and processors agrees", func(t *testing.T) {
		for i, again := range explore(t, binary, "3", 2) {
			assert.Equal(t, reports[i], again)
		}
	})

	t.Run("labels say what and where", func(t *testing.T) {
		var labels []string
		for _, r := range reports {
			if r.Name == "markers" {
				assert.Equal(t, []string{"before-commit", "evaluated", "with-arguments"}, r.Labels)
			} else {
				labels = append(labels, r.Labels...)
			}
		}
		for _, label := range labels {
			assert.Regexp(t, `^[a-z]+@(\w+\.go:\d+(#\d+)?|maphash|maps|sync)$`, label)
		}
		assert.Subset(t, labels, []string{"go@main.go:34", "wait@main.go:36"})
		assert.Regexp(t, `\bsort@library\.go:\d+`, strings.Join(labels, " "))
	})
}
