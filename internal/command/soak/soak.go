// Package soak searches fresh seeds for a long time, in worker processes, and
// keeps what it finds in a journal that outlives any crash. It also merges the
// folders of many soaks and runs.
package soak

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
)

// Options describe a soak. Targets, Seed and Shard must stay the same for it to resume.
type Options struct {
	Targets []Target
	Seed    uint64
	// AnySeed says that Seed was picked at random, and gives way to a journal's.
	AnySeed bool
	Shard   Shard

	// Dir is the output folder. If Nested is set, the soak takes a folder within it.
	Dir      string
	Nested   bool
	Duration time.Duration
	Workers  int
	// Patience is how long a worker may get nowhere before it counts as hung.
	Patience time.Duration
	// Command starts a process that calls Serve.
	Command []string
	// Notes go into the result.
	Notes []string
}

// Listener hears from a running soak, one call at a time.
type Listener interface {
	// Progress is called a few times a second.
	Progress(Status)
	// Found is called for what is unexpected and new, once it is safe on disk.
	Found(Discovery)
}

// Status is how far a soak has got.
type Status struct {
	Spent, Duration time.Duration
	Schedules       int
	// Unexpected counts the causes of violations that no case expects.
	Unexpected int
}

// Discovery is an unexpected violation, or a worker that crashed or hung.
type Discovery struct {
	Case   string
	Seed   uint64
	Reason string
	// Failure is nil if there is no violation.
	Failure *result.Failure
}

// Soak is a soak that holds its folder.
type Soak struct {
	options Options
	folder  *folder
	resumed bool

	// mu guards the rest, and the folder and the listener while Run runs.
	mu       sync.Mutex
	journal  *journal
	listener Listener
	// rounds holds the next round to hand out for each target.
	rounds []int
	// changed holds the targets whose ledgers are newer than the folder's.
	changed map[int]bool
	// ticked is when the journal's clock was last set.
	ticked time.Time
}

// Open takes the folder, and picks up the journal there if it has one.
func Open(options Options) (*Soak, error) {
	want := header{Seed: options.Seed, Shard: options.Shard}
	for _, t := range options.Targets {
		want.Targets = append(want.Targets, plannedTarget{identity: t.identity, Settings: fingerprint(t.Settings)})
	}
	dir := options.Dir
	if options.Nested {
		dir = defaultFolder(dir, want, options.AnySeed)
	}
	locked, err := lockFolder(dir)
	if err != nil {
		return nil, err
	}
	s := &Soak{options: options, folder: locked, journal: newJournal(want), changed: map[int]bool{}}
	if holds(dir, journalFile) {
		err = s.resume(want)
	}
	if err == nil {
		err = locked.rewrite(s.journal)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Soak) resume(want header) error {
	j, err := readJournal(s.Dir())
	if err != nil {
		return err
	}
	if s.options.AnySeed {
		want.Seed = j.Seed
	}
	if difference := j.difference(&want); difference != "" {
		return exit.BadInputf("%s holds %s; repeat the command that made it, or give another --out", s.Dir(), difference)
	}
	j.loadFailures(s.Dir())
	for _, t := range j.tallies() {
		for _, f := range t.Findings {
			f.failure = nil
		}
	}
	// Run again, a finished soak searches anew rather than vouch for code that it may not have seen.
	if j.clock.Finished {
		j.clock.Spent, j.clock.Finished = 0, false
	}
	s.journal, s.resumed = j, true
	return nil
}

// Close gives up the folder.
func (s *Soak) Close() { s.folder.close() }

// Dir returns the folder that the soak writes to.
func (s *Soak) Dir() string { return s.folder.dir }

// left returns what is left of the duration.
func (s *Soak) left() time.Duration {
	return max(0, s.options.Duration-duration(s.journal.clock.Spent))
}

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }

// saveInterval bounds the work that a kill can lose, searches in hand aside.
const saveInterval = 250 * time.Millisecond

// Run searches until the duration is spent or ctx ends, and reports all that the
// journal then holds.
func (s *Soak) Run(ctx context.Context, listener Listener) (*result.Result, error) {
	s.listener, s.ticked = listener, time.Now()
	for _, l := range s.journal.ledgers {
		s.rounds = append(s.rounds, l.Next)
	}
	work, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	check := func(err error) {
		if err != nil {
			abort(err)
		}
	}
	deadline := s.ticked.Add(s.left())
	stopSaving := every(saveInterval, func() { check(s.checkpoint()) })
	var lanes sync.WaitGroup
	for range s.options.Workers {
		lanes.Go(func() { check(s.lane(work, deadline)) })
	}
	lanes.Wait()
	stopSaving()

	interrupted := ctx.Err() != nil
	if err := context.Cause(work); err != nil && !interrupted {
		return nil, err
	}
	s.tick()
	s.journal.clock.Finished = !interrupted
	if err := s.folder.rewrite(s.journal); err != nil {
		return nil, err
	}
	s.journal.loadFailures(s.Dir())
	res := report(s.journal.tallies(), s.journal.Seed, slices.Concat([]string{s.journal.summary()}, s.options.Notes, s.journal.notes))
	res.Interrupted = interrupted
	return res, nil
}

func report(all tallies, seed uint64, notes []string) *result.Result {
	res := &result.Result{Seed: seed, Notes: notes}
	for _, t := range all {
		res.Cases = append(res.Cases, t.rows()...)
	}
	res.Survey = len(res.Cases) > 0 && !slices.ContainsFunc(res.Cases, func(c result.Case) bool { return !c.Found })
	return res
}
