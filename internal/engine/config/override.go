package config

import (
	"cmp"
	"slices"
)

// Search is all that a command, a flag or a variable can say about a search. It travels to workers as it is.
type Search struct {
	// Seed is nil, and the others are zero, where a case keeps its own.
	Seed     *uint64
	Workers  int
	Settings Settings
}

// SeedOrDefault returns the seed of a case that has none of its own.
func (s Search) SeedOrDefault() uint64 { return *cmp.Or(s.Seed, new(uint64(DefaultSeed))) }

// Override applies what flags or a scenario have given, as far as it is not zero. A spelled-out
// program keeps its threads and calls, a subject's roles allow only so many threads,
// and only an exhaustive search takes a bound on preemptions.
func (s *Settings) Override(given Settings, mostThreads int) {
	s.Schedules, s.Keys, s.Claim = cmp.Or(given.Schedules, s.Schedules), cmp.Or(given.Keys, s.Keys), cmp.Or(given.Claim, s.Claim)
	s.Armed, s.Lag = append(s.Armed, given.Armed...), cmp.Or(given.Lag, s.Lag)
	s.Faults = slices.Concat(s.Faults, given.Faults)
	s.Prefill, s.Steps, s.Garbage = cmp.Or(given.Prefill, s.Prefill), cmp.Or(given.Steps, s.Steps), cmp.Or(given.Garbage, s.Garbage)
	if given.Program != nil {
		s.Program = given.Program
	}
	if given.Setup != nil {
		s.Setup = given.Setup
	}
	if given.Options != nil {
		s.Options = given.Options
	}
	if s.Program == nil {
		s.Threads, s.Ops = cmp.Or(min(given.Threads, mostThreads), s.Threads), cmp.Or(given.Ops, s.Ops)
	}
	if given.Strategy != "" {
		s.SetStrategy(given.Strategy)
	}
	if s.TakesJitter() {
		s.Jitter = cmp.Or(given.Jitter, s.Jitter)
	}
	if s.Strategy == Exhaustive {
		s.Preemptions = cmp.Or(given.Preemptions, s.Preemptions)
	}
}

// SetStrategy replaces the strategy, and drops the settings that only tune another.
func (s *Settings) SetStrategy(strategy string) {
	if s.Strategy = strategy; !s.TakesJitter() {
		s.Jitter = nil
	}
	if strategy != Exhaustive {
		s.Preemptions = nil
	}
}

// TakesJitter reports whether the strategy ever runs threads in lockstep.
func (s *Settings) TakesJitter() bool {
	return s.Strategy == "" || s.Strategy == Portfolio || s.Strategy == Lockstep
}
