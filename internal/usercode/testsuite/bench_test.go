//go:build slow

package testsuite_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/usercode/testsuite"
	"github.com/chaos/chaos/oracle"
)

// BenchmarkAfterAnEdit sets the command, on a test with a bug, against go test after the same edit.
func BenchmarkAfterAnEdit(b *testing.B) {
	dir, chaos := b.TempDir(), filepath.Join(b.TempDir(), "chaos")
	require.NoError(b, exec.CommandContext(b.Context(), "go", "build", "-o", chaos, "../../../cmd/chaos").Run())
	require.NoError(b, os.CopyFS(dir, os.DirFS(testdata+"/tests/doublehalt")))
	require.NoError(b, os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module example.com/m\n\ngo 1.26\n"), 0o666))
	timed := func(wanted int, words ...string) time.Duration {
		cmd, start := exec.CommandContext(b.Context(), words[0], words[1:]...), time.Now()
		cmd.Dir = dir
		output, _ := cmd.CombinedOutput()
		require.Equal(b, wanted, cmd.ProcessState.ExitCode(), "%s", output)
		return time.Since(start)
	}
	timed(1, chaos, "explore")
	var ours, theirs time.Duration
	for b.Loop() {
		edit := fmt.Appendf(nil, "package doublehalt\n\nfunc init() { _ = make([]byte, %d) }\n\nvar Edit = %[1]d\n", time.Now().Nanosecond())
		require.NoError(b, os.WriteFile(filepath.Join(dir, "edit.go"), edit, 0o666))
		theirs += timed(0, "go", "test")
		ours += timed(1, chaos, "explore")
	}
	b.ReportMetric(float64(ours)/float64(theirs), "×go-test")
}

// BenchmarkStepAmongGoroutines sets a step among 5,000 goroutines against one among 5.
func BenchmarkStepAmongGoroutines(b *testing.B) {
	for name, work := range map[string]string{"apart": "own.Add(1); own.Add(1)", "one-lock": "mu.Lock(); shared++; mu.Unlock()"} {
		b.Run(name, func(b *testing.B) {
			dir := b.TempDir()
			require.NoError(b, os.WriteFile(filepath.Join(dir, "p_test.go"), fmt.Appendf(nil, crowd, work), 0o666))
			r := request(dir, ".")
			r.Workers, r.Settings.Schedules = 1, 12
			var cost [2]float64
			for b.Loop() {
				res, err := testsuite.Explore(b.Context(), r)
				require.NoError(b, err)
				for i, c := range res.Cases {
					require.Equal(b, oracle.Pass, c.Verdict, c.Reason)
					cost[i] = 1e9 * c.Seconds / float64(c.Steps)
				}
			}
			b.ReportMetric(cost[0], "ns/step-among-5")
			b.ReportMetric(cost[1]/cost[0], "×among-5000")
		})
	}
}

const crowd = `package p

import ("sync"; "sync/atomic"; "testing")

var (mu sync.Mutex; shared int)

func spread(goroutines int) {
	var all sync.WaitGroup
	for range goroutines {
		own := new(atomic.Int32)
		all.Go(func() { for range 250_000 / goroutines { %s }; own.Load() })
	}
	all.Wait()
}

func TestFew(*testing.T)  { spread(5) }
func TestMany(*testing.T) { spread(5000) }
`
