//go:build unix

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/chaos/chaos/internal/command/soak"
	"github.com/chaos/chaos/internal/command/store"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/result"
)

// soakPlace is a folder in which chaos runs as a process of its own.
type soakPlace struct {
	*testing.T
	dir string
}

func newSoakPlace(t *testing.T, scenario string) soakPlace {
	t.Parallel()
	p := soakPlace{t, t.TempDir()}
	require.NoError(t, os.WriteFile(p.path("mine.yaml"), []byte(scenario), 0o666))
	return p
}

func (p soakPlace) path(name string) string { return filepath.Join(p.dir, name) }

func (p soakPlace) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(p.Context(), "chaos", args...)
	cmd.Dir = p.dir
	return cmd
}

// result runs a command with --json, and requires its exit code.
func (p soakPlace) result(code int, args ...string) (res result.Result) {
	p.Helper()
	var stderr bytes.Buffer
	cmd := p.command(append(args, "--json")...)
	cmd.Stderr = &stderr
	stdout, _ := cmd.Output()
	require.Equal(p, code, cmd.ProcessState.ExitCode(), "%s%s", &stderr, stdout)
	require.NoError(p, json.Unmarshal(stdout, &res))
	return res
}

// start starts a soak, and returns once it has said so.
func (p soakPlace) start(args ...string) (cmd *exec.Cmd, firstLine string, rest *bufio.Reader) {
	cmd = p.command(args...)
	stderr, err := cmd.StderrPipe()
	require.NoError(p, err)
	require.NoError(p, cmd.Start())
	rest = bufio.NewReader(stderr)
	firstLine, err = rest.ReadString('\n')
	require.NoError(p, err)
	return cmd, firstLine, rest
}

func totalSchedules(res *result.Result) (total int) {
	for _, c := range res.Cases {
		total += c.Schedules
	}
	return total
}

const mixedScenario = `schedules: 300
cases:
  - {subject: counter/racy}
  - {subject: queue/michael-scott}
  - {subject: queue/no-helping, claim: lock-free, expect: progress, faults: [{do: kill}]}`

func TestShardsAddUpAndTheirFailuresReplayAfterAMove(t *testing.T) {
	p := newSoakPlace(t, mixedScenario)
	sum, digests := 0, map[string]bool{}
	for shard := range 3 {
		res := p.result(1, "soak", "mine", "--seed=5", "--duration=100ms", fmt.Sprintf("--shard=%d/3", shard), fmt.Sprint("--out=shards/", shard))
		sum, digests[res.Cases[0].Digest] = sum+totalSchedules(&res), true
	}
	assert.Len(t, digests, 3)
	merged := p.result(1, "report", "shards/0", "shards/1", "shards/2", "--out", "merged")
	assert.Equal(t, sum, totalSchedules(&merged))

	require.NoError(t, os.RemoveAll(p.path("shards")))
	require.NoError(t, os.Rename(p.path("merged"), p.path("else where")))
	moved, replayed := p.result(1, "report", "else where"), 0
	assert.Equal(t, sum, totalSchedules(&moved))
	for _, c := range moved.Cases {
		if c.Failure != nil {
			assert.Equal(t, c.Failure.Digest, p.result(1, "replay", c.Failure.File).Cases[0].Failure.Digest)
			replayed++
		}
	}
	assert.GreaterOrEqual(t, replayed, 2)
}

var announced = regexp.MustCompile(`(?m)^  replay: chaos replay (\S+)\n`)

func TestASoakSurvivesBeingKilled(t *testing.T) {
	// With this many failing cases, the kills fall among the writes of new failures.
	p := newSoakPlace(t, "cases:\n"+strings.Repeat("  - {subject: counter/racy}\n", 150))
	command := []string{"soak", "mine", "--duration=1h", "--out=out"}
	random, counted, files, seeds := rng.Source(1), 0, map[string]bool{}, map[uint64]bool{}
	for kill := range 20 {
		cmd, firstLine, rest := p.start(command...)
		assert.Equal(t, kill > 0, strings.HasPrefix(firstLine, "resuming"), firstLine)
		var said []byte
		if kill%2 == 1 && len(files) < 100 {
			said = make([]byte, 1+random.Below(600))
			_, _ = io.ReadFull(rest, said)
		}
		time.Sleep(time.Duration(random.Below(30_000)) * time.Microsecond)
		require.NoError(t, cmd.Process.Kill())
		more, _ := io.ReadAll(rest)
		require.Error(t, cmd.Wait())
		for _, match := range announced.FindAllSubmatch(append(said, more...), -1) {
			files[p.path(string(match[1]))] = true
		}

		res, err := soak.Merge([]string{p.path("out")}, "")
		require.NoError(t, err)
		found := 0
		for _, c := range res.Cases {
			if c.Failure != nil && files[c.Failure.File] {
				found++
			}
		}
		require.Equal(t, len(files), found, "an announced failure is lost")
		require.GreaterOrEqual(t, totalSchedules(res), counted)
		counted, seeds[res.Seed] = totalSchedules(res), true
	}
	assert.NotEmpty(t, files)
	assert.Len(t, seeds, 1)
	final := p.result(1, "soak", "mine", "--duration=1ms", "--out=out")
	assert.GreaterOrEqual(t, totalSchedules(&final), counted)
}

func TestSignalsStopASoakWithAReport(t *testing.T) {
	p := newSoakPlace(t, mixedScenario)
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		out := signal.String()
		cmd, _, rest := p.start("soak", "mine", "--duration=1h", "--out", out)
		for line := ""; !strings.HasPrefix(line, "FAIL"); {
			var err error
			line, err = rest.ReadString('\n')
			require.NoError(t, err)
		}
		require.NoError(t, cmd.Process.Signal(signal))
		said, _ := io.ReadAll(rest)
		require.EqualError(t, cmd.Wait(), "exit status 130", "%s", said)
		assert.NotContains(t, string(said), "worker")

		res, err := store.ReadResult(p.path(out))
		require.NoError(t, err)
		assert.True(t, res.Interrupted)
		assert.FileExists(t, res.Cases[0].Failure.File)
	}
}

func TestHostileNamesStayTextAndInsideTheOutputFolder(t *testing.T) {
	p := newSoakPlace(t, `cases:
  - {subject: counter/racy, name: "../../up"}
  - {subject: counter/racy, name: "</script><img src=x> \"'$(touch ran)`+"`touch ran`"+`"}
  - {subject: counter/racy, name: "a\e[2J\0\r\n::error::b"}`)
	require.NoError(t, os.Rename(p.path("mine.yaml"), p.path("<img src=x>'.yaml")))
	const soaked, merged = "a/b/it's $(touch ran)", "a/b/merged"
	shown, _ := p.command("soak", ".", "--duration=1ms", "--out", soaked).CombinedOutput()
	assert.NotRegexp(t, "[\x1b\x00\r]|\n::error", string(shown))

	commands := regexp.MustCompile(`(?m)replay: (chaos replay .*)$`).FindAllSubmatch(shown, -1)
	require.Len(t, commands, 6, "each failure is announced, then reported")
	for _, command := range commands {
		shell := exec.CommandContext(t.Context(), "sh", "-c", string(command[1]))
		shell.Dir = p.dir
		assert.EqualError(t, shell.Run(), "exit status 1", "%s", command[1])
	}

	p.result(1, "report", soaked, "--out", merged, "--html", merged+"/html", "--junit", merged+"/xml", "--markdown", merged+"/md")
	read := func(name string) []byte {
		data, err := os.ReadFile(p.path(merged + "/" + name))
		require.NoError(t, err)
		assert.NotRegexp(t, "[\x1b\x00]", string(data))
		return data
	}
	assert.NotContains(t, string(read("html")), "<img")
	assert.NoError(t, xml.Unmarshal(read("xml"), new(struct{})))
	prose := regexp.MustCompile("(?ms)^```.*?^```+$|\\\\.").ReplaceAll(read("md"), nil)
	assert.NotContains(t, string(prose), "<img")

	require.NoError(t, fs.WalkDir(os.DirFS(p.dir), ".", func(name string, e fs.DirEntry, err error) error {
		if dir := filepath.ToSlash(filepath.Dir(name)); !e.IsDir() && !strings.HasSuffix(name, ".yaml") {
			assert.Contains(t, []string{soaked, merged}, dir, name)
		}
		return err
	}))
}

func TestTheJobsArgumentsRun(t *testing.T) {
	p := newSoakPlace(t, "")
	manifest, err := os.ReadFile("../../deploy/job.yaml")
	require.NoError(t, err)
	var job struct {
		Spec struct {
			Template struct {
				Spec struct{ Containers []struct{ Args []string } }
			}
		}
	}
	require.NoError(t, yaml.Unmarshal(manifest, &job))
	pod := strings.NewReplacer("$(JOB_COMPLETION_INDEX)", "2", "$(JOB_NAME)", "job", "=/soak/", "=volume/")
	var args []string
	for _, arg := range job.Spec.Template.Spec.Containers[0].Args {
		args = append(args, pod.Replace(arg))
	}
	p.result(0, append(args, "--duration=1ms", "--case=counter/fetch-add", "--schedules=200", "counters")...)
	assert.Contains(t, p.result(3, "report", "volume/job").Notes, "shards 0/4, 1/4, 3/4 are missing")
}
