package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/chaos/chaos/internal/command/native"
	"github.com/chaos/chaos/internal/command/session"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/internal/usercode/audit"
)

func init() { register(newRunCommand) }

func newRunCommand() *cobra.Command {
	var options session.Options
	var output session.Output
	cmd := &cobra.Command{
		Use:   "run SCENARIO...",
		Short: "Run scenarios",
		Long: `Run scenarios, and compare each case's verdict with the one it expects.

A SCENARIO is a file, with or without .yaml, .yml or .json; a folder, which means every scenario in
it; or else the name of a built-in one. "scenarios" alone means all that are built in. A flag
overrides the file. A case that names a package builds and runs that code. An unexpected failure is saved in chaos-out, unless --out names a folder.`,
		Example: `  chaos run scenarios/adversarial_cycle
  chaos run scenarios --seed 7 --html report.html
  chaos run helping --case queue/no-helping --trace
  chaos run my-scenario.yaml --strategy exhaustive --preemptions 2
  GO_FAILPOINTS='queue/michael-scott/enqueue.link=1*return("kill")' chaos run helping`,
		Args:              takes(1, -1, "at least one scenario; chaos list scenarios shows the built-in ones"),
		ValidArgsFunction: completeScenarios,
		RunE: func(cmd *cobra.Command, args []string) error {
			batch, err := session.Load(args, options)
			if err != nil {
				return err
			}
			if i := slices.IndexFunc(batch.Cases, func(c explore.Case) bool { return c.Subject == nil }); i >= 0 && options.Native {
				return exit.BadInputf("--native runs built-in subjects only, not %s", batch.Cases[i].Name)
			}
			if options.Native {
				return runBatch(cmd, batch, native.Run, output)
			}
			return runBatch(cmd, batch, explore.Run, output)
		},
	}
	addSearchFlags(cmd, &options)
	addCaseFlags(cmd, &options)
	addOutputFlags(cmd, &output)
	cmd.Flags().BoolVar(&output.Trace, "trace", false, "print the traces of expected failures too")
	return cmd
}

func runBatch(cmd *cobra.Command, batch *session.Batch, search session.Search, output session.Output) error {
	res, err := batch.Run(cmd.Context(), search, audit.RunCase, cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	return output.Finish(cmd.OutOrStdout(), res)
}
