package main

import (
	"github.com/spf13/cobra"

	"github.com/chaos/chaos/internal/command/session"
	"github.com/chaos/chaos/internal/usercode/audit"
)

func init() { register(newReplayCommand) }

func newReplayCommand() *cobra.Command {
	output := session.Output{Trace: true, Replay: true}
	cmd := &cobra.Command{
		Use:   "replay FILE",
		Short: "Run one saved failure again and print its trace",
		Long: `Run the schedule in a failure file again, step for step, and print its trace.

Exit code 1 means that the failure reproduced, and 0 that it is gone. If the code now takes other
steps, the replay names the first that differs.`,
		Example: `  chaos run helping --out out
  chaos replay out/helping-queue-no-helping-51ab07c2d9.json
  chaos replay failure.json --html failure.html`,
		Args:              takes(1, 1, "one failure file"),
		ValidArgsFunction: cobra.FixedCompletions([]string{"json"}, cobra.ShellCompDirectiveFilterFileExt),
		RunE: func(cmd *cobra.Command, args []string) error {
			res, err := session.Replay(cmd.Context(), args[0], audit.Replay)
			if err != nil {
				return err
			}
			return output.Finish(cmd.OutOrStdout(), res)
		},
	}
	addOutputFlags(cmd, &output)
	return cmd
}
