package soak

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/result"
)

func init() {
	behaviours["has-a-child"] = func(_ context.Context, c *result.Case, _ uint64, _ func()) error {
		child := exec.Command("sleep", "60")
		if err := child.Start(); err != nil {
			return err
		}
		c.Reason = fmt.Sprint(os.Getpid(), child.Process.Pid)
		return nil
	}
	roles["parent"] = func() {
		o, patience := fakeOptions("", "has-a-child"), func() time.Duration { return time.Minute }
		p, err := startWorker(o.Command)
		if err != nil {
			panic(err)
		}
		cases, _ := p.search(context.Background(), request{Target: &o.Targets[0]}, patience)
		fmt.Println(cases[0].Reason)
		p.search(context.Background(), request{Target: &Target{identity: named("never-ends")}}, patience)
	}
}

func running(pid int) bool {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return err == nil && !strings.Contains(string(stat), ") Z ")
}

func TestNoWorkerOutlivesItsParent(t *testing.T) {
	t.Parallel()
	for _, state := range []syscall.Signal{syscall.SIGCONT, syscall.SIGSTOP} {
		parent := exec.CommandContext(t.Context(), fakeOptions("").Command[0], "parent")
		output, err := parent.StdoutPipe()
		require.NoError(t, err)
		require.NoError(t, parent.Start())
		var worker, child int
		_, err = fmt.Fscan(bufio.NewReader(output), &worker, &child)
		require.NoError(t, err)
		require.True(t, running(worker) && running(child))

		require.NoError(t, syscall.Kill(worker, state))
		require.NoError(t, parent.Process.Kill())
		require.Error(t, parent.Wait())
		assert.Eventually(t, func() bool { return !running(worker) && !running(child) }, 30*time.Second, 5*time.Millisecond)
	}
}

func TestAFullDiskEndsTheSoakWithAClearErrorAndNoAnnouncement(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s, err := Open(fakeOptions(dir, "has-two-bugs"))
	require.NoError(t, err)
	defer s.Close()
	s.folder.closeJournal()
	s.folder.file, err = os.OpenFile("/dev/full", os.O_WRONLY, 0)
	require.NoError(t, err)

	w := new(watcher)
	_, err = s.Run(t.Context(), w)
	assert.ErrorContains(t, err, "cannot write "+filepath.Join(dir, journalFile)+": no space left on device")
	assert.Empty(t, w.found)
	_, err = Merge([]string{dir}, "")
	assert.NoError(t, err)
}
