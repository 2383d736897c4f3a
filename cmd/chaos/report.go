package main

import (
	"github.com/spf13/cobra"

	"github.com/chaos/chaos/internal/command/session"
	"github.com/chaos/chaos/internal/command/soak"
)

func init() { register(newReportCommand) }

func newReportCommand() *cobra.Command {
	var output session.Output
	cmd := &cobra.Command{
		Use:   "report DIR...",
		Short: "Merge result folders and render them",
		Long: `Add up the folders that soak, run and other commands wrote with --out, and render the sum.
A DIR may also be a folder that holds such folders. A soak need not have finished.

Missing and repeated shards are named, and a missing one makes the result inconclusive. With --out,
the merged folder gets its own copy of each failure, and can be moved.`,
		Example: `  chaos report night --html night.html
  chaos report shards/0 shards/1 shards/2 --out merged
  chaos report shards --junit junit.xml --markdown summary.md`,
		Args:              takes(1, -1, "at least one folder that was given to --out"),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		PersistentPreRun:  ignoreFailpoints,
		RunE: func(cmd *cobra.Command, args []string) error {
			res, err := soak.Merge(args, output.Dir)
			if err != nil {
				return err
			}
			return output.Finish(cmd.OutOrStdout(), res)
		},
	}
	addOutputFlags(cmd, &output)
	cmd.Flags().BoolVar(&output.Trace, "trace", false, "print the traces of expected failures too")
	return cmd
}
