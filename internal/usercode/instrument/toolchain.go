package instrument

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/exit"
)

// Tag is the build tag of an instrumented build.
const Tag = "chaos_instrumented"

// toolchain is the go command as it is set up in the user's folder.
type toolchain struct {
	GOROOT, GOVERSION, GOOS, GOARCH, GOEXE, GOEXPERIMENT string
	GOMOD, GOWORK, GOMODCACHE, GOFLAGS                   string

	dir, extraTags string
	// flags holds GOFLAGS and then the request's flags, so that the last one counts.
	flags []string
	// env is added to the environment of every command.
	env []string
}

func findToolchain(ctx context.Context, request Request) (*toolchain, error) {
	dir := request.Dir
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return nil, exit.BadInputf("%s is not a folder", dir)
	}
	cmd := exec.CommandContext(ctx, "go", "env", "-json", "GOROOT", "GOVERSION", "GOOS", "GOARCH",
		"GOEXE", "GOEXPERIMENT", "GOMOD", "GOWORK", "GOMODCACHE", "GOFLAGS")
	cmd.Dir = dir
	out, err := output(ctx, cmd)
	if errors.Is(err, exec.ErrNotFound) {
		return nil, errors.New("checking Go code needs the go command, which is not in PATH")
	} else if err != nil {
		return nil, blameInput(err)
	}
	tool := &toolchain{dir: dir, extraTags: request.Tags}
	if err := json.Unmarshal(out, tool); err != nil {
		return nil, fmt.Errorf("reading the output of go env: %w", err)
	}
	tool.flags = append(strings.Fields(tool.GOFLAGS), request.Flags...)
	if tool.flag("overlay") != "" {
		return nil, exit.BadInputf("-overlay cannot be used, because instrumenting needs an overlay of its own")
	}
	return tool, nil
}

// flag returns the value that the user gave a build flag, or "".
func (t *toolchain) flag(name string) string {
	for _, flag := range slices.Backward(t.flags) {
		if given, value, _ := strings.Cut(strings.TrimLeft(flag, "-"), "="); given == name {
			return value
		}
	}
	return ""
}

// tags returns the flag that sets the user's build tags and ours.
func (t *toolchain) tags() string {
	tags := strings.Fields(strings.ReplaceAll(t.flag("tags")+","+t.extraTags, ",", " "))
	return "-tags=" + strings.Join(append(tags, Tag), ",")
}

// version returns the toolchain's version as a go line spells it.
func (t *toolchain) version() string {
	_, version, _ := strings.Cut(t.GOVERSION, "go")
	if end := strings.IndexAny(version, " -"); end >= 0 {
		return version[:end]
	}
	return version
}

// command prepares the go command that the user's folder selects, wherever it runs.
func (t *toolchain) command(ctx context.Context, args ...string) *exec.Cmd {
	path := filepath.Join(t.GOROOT, "bin", "go")
	if _, err := exec.LookPath(path); err != nil {
		path = "go"
	}
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Dir = t.dir
	cmd.Env = append(cmd.Environ(), t.env...)
	return cmd
}

// refusal is what the go command said when it failed.
type refusal string

func (r refusal) Error() string { return string(r) }

// output runs a go command. If that fails, the error is a refusal.
func output(ctx context.Context, cmd *exec.Cmd) ([]byte, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	switch said := strings.TrimSpace(stderr.String()); {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil && said != "":
		return nil, refusal(said)
	}
	return out, err
}

// blameInput marks a refusal as the user's to fix.
func blameInput(err error) error {
	if errors.As(err, new(refusal)) {
		return exit.BadInput(err)
	}
	return err
}
