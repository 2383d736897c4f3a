//go:build slow

package audit_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/instrument"
)

// installed is the chaos command, built outside the checkout.
var installed string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "chaos")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir) //nolint:errcheck // it is temporary
	installed = filepath.Join(dir, "chaos")
	if out, err := exec.Command("go", "build", "-trimpath", "-o", installed, "../../../cmd/chaos").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, out))
	}
	m.Run()
}

// ran is a command that has ended.
type ran struct {
	code           int
	stdout, stderr string
}

func (r ran) String() string { return r.stdout + r.stderr }

// run runs a command, whose first words may set variables.
func run(t testing.TB, dir string, words ...string) ran {
	first := 0
	for strings.Contains(words[first], "=") {
		first++
	}
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), words[first], words[first+1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	cmd.Env = append(cmd.Environ(), words[:first]...)
	err := cmd.Run()
	require.NotNil(t, cmd.ProcessState, "%v", err)
	return ran{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// verdict runs a chaos command that reports one case.
func verdict(t testing.TB, dir string, args ...string) result.Case {
	r := run(t, dir, append(append([]string{installed}, args...), "--json", "--out", t.TempDir())...)
	var res result.Result
	require.NoError(t, json.Unmarshal([]byte(r.stdout), &res), r)
	require.Len(t, res.Cases, 1)
	return res.Cases[0]
}

// replays checks that a case's failure, if it has one, comes again with the same digest.
func replays(t *testing.T, c result.Case) {
	if c.Failure != nil {
		again := verdict(t, t.TempDir(), "replay", c.Failure.File)
		require.NotNil(t, again.Failure, again.Notes)
		require.Equal(t, c.Failure.Digest, again.Failure.Digest)
	}
}

// copyOf copies a module of the test data.
func copyOf(t testing.TB, module string) string {
	dir := filepath.Join(t.TempDir(), "a "+module)
	require.NoError(t, os.CopyFS(dir, os.DirFS(filepath.Join(testdata, module))))
	return dir
}

// freeze makes a folder read-only, and checks at the end that it is as it was,
// since permissions do not stop every user.
func freeze(t *testing.T, dir string) {
	walk := func(mode fs.FileMode) map[string]string {
		files := map[string]string{}
		require.NoError(t, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error {
			text, _ := os.ReadFile(path) // a folder has none
			files[path] = string(text)
			return os.Chmod(path, mode)
		}))
		return files
	}
	before := walk(0o555)
	t.Cleanup(func() { require.Equal(t, before, walk(0o755)) })
}

// requireChaos adds the lines that plain go test needs to a module.
func requireChaos(t *testing.T, dir string) {
	checkout, err := filepath.Abs("../../..")
	require.NoError(t, err)
	sums, err := os.ReadFile(filepath.Join(checkout, "go.sum"))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "go.sum"), sums, 0o666))
	for _, words := range [][]string{
		{"mod", "edit", "-require", instrument.Module + "@v0.0.0", "-replace", instrument.Module + "=" + checkout}, {"mod", "tidy"},
	} {
		r := run(t, dir, append([]string{"go"}, words...)...)
		require.Zero(t, r.code, r)
	}
}
