package soak

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/chaos/chaos/internal/result"
)

// record takes in what a job found. Anything new reaches the disk before the listener.
func (s *Soak) record(j job, cases []result.Case) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	l := &s.journal.ledgers[j.target]
	for _, c := range cases {
		if c.Kind == result.Interrupted && c.Schedules == 0 {
			continue
		}
		// Seconds stay those of the wall clock, as in a run, with workers side by side.
		c.Seconds /= float64(s.options.Workers)
		l.Next, s.changed[j.target] = max(l.Next, j.round+1), true
		t, one := l.Cases.of(identify(&c)), tallyOf(c, j.Seed, true)
		t.add(one)
		for _, f := range one.Findings {
			if err := s.keep(t, t.findingLike(f), Discovery{Case: identify(&c).Title(), Seed: j.Seed, Reason: f.Reason}); err != nil {
				return fmt.Errorf("%w; not saved: %s on seed %d of %q", err, c.Kind, j.Seed, c.Name)
			}
		}
	}
	return nil
}

// keep saves a finding that has just been added to, if that changed more than its count.
func (s *Soak) keep(t *tally, f *finding, d Discovery) error {
	news := f.Count == 1 && f.violation() && f.Kind.Verdict() != t.Sum.Expect ||
		f.Count <= maxExamples && (f.Kind == workerFailed || f.Kind == result.Hang)
	if f.failure == nil && !news {
		return nil
	}
	if d.Failure = f.failure; f.failure != nil {
		err := saveFailure(s.Dir(), t, f)
		if f.failure = nil; err != nil {
			return err
		}
	}
	if err := s.flush(news); err != nil {
		return err
	}
	if news {
		s.listener.Found(d)
	}
	return nil
}

func (s *Soak) checkpoint() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.flush(false)
	status := s.journal.status()
	status.Duration = s.options.Duration
	s.listener.Progress(status)
	return err
}

func (s *Soak) flush(durable bool) error {
	s.tick()
	defer clear(s.changed)
	return s.folder.append(s.journal, slices.Sorted(maps.Keys(s.changed)), durable)
}

func (s *Soak) tick() {
	now := time.Now()
	passed := now.Sub(s.ticked).Seconds()
	s.ticked = now
	s.journal.clock.Seconds += passed
	s.journal.clock.Spent += passed
}

func (j *journal) status() Status {
	status := Status{Spent: duration(j.clock.Spent)}
	for _, t := range j.tallies() {
		status.Schedules += t.Sum.Schedules
		for _, f := range t.Findings {
			if f.violation() && f.Kind.Verdict() != t.Sum.Expect {
				status.Unexpected++
			}
		}
	}
	return status
}

// summary says in one line how much a soak has searched.
func (j *journal) summary() string {
	name, verb, seeds := "the soak", "searched", 0
	if j.Shard.Count > 1 {
		name = "shard " + j.Shard.String()
	}
	if !j.clock.Finished {
		verb = "has not finished; it searched"
	}
	for _, t := range j.tallies() {
		seeds = max(seeds, t.Seeds)
	}
	return fmt.Sprintf("%s with seed %d %s up to %s per case in %v", name, j.Seed, verb,
		result.Plural(seeds, "seed"), duration(j.clock.Seconds).Round(100*time.Millisecond))
}
