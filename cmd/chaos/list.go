package main

import (
	"github.com/spf13/cobra"

	"github.com/chaos/chaos/internal/command/session"
	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/internal/usercode/audit"
)

func init() { register(newListCommand) }

func newListCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "list scenarios|subjects|failpoints [SUBJECT | PACKAGE]",
		Short: "List the built-in scenarios, subjects or failpoints",
		Long: `List what is built in. With a SUBJECT, list only the scenarios that run it, its operations,
adversaries and options, or its failpoints. With a PACKAGE, list the failpoints that an audit of it reaches.`,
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
			if _, ok := suggest.Match(args[0], []string{"failpoints"}); ok && subject != "" && session.IsPackage(subject) {
				return listOwnFailpoints(cmd, subject, asJSON)
			}
			return session.List(cmd.OutOrStdout(), args[0], subject, asJSON)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print an array of objects that each have a name")
	return cmd
}

func listOwnFailpoints(cmd *cobra.Command, pattern string, asJSON bool) error {
	const schedules = 1000
	cases, err := audit.RunCase(cmd.Context(), explore.Case{
		Origin: &result.Origin{Package: pattern}, Seed: config.DefaultSeed, Settings: config.Settings{Schedules: schedules},
	})
	if err != nil {
		return err
	}
	return session.ListReached(cmd.OutOrStdout(), cases, asJSON)
}
