//go:build slow && linux

package audit_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestNoWorkerOutlivesItsParent(t *testing.T) {
	dir := filepath.Join(copyOf(t, "subjects"), "soundqueue")
	// A worker runs in the package's folder, and no other process of this name does.
	working := func() bool {
		processes, _ := filepath.Glob("/proc/[0-9]*") // the pattern is valid
		for _, process := range processes {
			cwd, _ := os.Readlink(process + "/cwd") // it is empty for one that has ended
			binary, _ := os.Readlink(process + "/exe")
			if cwd == dir && strings.HasSuffix(binary, "instrumented.test") {
				return true
			}
		}
		return false
	}
	parent := exec.CommandContext(t.Context(), installed, "audit", dir, "--schedules=1000000000", "--workers=1")
	require.NoError(t, parent.Start())
	require.Eventually(t, working, 5*time.Minute, 20*time.Millisecond)
	require.NoError(t, parent.Process.Kill())
	require.Error(t, parent.Wait())
	require.Eventually(t, func() bool { return !working() }, time.Minute, 20*time.Millisecond)
}
