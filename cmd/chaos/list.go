package main

import (
	"github.com/spf13/cobra"

	"github.com/chaos/chaos/internal/command/session"
)

func init() { register(newListCommand) }

func newListCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "list scenarios|subjects|failpoints [SUBJECT]",
		Short: "List the built-in scenarios, subjects or failpoints",
		Long: `List what is built in. With a SUBJECT, list only the scenarios that run it, its operations,
adversaries and options, or its failpoints.`,
		Example: `  chaos list scenarios
  chaos list subjects cycle/teleport
  chaos list failpoints queue/michael-scott --json`,
		Args:             takes(1, 2, "scenarios, subjects or failpoints, and then at most one subject"),
		PersistentPreRun: ignoreFailpoints,
		ValidArgsFunction: func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
			switch len(args) {
			case 0:
				return completeFrom(session.Listings())(cmd, args, typed)
			case 1:
				return completeSubjects(cmd, args, typed)
			}
			return nil, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			subject := ""
			if len(args) > 1 {
				subject = args[1]
			}
			return session.List(cmd.OutOrStdout(), args[0], subject, asJSON)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print an array of objects that each have a name")
	return cmd
}
