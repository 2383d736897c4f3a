package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	_ "github.com/chaos/chaos" // it carries the runtime
	"github.com/chaos/chaos/internal/command/session"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/guest/process"
	"github.com/chaos/chaos/internal/guest/relay"
	"github.com/chaos/chaos/internal/usercode/audit"
	"github.com/chaos/chaos/internal/usercode/instrument"
)

func init() {
	register(newTestCommand)
	register(newLaunchCommand)
	register(newChecksCommand)
}

const launchCommand = "test-launch"

func newTestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "test [go test arguments]",
		Short: "Run go test with the packages instrumented",
		Long: `Run go test with the packages and their dependencies instrumented. Tests that call chaos.Check
need no entry in go.mod, and the others behave as they always do.

The flags below override the options of every check. All other arguments go to go test.`,
		Example: `  chaos test ./...
  chaos test --seed 7 --schedules 100000 -run TestQueue ./queue
  chaos test --save -race ./queue`,
		DisableFlagParsing: true,
		RunE:               runTest,
	}
	addSearchFlags(cmd, new(session.Options))
	cmd.Flags().Lookup("workers").Usage = "schedules to run at once in each check (default 1)"
	cmd.Flags().Bool("save", false, "save each failure in testdata/chaos, as a regression")
	cmd.Flags().Var(textFlag("DIR", new(string)), "out", "save each failure in this folder")
	return cmd
}

func runTest(cmd *cobra.Command, args []string) error {
	own, rest := splitOwnFlags(cmd.Flags(), args)
	if err := cmd.Flags().Parse(own); err != nil {
		return exit.BadInput(err)
	}
	if cmd.Flags().Changed("help") {
		return cmd.Help()
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "chaos-test-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // it holds one empty file at most
	witness := filepath.Join(scratch, "checked")
	env := []string{relay.CommandVariable + "=" + self, relay.WitnessVariable + "=" + witness}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		value := flag.Value.String()
		if flag.Name == "out" { // each test runs in its package's folder
			value, err = filepath.Abs(value)
		}
		env = append(env, audit.Variable(flag.Name)+"="+value)
	})
	if err != nil {
		return err
	}
	err = instrument.GoTest{
		Args: rest, Env: env, Launcher: []string{self, launchCommand}, Stdout: cmd.OutOrStdout(), Stderr: cmd.ErrOrStderr(),
	}.Run(cmd.Context())
	if _, unchecked := os.Stat(witness); unchecked != nil && exit.Of(err) <= exit.Unexpected {
		fmt.Fprintln(cmd.ErrOrStderr(), "chaos: no test called chaos.Check or chaos.Explore, so each ran once, as under go test.\n"+
			"       To run ordinary tests under many schedules, use: chaos explore")
	}
	return err
}

// splitOwnFlags takes out the flags that are ours. They have two hyphens, so that
// a test's own -seed stays the test's.
func splitOwnFlags(flags *pflag.FlagSet, args []string) (own, rest []string) {
	for i := 0; i < len(args); i++ {
		if args[i] == "-args" || args[i] == "--" {
			return own, append(rest, args[i:]...)
		}
		name, _, hasValue := strings.Cut(strings.TrimPrefix(args[i], "--"), "=")
		switch flag := flags.Lookup(name); {
		case slices.Contains([]string{"-h", "-help"}, args[i]):
			own = append(own, "--help")
		case flag == nil || !strings.HasPrefix(args[i], "--"):
			rest = append(rest, args[i])
		case !hasValue && flag.NoOptDefVal == "" && i+1 < len(args):
			own, i = append(own, args[i], args[i+1]), i+1
		default:
			own = append(own, args[i])
		}
	}
	return own, rest
}

// newLaunchCommand returns the command through which go test starts each test binary.
func newLaunchCommand() *cobra.Command {
	return &cobra.Command{
		Use: launchCommand, Hidden: true, DisableFlagParsing: true, Args: takes(1, -1, "a test binary"),
		RunE: func(_ *cobra.Command, args []string) error { return instrument.Launch(args) },
	}
}

// newChecksCommand returns the command that runs the checks of an instrumented test.
func newChecksCommand() *cobra.Command {
	return &cobra.Command{
		Use: relay.Subcommand, Hidden: true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var request relay.Request
			if err := json.NewDecoder(cmd.InOrStdin()).Decode(&request); err != nil {
				return exit.BadInput(err)
			}
			ctx, cancel := context.WithCancel(cmd.Context())
			go func() {
				defer cancel()
				_, _ = io.Copy(io.Discard, cmd.InOrStdin()) // however it ends, the test is gone
			}()
			process.NewSpeaker[relay.Reply]().Say(audit.RunChecks(ctx, request))
			return nil
		},
	}
}
