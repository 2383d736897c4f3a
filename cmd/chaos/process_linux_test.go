package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/chaos/chaos/internal/command/store"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// onTerminal starts chaos on a new pseudo-terminal, and returns what it shows.
func onTerminal(t *testing.T, env []string, args ...string) (*exec.Cmd, io.Reader) {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, screen.Close()) })
	require.NoError(t, unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	require.NoError(t, err)
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)

	cmd := exec.CommandContext(t.Context(), "chaos", args...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append([]string{"TERM=xterm"}, env...), terminal, terminal
	require.NoError(t, cmd.Start())
	require.NoError(t, terminal.Close())
	return cmd, screen
}

func TestColourOnATerminalUnlessRefused(t *testing.T) {
	for setting, coloured := range map[string]bool{"NO_COLOR=": true, "NO_COLOR=1": false} {
		cmd, screen := onTerminal(t, []string{setting}, "run", "helping", "--schedules", "300")
		shown, _ := io.ReadAll(screen) // a terminal ends in an error, not in EOF
		require.NoError(t, cmd.Wait(), "%s", shown)
		assert.Equal(t, coloured, strings.Contains(string(shown), "\x1b"), "%q", shown)
	}
}

func TestInterruptSavesTheResultsSoFar(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("long.yaml", []byte(`cases:
  - {subject: counter/racy, expect: safety}
  - {subject: queue/michael-scott, name: endless, strategy: random, schedules: 2_000_000_000}
  - {subject: counter/cas}`), 0o666))
	cmd, screen := onTerminal(t, nil, "run", "long", "--out", "out")

	// The progress bar tells when the second case is under way.
	for shown, chunk := "", make([]byte, 256); !strings.Contains(shown, "2/3 endless"); {
		n, err := screen.Read(chunk)
		require.NoError(t, err, shown)
		shown += string(chunk[:n])
	}
	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	shown, _ := io.ReadAll(screen)
	require.EqualError(t, cmd.Wait(), "exit status 130", "%s", shown)

	saved, err := store.ReadResult("out")
	require.NoError(t, err)
	require.Len(t, saved.Cases, 2)
	assert.True(t, saved.Interrupted && !saved.OK)
	assert.Equal(t, oracle.Safety, saved.Cases[0].Verdict)
	assert.FileExists(t, saved.Cases[0].Failure.File)
	assert.Equal(t, result.Interrupted, saved.Cases[1].Kind)
	assert.Positive(t, saved.Cases[1].Schedules)
}
