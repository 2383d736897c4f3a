// Package session does the work of a command: it gathers cases, runs them, saves
// what they found, and settles the exit code.
package session

import (
	"strconv"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/search/explore"
)

// Options are the flags that shape a search. A zero field leaves a case as it is.
type Options struct {
	Seed                             uint64
	Workers, Schedules, Threads, Ops int
	Preemptions                      *int
	Strategy                         string
	// Case selects cases by name, or else by subject.
	Case string
	// Native asks for real goroutines in place of the scheduler.
	Native bool
}

// Over returns the search that the flags ask for, on top of some other settings.
func (o Options) Over(s config.Settings) config.Search {
	s.Schedules, s.Threads, s.Ops, s.Strategy, s.Preemptions = o.Schedules, o.Threads, o.Ops, o.Strategy, o.Preemptions
	return config.Search{Seed: &o.Seed, Workers: o.Workers, Settings: s}
}

// Apply lets the flags override a case, whose Subject may be nil.
func (o Options) Apply(c *explore.Case) {
	c.Seed, c.Workers = o.Seed, o.Workers
	mostThreads := o.Threads
	if c.Subject != nil {
		mostThreads = c.Subject.MaxThreads()
	}
	c.Settings.Override(o.Over(config.Settings{}).Settings, mostThreads)
}

// flags spells the options that decide which failure is found, but for Case.
func (o Options) flags() []string {
	var words []string
	add := func(given bool, flag, value string) {
		if given {
			words = append(words, flag, value)
		}
	}
	add(o.Seed != config.DefaultSeed, "--seed", strconv.FormatUint(o.Seed, 10))
	add(o.Schedules != 0, "--schedules", strconv.Itoa(o.Schedules))
	add(o.Threads != 0, "--threads", strconv.Itoa(o.Threads))
	add(o.Ops != 0, "--ops", strconv.Itoa(o.Ops))
	add(o.Strategy != "", "--strategy", o.Strategy)
	if o.Native {
		words = append(words, "--native")
	}
	return words
}
