package main

import (
	"cmp"
	"math/rand/v2"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/chaos/chaos/internal/command/session"
	"github.com/chaos/chaos/internal/command/soak"
	"github.com/chaos/chaos/internal/usercode/testsuite"
)

const soakWorkerCommand = "soak-worker"

func init() {
	register(newSoakCommand)
	register(newSoakWorkerCommand)
}

func newSoakCommand() *cobra.Command {
	var selection soak.Selection
	var output session.Output
	options := soak.Options{Shard: soak.Shard{Count: 1}, Duration: time.Minute, Patience: time.Minute}
	cmd := &cobra.Command{
		Use:   "soak [SCENARIO | PACKAGE]...",
		Short: "Search fresh seeds for a long time",
		Long: `Search fresh seeds for --duration, over scenarios and over the tests of packages that call
chaos.Check, and with --explore and --audit over ordinary tests and types. With no argument, soak the built-in scenarios.

A soak goes on after a failure, and keeps the smallest of each cause. It writes a journal in --out,
by default a folder in chaos-out, and the same command resumes it after any kind of stop.`,
		Example: `  chaos soak --duration 10m
  chaos soak my-scenarios ./queue/... --duration 1h --out night --html night.html
  chaos soak --explore ./... --audit ./... --duration 2h
  chaos soak --shard 0/4 --out shards/0
  chaos soak counters --native`,
		ValidArgsFunction: completeScenarios,
		RunE: func(cmd *cobra.Command, args []string) error {
			selection.Args = args
			return runSoak(cmd, selection, options, output)
		},
	}
	addSearchFlags(cmd, &selection.Options)
	addCaseFlags(cmd, &selection.Options)
	addOutputFlags(cmd, &output)
	addSoakFlags(cmd, &selection, &options)
	return cmd
}

func addSoakFlags(cmd *cobra.Command, selection *soak.Selection, options *soak.Options) {
	flags := cmd.Flags()
	flags.Var(durationFlag(&options.Duration, time.Millisecond), "duration", "how long to search, such as 90s or 8h")
	flags.Var(durationFlag(&options.Patience, time.Second), "hang-after", "replace a worker that finishes no schedule for this long")
	flags.Var(&checkedFlag{kind: "I/N", set: func(text string) (err error) {
		options.Shard, err = soak.ParseShard(text, os.Getenv("JOB_COMPLETION_INDEX"))
		return err
	}}, "shard", "search only part I, from 0, of N; with N alone, I is JOB_COMPLETION_INDEX")
	flags.StringArrayVar(&selection.Packages, "test", nil, "soak the chaos.Check tests of this `PACKAGE`; may be repeated")
	flags.StringArrayVar(&selection.Explore, "explore", nil, "soak the ordinary tests of this `PACKAGE`; may be repeated")
	flags.StringArrayVar(&selection.Audit, "audit", nil, "soak the audits of this `PACKAGE`; may be repeated")
	addFaultFlag(cmd, &selection.Settings, testsuite.Faults())
	flags.Var(textFlag("PATTERN", &selection.Run), "run", "soak only the tests that match, as in go test")
	seed := flags.Lookup("seed")
	seed.Usage, seed.DefValue = "the seed that all others come from (default: picked at random)", ""
	flags.Lookup("workers").Usage = "worker processes (default: the number of cores, or 1 with --native)"
	flags.Lookup("schedules").Usage = "schedules to try per case and seed"
	flags.Lookup("out").Usage = "keep the journal, result.json and every failure file in this folder"
	for _, name := range []string{"duration", "hang-after", "shard", "run"} {
		completeFlag(cmd, name, cobra.NoFileCompletions)
	}
}

func runSoak(cmd *cobra.Command, selection soak.Selection, options soak.Options, output session.Output) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	options.Command = []string{self, soakWorkerCommand}
	options.Dir, options.Nested = cmp.Or(output.Dir, session.DefaultDir), output.Dir == ""
	if options.Seed, options.AnySeed = selection.Seed, !cmd.Flags().Changed("seed"); options.AnySeed {
		options.Seed = uint64(rand.Uint32())
	}
	if options.Workers = selection.Workers; selection.Native && !cmd.Flags().Changed("workers") {
		options.Workers = 1 // one native run spreads over the cores by itself
	}
	if options.Targets, options.Notes, err = selection.Targets(cmd.Context()); err != nil {
		return err
	}
	s, err := soak.Open(options)
	if err != nil {
		return err
	}
	defer s.Close()
	display := soak.NewDisplay(cmd.ErrOrStderr(), s)
	res, err := s.Run(cmd.Context(), display)
	if display.Close(); err != nil {
		return err
	}
	output.Dir = s.Dir()
	return output.Finish(cmd.OutOrStdout(), res)
}

func newSoakWorkerCommand() *cobra.Command {
	return &cobra.Command{
		Use:     soakWorkerCommand,
		Short:   "Search for a soak, which starts this command itself",
		Example: "  chaos soak --workers 2",
		Hidden:  true,
		Args:    cobra.NoArgs,
		Run:     func(*cobra.Command, []string) { soak.Serve(soak.SearchTarget) },
	}
}
