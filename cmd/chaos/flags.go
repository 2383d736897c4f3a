package main

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/chaos/chaos/internal/command/scenario"
	"github.com/chaos/chaos/internal/command/session"
	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/search/strategy"
)

// checkedFlag is a flag's value that is checked as it is set.
type checkedFlag struct {
	kind, text string
	set        func(string) error
}

func (f *checkedFlag) Type() string   { return f.kind }
func (f *checkedFlag) String() string { return f.text }

func (f *checkedFlag) Set(text string) error {
	f.text = text
	return f.set(text)
}

func numberFlag(low, high int, store func(int)) *checkedFlag {
	return &checkedFlag{kind: "N", set: func(text string) error {
		value, err := scenario.ParseInt(text, low, high)
		if err != nil {
			return fmt.Errorf("it %w", err)
		}
		store(value)
		return nil
	}}
}

// textFlag refuses the empty text, which is what an unset shell variable gives.
func textFlag(kind string, into *string) *checkedFlag {
	return &checkedFlag{kind: kind, text: *into, set: func(text string) error {
		if *into = text; text == "" {
			return errors.New("it is empty")
		}
		return nil
	}}
}

func seedFlag(into *uint64) *checkedFlag {
	return &checkedFlag{kind: "N", text: strconv.FormatUint(*into, 10), set: func(text string) (err error) {
		if *into, err = strconv.ParseUint(strings.ReplaceAll(text, "_", ""), 10, 64); err != nil {
			return fmt.Errorf("it must be a whole number from 0 to %d", uint64(math.MaxUint64))
		}
		return nil
	}}
}

// addSearchFlags adds the flags that shape a search, and sets their defaults.
func addSearchFlags(cmd *cobra.Command, o *session.Options) {
	o.Seed, o.Workers = config.DefaultSeed, min(runtime.GOMAXPROCS(0), config.MaxWorkers)
	flags := cmd.Flags()
	flags.Var(seedFlag(&o.Seed), "seed", "the seed that every choice comes from")
	flags.Var(numberFlag(1, scenario.Unlimited, func(n int) { o.Schedules = n }), "schedules", "schedules to try per case")
	flags.Var(numberFlag(1, config.MaxThreads, func(n int) { o.Threads = n }), "threads", "the most threads in a schedule")
	flags.Var(numberFlag(1, config.MaxOps, func(n int) { o.Ops = n }), "ops", "the most calls per thread")
	flags.Var(numberFlag(0, config.MaxSteps, func(n int) { o.Preemptions = &n }), "preemptions",
		"the most preemptions in a schedule of an exhaustive search")
	flags.Var(numberFlag(1, config.MaxWorkers, func(n int) { o.Workers = n }), "workers",
		"schedules to run at once (default: the number of cores)")
	flags.Var(&checkedFlag{kind: "NAME", set: func(text string) (err error) {
		o.Strategy, err = suggest.Pick("strategy", text, strategy.Names())
		return err
	}}, "strategy", strings.Join(strategy.Names(), ", "))
	completeFlag(cmd, "strategy", completeFrom(strategy.Names()))
	for _, name := range []string{"seed", "schedules", "threads", "ops", "preemptions", "workers"} {
		completeFlag(cmd, name, cobra.NoFileCompletions)
	}
}

// addSurveyFlags adds the flags of the commands that find their own tests or types.
func addSurveyFlags(cmd *cobra.Command, s *config.Settings, o *session.Output) {
	flags := cmd.Flags()
	s.Lag = new(config.DefaultLag)
	flags.Var(durationFlag(s.Lag, 0), "lag", "how long a busy machine may hold up one schedule")
	flags.Var(&checkedFlag{kind: "LIST", set: func(text string) error {
		for word := range strings.SplitSeq(text, ",") {
			name, err := suggest.Pick("remark", strings.TrimSpace(word), session.FailOnNames())
			if err != nil {
				return err
			}
			o.FailOn = append(o.FailOn, name)
		}
		return nil
	}}, "fail-on", "make remarks fail: "+strings.Join(session.FailOnNames(), ", "))
	completeFlag(cmd, "fail-on", completeFrom(session.FailOnNames()))
	flags.BoolVarP(&o.Verbose, "verbose", "v", false, "show every case in full")
}

func durationFlag(into *time.Duration, least time.Duration) *checkedFlag {
	return &checkedFlag{kind: "TIME", text: into.String(), set: func(text string) (err error) {
		if *into, err = time.ParseDuration(text); err != nil || *into < least {
			return errors.New("it must be a time with its unit, such as 90s, 10m or 8h, and at least " + least.String())
		}
		return nil
	}}
}

// addCaseFlags adds the flags of the commands that take scenarios.
func addCaseFlags(cmd *cobra.Command, o *session.Options) {
	cmd.Flags().Var(textFlag("NAME", &o.Case), "case", "run only the cases with this name, or else with this subject")
	cmd.Flags().BoolVar(&o.Native, "native", false, "run on real goroutines; judges safety only, and cannot replay")
	completeFlag(cmd, "case", completeCases)
}

// addOutputFlags adds the flags that say where a result goes, and checks their
// paths before the command runs.
func addOutputFlags(cmd *cobra.Command, o *session.Output) {
	flags := cmd.Flags()
	flags.Var(textFlag("DIR", &o.Dir), "out", "save result.json and every failure file in this folder")
	flags.BoolVar(&o.JSON, "json", false, "print the result as JSON")
	flags.Var(textFlag("FILE", &o.HTML), "html", "write a self-contained HTML report")
	flags.Var(textFlag("FILE", &o.JUnit), "junit", "write a JUnit XML report")
	flags.Var(textFlag("FILE", &o.Markdown), "markdown", "write a Markdown summary")
	flags.Var(textFlag("FILE", &o.Known.Path), "known", "fail only on the findings that this file does not record")
	flags.BoolVar(&o.Known.Update, "update-known", false, "make that file record what is found now")
	flags.BoolVar(&o.Annotate, "annotate", false, "also print annotations for GitHub Actions")
	completeFlag(cmd, "out", cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs))
	cmd.PreRunE = func(*cobra.Command, []string) error { return o.Prepare() }
}
