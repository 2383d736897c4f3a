// Chaos runs concurrent Go code one step at a time under a seeded scheduler,
// injects faults, and judges safety, progress and leaks. See chaos --help.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/chaos/chaos/internal/command/session"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/guest/process"
)

func main() {
	process.TuneCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a clean stop; a second one ends the process.
	context.AfterFunc(ctx, stop)
	os.Exit(int(execute(ctx, newRootCommand(), os.Stderr)))
}

// execute runs the command line, reports its error, and returns the exit code.
func execute(ctx context.Context, root *cobra.Command, stderr io.Writer) (code exit.Code) {
	defer func() {
		if cause := recover(); cause != nil {
			fmt.Fprintf(stderr, "chaos: internal error: %v\n\n%s", cause, debug.Stack())
			code = exit.Inconclusive
		}
	}()
	started := false
	noteStart(root, &started)
	cmd, err := root.ExecuteContextC(ctx)
	code = exit.Of(err)
	if err != nil && err.Error() != code.Error() {
		fmt.Fprintln(stderr, "chaos:", session.Printable(err.Error()))
	}
	switch {
	case err != nil && !started && code != exit.Usage:
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
		return exit.Usage
	case err != nil && ctx.Err() != nil:
		return exit.Interrupted
	}
	return code
}

// noteStart tells a command's own errors from those that cobra finds in its
// arguments beforehand, which carry no exit code.
func noteStart(cmd *cobra.Command, started *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return run(cmd, args)
		}
	}
	for _, child := range cmd.Commands() {
		noteStart(child, started)
	}
}
