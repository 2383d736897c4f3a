package main

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/command/session"
	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/testsuite"
)

func init() { register(newExploreCommand) }

func newExploreCommand() *cobra.Command {
	var (
		request testsuite.Request
		search  session.Options
		output  session.Output
		save    bool
	)
	cmd := &cobra.Command{
		Use:   "explore [PACKAGE]...",
		Short: "Run a project's own tests, unmodified, under many schedules",
		Long: `Run each ordinary test of the packages again and again, each time in another order of its
goroutines. A test that fails, panics, races, deadlocks or leaks in any of them is reported with a
short trace that replays. PACKAGE is as for go test, and is . by default.

Time is virtual, so sleeps cost nothing, and loopback TCP is a network in memory. No source file changes.`,
		Example: `  chaos explore ./...
  chaos explore --run TestPool --duration 5m ./pool
  chaos explore --fault cancel --fail-on idle ./...
  chaos explore --save ./pool`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if request.Packages = args; len(args) == 0 {
				request.Packages = []string{"."}
			}
			request.Search = search.Over(request.Settings)
			request.Known = output.Known.Has
			bar := session.NewBar(cmd.ErrOrStderr())
			request.Progress = bar.Show
			res, err := testsuite.Explore(cmd.Context(), request)
			if bar.Clear(); err != nil {
				return err
			}
			return finishSurvey(cmd, res, output, save)
		},
	}
	flags := cmd.Flags()
	flags.Var(textFlag("PATTERN", &request.Run), "run", "explore only the tests that match, as in go test")
	flags.Var(textFlag("PATTERN", &request.Skip), "skip", "leave out the tests that match, as in go test")
	flags.Var(textFlag("LIST", &request.Tags), "tags", "build tags, joined by commas")
	flags.BoolVar(&request.Short, "short", false, "tell the tests to be short, as in go test")
	flags.Var(durationFlag(&request.Duration, time.Millisecond), "duration", "search for this long in all, sharing the time among the tests")
	flags.Lookup("duration").DefValue = ""
	addSaveFlag(cmd, &save)
	addFaultFlag(cmd, &request.Settings, testsuite.Faults())
	addSearchFlags(cmd, &search)
	addSurveyFlags(cmd, &request.Settings, &output)
	addOutputFlags(cmd, &output)
	flags.Lookup("workers").Usage = "tests to explore at once (default: the number of cores)"
	flags.Lookup("schedules").Usage = "schedules to try per test (default: about a second's worth)"
	flags.Lookup("strategy").Usage = "portfolio, random, pct, pos, lockstep, starve"
	for _, name := range []string{"threads", "ops", "preemptions"} {
		flags.Lookup(name).Hidden = true
	}
	return cmd
}

func addSaveFlag(cmd *cobra.Command, save *bool) {
	cmd.Flags().BoolVar(save, "save", false, "save each failure in testdata/chaos, as a regression that replays first from then on")
}

func addFaultFlag(cmd *cobra.Command, s *config.Settings, choices []faults.Action) {
	var names []string
	for _, choice := range choices {
		names = append(names, string(choice))
	}
	cmd.Flags().Var(&checkedFlag{kind: "NAME", set: func(text string) error {
		do, err := suggest.Pick("fault", text, choices)
		if fault := (faults.Fault{Do: do}); !slices.Contains(s.Faults, fault) {
			s.Faults = append(s.Faults, fault)
		}
		return err
	}}, "fault", "also inject this fault; may be repeated: "+strings.Join(names, ", "))
	completeFlag(cmd, "fault", completeFrom(names))
}

// finishSurvey ends a command that has found its own tests or types.
func finishSurvey(cmd *cobra.Command, res *result.Result, output session.Output, save bool) (err error) {
	if save {
		for i := range res.Cases {
			output.Promote(&res.Cases[i])
		}
		err = testsuite.SaveRegressions(cmd.Context(), res)
	}
	return errors.Join(output.Finish(cmd.OutOrStdout(), res), err)
}
