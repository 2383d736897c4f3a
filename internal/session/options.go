// Package session does the work of a command: it gathers cases, runs them, saves
// what they found, and settles the exit code.
package session

import (
	"cmp"
	"strconv"

	"github.com/chaos/chaos/internal/explore"
	"github.com/chaos/chaos/internal/scenario"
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

// Apply lets the flags override a case. A spelled-out program keeps its threads
// and calls, a subject's roles cap its threads, and only an exhaustive search takes a
// bound on preemptions. The case's Subject may be nil.
func (o Options) Apply(c *explore.Case) {
	s := &c.Settings
	c.Seed, c.Workers = o.Seed, o.Workers
	s.Schedules = cmp.Or(o.Schedules, s.Schedules)
	if c.Subject != nil {
		o.Threads = min(o.Threads, c.Subject.MaxThreads())
	}
	if s.Program == nil {
		s.Threads, s.Ops = cmp.Or(o.Threads, s.Threads), cmp.Or(o.Ops, s.Ops)
	}
	if o.Strategy != "" {
		scenario.SetStrategy(s, o.Strategy)
	}
	if isExhaustive(*c) {
		s.Preemptions = cmp.Or(o.Preemptions, s.Preemptions)
	}
}

// flags spells the options that decide which failure is found, but for Case.
func (o Options) flags() []string {
	var words []string
	add := func(given bool, flag, value string) {
		if given {
			words = append(words, flag, value)
		}
	}
	add(o.Seed != DefaultSeed, "--seed", strconv.FormatUint(o.Seed, 10))
	add(o.Schedules != 0, "--schedules", strconv.Itoa(o.Schedules))
	add(o.Threads != 0, "--threads", strconv.Itoa(o.Threads))
	add(o.Ops != 0, "--ops", strconv.Itoa(o.Ops))
	add(o.Strategy != "", "--strategy", o.Strategy)
	if o.Native {
		words = append(words, "--native")
	}
	return words
}

// DefaultSeed is the seed of a search that is given none.
const DefaultSeed = 1
