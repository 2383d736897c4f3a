package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/chaos/chaos/internal/command/scenario"
	"github.com/chaos/chaos/internal/command/suggest"
)

func init() { register(newCompletionCommand) }

var completionScripts = map[string]func(*cobra.Command, io.Writer) error{
	"bash":       func(root *cobra.Command, w io.Writer) error { return root.GenBashCompletionV2(w, true) },
	"fish":       func(root *cobra.Command, w io.Writer) error { return root.GenFishCompletion(w, true) },
	"powershell": (*cobra.Command).GenPowerShellCompletionWithDesc,
	"zsh":        (*cobra.Command).GenZshCompletion,
}

func newCompletionCommand() *cobra.Command {
	shells := slices.Sorted(maps.Keys(completionScripts))
	return &cobra.Command{
		Use:   "completion " + strings.Join(shells, "|"),
		Short: "Print a shell's completion script",
		Example: `  source <(chaos completion bash)
  chaos completion zsh > "${fpath[1]}/_chaos"
  chaos completion fish > ~/.config/fish/completions/chaos.fish
  chaos completion powershell | Out-String | Invoke-Expression`,
		Args:             takes(1, 1, "one shell: "+strings.Join(shells, ", ")),
		ValidArgs:        shells,
		PersistentPreRun: ignoreFailpoints,
		RunE: func(cmd *cobra.Command, args []string) error {
			shell, err := suggest.Pick("shell", args[0], shells)
			if err != nil {
				return err
			}
			return completionScripts[shell](cmd.Root(), cmd.OutOrStdout())
		},
	}
}

func completeFlag(cmd *cobra.Command, name string, complete cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(name, complete); err != nil {
		panic(fmt.Errorf("completing --%s: %w", name, err))
	}
}

// completeFrom offers the names that start with what was typed, and no files.
func completeFrom(names []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		return withPrefix(names, typed), cobra.ShellCompDirectiveNoFileComp
	}
}

func withPrefix(names []string, prefix string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.HasPrefix(name, prefix) })
}

func completeSubjects(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	return completeFrom(scenario.SubjectNames())(cmd, args, typed)
}

// completeScenarios offers built-in scenarios and scenario files. With no match, the
// shell offers paths.
func completeScenarios(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	return withPrefix(scenario.Candidates(typed), typed), cobra.ShellCompDirectiveDefault
}

func completeCases(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	var names []string
	sources, _ := scenario.Resolve(args) // what does not load offers nothing
	for _, source := range sources {
		if loaded, err := source.Load(); err == nil {
			for _, c := range loaded.Cases {
				names = append(names, c.Name)
			}
		}
	}
	return completeFrom(names)(cmd, args, typed)
}
