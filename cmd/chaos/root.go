package main

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/chaos/chaos/internal/command/aside"
	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/guest/terms"
)

// version is set by a release build: -ldflags "-X main.version=v1.2.3".
var version string

var commands []func() *cobra.Command

// register adds a command to the root. Each command's file calls it from init.
func register(build func() *cobra.Command) { commands = append(commands, build) }

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "chaos",
		Short: "A fault-injection tester for concurrent Go code",
		Long: `chaos runs concurrent Go code one step at a time under a seeded scheduler. It stalls and kills
threads, lets adversaries edit shared memory, and judges safety, progress and leaks. Every failure
replays exactly.

Exit codes: 0 every verdict as expected; 1 an unexpected verdict; 2 bad usage or input;
3 inconclusive, or the tool failed; 130 interrupted.`,
		Example: `  chaos run scenarios/adversarial_cycle
  chaos audit ./queue --claim lock-free
  chaos list scenarios`,
		Version:           buildVersion(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: enableFailpoints,
	}
	root.SetVersionTemplate(fmt.Sprintf("chaos {{.Version}} (%s %s/%s)\n", runtime.Version(), runtime.GOOS, runtime.GOARCH))
	root.SetFlagErrorFunc(suggestFlag)
	for _, build := range commands {
		root.AddCommand(build())
	}
	return root
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok && info.Main.Version != "" {
		return strings.Trim(info.Main.Version, "()")
	}
	if version == "" {
		return "devel"
	}
	return version
}

// enableFailpoints does what the library would have done as the process started.
func enableFailpoints(cmd *cobra.Command, _ []string) error {
	if cmd.Name() == "help" || cmd.Name() == cobra.ShellCompRequestCmd {
		return nil
	}
	if aside.Listener != "" {
		cmd.PrintErrf("chaos: %s is ignored, because terms are read once, at the start\n", aside.ListenerVariable)
	}
	if aside.Terms == "" {
		return nil
	}
	if err := terms.Enable(aside.Terms); err != nil {
		return err
	}
	return os.Setenv(aside.TermsVariable, aside.Terms)
}

// ignoreFailpoints is the PersistentPreRun of a command that runs no subject.
func ignoreFailpoints(*cobra.Command, []string) {}

func suggestFlag(cmd *cobra.Command, err error) error {
	given, unknown := strings.CutPrefix(err.Error(), "unknown flag: ")
	if !unknown {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden {
			names = append(names, "--"+flag.Name)
		}
	})
	return exit.BadInputf("%s has no flag %s%s", cmd.CommandPath(), suggest.Quote(given), suggest.Hint(given, names))
}

// takes checks the number of a command's arguments. A negative most means any.
//
//nolint:unparam // a range reads better with both its ends
func takes(least, most int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return fmt.Errorf("%s takes %s", cmd.Name(), what)
		}
		return nil
	}
}
