package session

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/command/scenario"
	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// Batch is the cases of one command, ready to run.
type Batch struct {
	Cases []explore.Case
	Seed  uint64
	// Notes say what was given and has no effect.
	Notes []string
	// commands holds, by scenario and case, the words of a command that runs that
	// case alone and prints its trace.
	commands map[[2]string][]string
	// sources holds, under the same keys, the cases that were read from files.
	sources map[[2]string]*scenario.Case
}

// Load gathers the cases of the scenarios that args name, and applies the flags
// and the armed failpoints. Its errors are bad input.
func Load(args []string, options Options) (*Batch, error) {
	cases, err := loadCases(args)
	if err == nil && options.Case != "" {
		cases, err = selectCases(cases, options.Case)
	}
	if err != nil {
		return nil, err
	}
	batch := &Batch{Seed: options.Seed, commands: map[[2]string][]string{}, sources: map[[2]string]*scenario.Case{}}
	for _, c := range cases {
		options.Apply(&c.Case)
		if err := c.Validate(); err != nil {
			return nil, err
		}
		path := c.Source.Path
		if strings.HasPrefix(path, "-") {
			path = "./" + path
		}
		batch.sources[[2]string{c.Scenario, c.Name}] = c
		batch.add(c.Case, options, "run", path, "--case", c.Name)
	}
	return batch, batch.complete(options)
}

func loadCases(args []string) ([]*scenario.Case, error) {
	sources, err := scenario.Resolve(args)
	if err != nil {
		return nil, err
	}
	var cases []*scenario.Case
	for _, source := range sources {
		loaded, err := source.Load()
		if err != nil {
			return nil, err
		}
		cases = append(cases, loaded.Cases...)
	}
	return cases, nil
}

// selectCases keeps the cases that have a name, numbered or not, or else those
// whose subject has it.
func selectCases(cases []*scenario.Case, given string) ([]*scenario.Case, error) {
	var names, subjects []string
	for _, c := range cases {
		names, subjects = append(names, c.Name), append(subjects, c.SubjectName())
	}
	if name, ok := suggest.Match(given, names); ok {
		return slices.DeleteFunc(cases, func(c *scenario.Case) bool { return c.Name != name && c.Stem != name }), nil
	}
	if name, ok := suggest.Match(given, subjects); ok {
		return slices.DeleteFunc(cases, func(c *scenario.Case) bool { return c.SubjectName() != name }), nil
	}
	slices.Sort(names)
	return nil, suggest.Unknown("case", given, slices.Compact(names))
}

func (b *Batch) add(c explore.Case, options Options, command ...string) {
	command = slices.Concat([]string{"chaos"}, command, options.flags())
	if options.Preemptions != nil && isExhaustive(c) {
		command = append(command, "--preemptions", strconv.Itoa(*options.Preemptions))
	}
	b.Cases = append(b.Cases, c)
	b.commands[[2]string{c.Scenario, c.Name}] = append(command, "--trace")
}

func isExhaustive(c explore.Case) bool { return c.Settings.Strategy == config.Exhaustive }

// complete does what needs all the cases.
func (b *Batch) complete(options Options) error {
	if options.Preemptions != nil && !slices.ContainsFunc(b.Cases, isExhaustive) {
		return exit.BadInputf("--preemptions bounds an exhaustive search; add --strategy exhaustive")
	}
	fixed := 0
	for _, c := range b.Cases {
		if options.Threads > c.Settings.Threads || (options.Threads != 0 || options.Ops != 0) && c.Settings.Program != nil {
			fixed++
		}
	}
	if fixed > 0 {
		b.Notes = append(b.Notes, "--threads or --ops gave way to the program or the roles of "+result.Plural(fixed, "case"))
	}
	return b.arm()
}

// Search gives one case its verdict.
type Search func(context.Context, explore.Case) (result.Case, error)

// OwnSearch is the Search of a case whose Origin names the user's code, which may hold several types or checks.
type OwnSearch func(context.Context, explore.Case) ([]result.Case, error)

// Run searches each case in turn, showing progress on stderr. A cancelled context
// ends it with the results so far. Only bad input is an error: a case on which the
// tool fails is inconclusive, and the others still run.
func (b *Batch) Run(ctx context.Context, search Search, own OwnSearch, stderr io.Writer) (*result.Result, error) {
	res := &result.Result{Seed: b.Seed, Cases: []result.Case{}, Notes: slices.Clone(b.Notes)}
	bar := NewBar(stderr)
	defer bar.Clear()
	for i, c := range b.Cases {
		if ctx.Err() != nil {
			res.Notes = append(res.Notes, result.Plural(len(b.Cases)-i, "case")+" did not start")
			break
		}
		if IsTerminal(stderr) {
			label := fmt.Sprintf("%d/%d %s", i+1, len(b.Cases), c.Name)
			c.Progress = func(done, total int) { bar.Show(label, done, total) }
		}
		outcomes, err := b.runCase(ctx, c, search, own)
		if exit.Of(err) == exit.Usage {
			return nil, err
		}
		if err != nil {
			outcomes = []result.Case{unfinished(c, err)}
		}
		for _, outcome := range outcomes {
			if outcome.Failure != nil || outcome.Witnesses != nil {
				outcome.Rerun = b.commands[[2]string{c.Scenario, c.Name}]
			}
			res.Cases = append(res.Cases, outcome)
		}
	}
	res.Interrupted = ctx.Err() != nil
	return res, nil
}

func (b *Batch) runCase(ctx context.Context, c explore.Case, search Search, own OwnSearch) ([]result.Case, error) {
	if c.Subject == nil {
		outcomes, err := own(ctx, c)
		return outcomes, b.Locate(c, err)
	}
	outcome, err := search(ctx, c)
	if wrong, ok := errors.AsType[*explore.SettingError](err); ok {
		err = exit.BadInputf("%s: %w", c.Name, scenario.Explain(wrong))
	}
	return []result.Case{outcome}, err
}

// Locate gives bad input that only building or running a case has shown its file and line.
func (b *Batch) Locate(c explore.Case, err error) error {
	if source := b.sources[[2]string{c.Scenario, c.Name}]; source != nil {
		return source.Locate(err)
	}
	return err
}

func unfinished(c explore.Case, cause error) result.Case {
	outcome := result.Case{
		Scenario: c.Scenario, About: c.About, Name: c.Name, Subject: (&scenario.Case{Case: c}).SubjectName(), Expect: c.Expect,
		Verdict: oracle.Inconclusive, Reason: "could not be searched: " + cause.Error(),
	}
	if exit.Of(cause) == exit.Interrupted {
		outcome.Kind = result.Interrupted
	}
	return outcome
}
