package instrument

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/chaos/chaos/internal/engine/exit"
)

// GoTest is one run of go test on instrumented packages.
type GoTest struct {
	// Args are the arguments of go test.
	Args []string
	// Env is added to the environment of the tests.
	Env []string
	// Launcher is a command that calls Launch with the arguments that follow it.
	Launcher       []string
	Stdout, Stderr io.Writer
}

// outerEnv carries the user's values of the variables that select the workspace.
const outerEnv = "CHAOS_OUTER_ENV"

// Run returns go test's own exit code as an exit.Code.
func (t GoTest) Run(ctx context.Context) error {
	args, err := parseTestArgs(t.Args)
	if err != nil {
		return err
	}
	p, err := Load(ctx, Request{Dir: args.dir, Patterns: args.patterns, Flags: args.build, Tests: true})
	if err != nil {
		return err
	}
	files := p.instrumented()
	// go test has one exit code for a failed build and a failed test.
	if err := p.compile(ctx, files); err != nil {
		return p.explain(ctx, err)
	}
	launcher := strings.TrimSpace(quoteWords(t.Launcher) + " " + args.exec)
	cmd, err := p.command(ctx, files, "test", slices.Concat([]string{"-vet=off", "-exec=" + launcher}, args.patterns, args.rest)...)
	if err != nil {
		return err
	}
	outer := map[string]string{}
	for _, variable := range p.space.env {
		name, _, _ := strings.Cut(variable, "=")
		outer[name] = os.Getenv(name)
	}
	saved, err := json.Marshal(outer)
	if err != nil {
		return err
	}
	cmd.Env = slices.Concat(cmd.Env, t.Env, []string{outerEnv + "=" + string(saved)})
	cmd.Stdout, cmd.Stderr = t.Stdout, t.Stderr
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	cmd.WaitDelay = 3 * time.Second
	err = cmd.Run()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return exitCode(err)
}

// Launch runs a test binary in the user's own environment, so that a test which
// calls the go command does not find itself in the generated workspace.
func Launch(args []string) error {
	var outer map[string]string
	if err := json.Unmarshal([]byte(os.Getenv(outerEnv)), &outer); err != nil {
		return exit.BadInputf("this command is for chaos test to call")
	}
	outer[outerEnv] = ""
	env := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		_, ours := outer[name]
		return ours
	})
	for name, value := range outer {
		if value != "" {
			env = append(env, name+"="+value)
		}
	}
	cmd := exec.Command(args[0], args[1:]...)
	// Exec returns only where a process cannot be replaced, as on Windows.
	_ = syscall.Exec(cmd.Path, args, env)
	cmd.Env, cmd.Stdin, cmd.Stdout, cmd.Stderr = env, os.Stdin, os.Stdout, os.Stderr
	return exitCode(cmd.Run())
}

func exitCode(err error) error {
	if failed, ok := errors.AsType[*exec.ExitError](err); ok && failed.ExitCode() > 0 {
		return exit.Code(failed.ExitCode())
	}
	return err
}

// quoteWords joins words as the go command splits them: by quotes, with no escapes.
func quoteWords(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		mark := "'"
		if strings.Contains(word, mark) {
			mark = `"`
		}
		quoted[i] = fmt.Sprint(mark, word, mark)
	}
	return strings.Join(quoted, " ")
}
