package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/command/session"
	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/audit"
	"github.com/chaos/chaos/internal/usercode/audit/infer"
	"github.com/chaos/chaos/oracle"
)

func init() { register(newAuditCommand) }

func newAuditCommand() *cobra.Command {
	var (
		request audit.Request
		search  session.Options
		output  session.Output
		save    bool
	)
	cmd := &cobra.Command{
		Use:   "audit [PACKAGE...]",
		Short: "Check the concurrent types of unmodified Go packages, with no test written",
		Long: `Find every concurrent type in the packages, and check it for wrong answers, data races, panics,
deadlocks and leaks. A PACKAGE is a folder, a pattern such as ./..., or the import path of a dependency.
The default is the current folder. Source, go.mod and go.sum are left as they are.

A queue, map, lock, pool or the like is held to its model. Any other type is its own specification:
concurrent calls must give what some order of the same calls gives, one at a time. The result says
what was inferred; where there were two readings, it names the flag for the other.`,
		Example: `  chaos audit ./...
  chaos audit ./queue --claim lock-free
  chaos audit ./ring --type Ring --new 'NewRing[int](4)' --roles spsc
  chaos audit github.com/puzpuzpuz/xsync/v4 --type MPMCQueue --spurious
  chaos audit ./queue --write-test`,
		RunE: func(cmd *cobra.Command, args []string) error {
			request.Packages = packageArguments(args, &request.WriteTest)
			res, err := runAudit(cmd, request, search)
			if err != nil {
				return err
			}
			return finishSurvey(cmd, res, output, save)
		},
	}
	addAuditFlags(cmd, &request)
	addSaveFlag(cmd, &save)
	addFaultFlag(cmd, &request.Settings, []faults.Action{faults.Stall, faults.Kill})
	addSearchFlags(cmd, &search)
	addOutputFlags(cmd, &output)
	addSurveyFlags(cmd, &request.Settings, &output)
	return cmd
}

// packageArguments also accepts "--write-test FILE", whose FILE reads as an argument.
func packageArguments(args []string, writeTest *string) []string {
	i := slices.IndexFunc(args, func(arg string) bool { return strings.HasSuffix(arg, "_test.go") })
	if i < 0 && len(args) > 1 {
		i = slices.IndexFunc(args, func(arg string) bool { return strings.HasSuffix(arg, ".go") })
	}
	if i < 0 || *writeTest != audit.DefaultTest {
		return args
	}
	*writeTest = args[i]
	return slices.Delete(args, i, i+1)
}

func runAudit(cmd *cobra.Command, request audit.Request, search session.Options) (*result.Result, error) {
	request.Search = search.Over(request.Settings)
	bar := session.NewBar(cmd.ErrOrStderr())
	defer bar.Clear()
	bar.Show(strings.TrimSpace("building "+strings.Join(request.Packages, " ")), 0, 0)
	request.Progress = bar.Show
	return audit.Run(cmd.Context(), request)
}

func addAuditFlags(cmd *cobra.Command, r *audit.Request) {
	flags := cmd.Flags()
	flags.Var(textFlag("NAME", &r.Type), "type", "the type to check, with its type arguments if you care")
	flags.Var(textFlag("EXPR", &r.New), "new", "a Go expression that makes one, such as 'New[int](4)'")
	addChoiceFlag(cmd, "model", "", probe.Models(), &r.Model)
	addChoiceFlag(cmd, "claim", "the progress to demand (default blocking): ", oracle.Claims(), &r.Settings.Claim)
	addChoiceFlag(cmd, "roles", "who may call what: ", probe.AllRoles(), &r.Roles)
	flags.BoolVar(&r.Spurious, "spurious", false, `let a call say "empty" or "full" when it only met another`)
	flags.Var(numberFlag(1, config.MaxOps, func(n int) { r.Capacity = n }), "capacity", "the size to give the constructor")
	flags.Var(numberFlag(1, infer.MaxKeys, func(n int) { r.Settings.Keys = n }), "keys", "the number of distinct keys (default 3)")
	r.Methods = map[string]string{}
	flags.Var(&checkedFlag{kind: "NAME=OP", set: func(text string) error {
		for mapping := range strings.SplitSeq(text, ",") {
			name, op, _ := strings.Cut(mapping, "=")
			if r.Methods[name] = op; op == "" {
				return errors.New("it must be a method and its operation, such as Grab=dequeue")
			}
		}
		return nil
	}}, "method", "say which operation a method is; may be repeated")
	flags.StringSliceVar(&r.Skip, "skip", nil, "leave out the method `NAME`; may be repeated")
	flags.Var(textFlag("LIST", &r.Tags), "tags", "build tags, joined by commas")
	flags.Var(textFlag("FILE", &r.WriteTest), "write-test", "also save the harness as a test to edit")
	flags.Lookup("write-test").NoOptDefVal = audit.DefaultTest
}

func addChoiceFlag[T ~string](cmd *cobra.Command, name, usage string, choices []T, into *T) {
	var names []string
	for _, choice := range choices {
		names = append(names, string(choice))
	}
	cmd.Flags().Var(&checkedFlag{kind: "NAME", set: func(text string) (err error) {
		*into, err = suggest.Pick(name, text, choices)
		return err
	}}, name, usage+strings.Join(names, ", "))
	completeFlag(cmd, name, completeFrom(names))
}
