package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/internal/engine/exit"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"chaos": main}) }

func TestScripts(t *testing.T) { testscript.Run(t, scriptParams("testdata/script")) }

func scriptParams(dir string) testscript.Params {
	return testscript.Params{
		Dir:                dir,
		RequireUniqueNames: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": scriptExits, "pick": scriptPick, "remember": scriptRemember,
		},
	}
}

// scriptExits is "exits CODE COMMAND...".
func scriptExits(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) < 2 {
		ts.Fatalf("usage: exits CODE COMMAND...")
	}
	code, err := 0, ts.Exec(args[1], args[2:]...)
	if failed, ok := errors.AsType[*exec.ExitError](err); ok {
		code, err = failed.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("the exit code is %d, not %s", code, args[0])
	}
}

// scriptPick is "pick FILE PATH". It prints on one line the values at a path such as
// cases.*.verdict in a JSON file, and fails if there are none.
func scriptPick(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) != 2 {
		ts.Fatalf("usage: pick FILE PATH")
	}
	var root any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[0])), &root))
	values := descend(root, strings.Split(args[1], "."))
	if len(values) == 0 {
		ts.Fatalf("%s has nothing at %s", args[0], args[1])
	}
	fmt.Fprintln(ts.Stdout(), values...)
}

func descend(value any, path []string) (found []any) {
	if len(path) == 0 {
		return []any{value}
	}
	switch value := value.(type) {
	case map[string]any:
		if field, ok := value[path[0]]; ok {
			return descend(field, path[1:])
		}
	case []any:
		for i, item := range value {
			if path[0] == "*" || path[0] == strconv.Itoa(i) {
				found = append(found, descend(item, path[1:])...)
			}
		}
	}
	return found
}

// scriptRemember is "remember NAME". It sets a variable to the last standard output.
func scriptRemember(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) != 1 {
		ts.Fatalf("usage: remember NAME")
	}
	ts.Setenv(args[0], strings.TrimSpace(ts.ReadFile("stdout")))
}

func TestTheToolsOwnFailureIsNotBadUsage(t *testing.T) {
	for want, run := range map[string]func() error{
		"chaos: internal error: a bug": func() error { panic("a bug") },
		"chaos: no \ufffd[2J room":     func() error { return errors.New("no \x1b[2J room") },
	} {
		var stderr bytes.Buffer
		root := &cobra.Command{SilenceErrors: true, SilenceUsage: true, RunE: func(*cobra.Command, []string) error { return run() }}
		root.SetArgs([]string{})
		assert.Equal(t, exit.Inconclusive, execute(t.Context(), root, &stderr))
		assert.Contains(t, stderr.String(), want)
	}
}

func TestEveryHelpTextHasExamples(t *testing.T) {
	root := newRootCommand()
	for _, cmd := range append(root.Commands(), root) {
		if !cmd.Hidden {
			assert.Contains(t, cmd.Example, cmd.CommandPath()+" ")
		}
	}
}
