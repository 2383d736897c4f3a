// Package testsearch explores one ordinary test: it draws schedules, has a worker run them, judges
// what comes back, and shrinks and explains what it finds.
//
// One process runs a test's schedules in order, and effort is counted in steps. So a search
// depends on the seed alone, and not on the machine or on what runs beside it.
package testsearch

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/syntax"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
	"github.com/chaos/chaos/oracle"
)

// Test is one test function under one set of settings.
type Test struct {
	*Binary
	Origin   result.Origin
	Seed     uint64
	Settings config.Settings
	// Known, if set, reports whether a cause in a package is known already.
	Known func(subject, cause string) bool
	// JudgesSetup makes the data races of init and TestMain this test's. One test of a package is enough for that.
	JudgesSetup bool
	// Markers gives the name of the marker at each position.
	Markers map[result.Position]string
	// Until, if set, takes the place of the default effort.
	Until time.Time
	// Saved holds the test's regressions, which run first.
	Saved []*result.Failure
	// PassesPlainly reports whether the test passes under go test.
	PassesPlainly func(context.Context) bool
}

const (
	// effort is the cost that a search may have by default. It takes about a second.
	effort = 4 << 20
	// overhead is the cost of going back to the checkpoint.
	overhead = 1200
	// leastSchedules run whatever they cost.
	leastSchedules = 3
	// A search ends early once it has gone for staleAfter schedules, and for three quarters of
	// its length, without seeing the user's steps in a new order.
	staleAfter = 256
	// After a violation the search goes on for moreAfterViolation schedules, to find other causes. After a
	// data race, which does not end its schedule, it goes on for moreAfterRace.
	moreAfterViolation, moreAfterRace = 48, 256
	maxCauses                         = 8
	maxBatch                          = 32
)

// suspect is the first schedule that showed a cause.
type suspect struct {
	finding
	schedule
}

type search struct {
	Test
	ctx    context.Context
	worker *worker
	sources
	planner
	tally
	suspects []suspect
	// passing is a schedule in which the test passed, if there has been one.
	passing *schedule
	// plain says whether the test passes under go test, once that has been asked.
	plain *bool
	// stopAt is the schedule after which a search that has found a violation ends.
	stopAt int
	// shrunk says that a finding has been shrunk.
	shrunk bool
	notes  []string
}

// tally sums up the schedules so far.
type tally struct {
	schedules   int
	steps, cost int64
	digest      uint64
	behaviours  map[uint64]bool
	// novel is the latest schedule with a new behaviour.
	novel int
	// clean says that some schedule left nothing behind, and single that the first offered no choice.
	clean, single bool
	// judged counts the undisturbed schedules that came to an end. The first that did not has its doubt here.
	judged, unjudged int
	doubt            result.Kind
	because          string
}

func newSearch(ctx context.Context, t Test) *search {
	s := &search{
		Test: t, ctx: ctx, worker: &worker{Binary: t.Binary, ctx: ctx},
		sources: sources{frames: map[wire.Site][]frame{}, files: map[string]*syntax.File{}},
		planner: planner{
			seed: rng.Mix(t.Seed, rng.Hash(t.Origin.Test)), strategy: t.Settings.Strategy,
			base: wire.Plan{Lag: int64(*cmp.Or(t.Settings.Lag, new(config.DefaultLag))), MaxCost: maxCost, Hurry: true},
		},
		tally: tally{behaviours: map[uint64]bool{}},
	}
	if t.Settings.Steps > 0 {
		s.base.MaxCost = int64(t.Settings.Steps)
	}
	for _, fault := range t.Settings.Faults {
		s.faults = append(s.faults, &injection{Rule: harness.NewRule(fault)})
	}
	copy(s.base.Test[:len(s.base.Test)-1], t.Origin.Test)
	return s
}

// Run explores a test. An error is a failure of the machine, or a cancelled context.
func Run(ctx context.Context, t Test) (result.Case, error) {
	return conduct(ctx, t, func(s *search, report *result.Case) error {
		if err := s.regress(report); err != nil || result.Violates(report.Verdict) {
			return err
		}
		return s.explore(report)
	})
}

func conduct(ctx context.Context, t Test, body func(*search, *result.Case) error) (result.Case, error) {
	start, s := time.Now(), newSearch(ctx, t)
	defer func() { s.worker.close() }()
	report := result.Case{
		Scenario: t.Origin.Package, Name: t.Origin.Test, Subject: t.Origin.Package, Test: true,
		Strategy: cmp.Or(t.Settings.Strategy, config.Portfolio), Expect: oracle.Pass, Verdict: oracle.Pass,
	}
	err := body(s, &report)
	report.Schedules, report.Steps, report.Digest = s.schedules, s.steps, fmt.Sprintf("%016x", s.digest)
	report.Notes, report.Seconds = append(report.Notes, s.notes...), time.Since(start).Seconds()
	return report, err
}

func (s *search) explore(report *result.Case) error {
	first, err := s.worker.once(s.draw(1))
	if err != nil {
		return err
	}
	if first.inSetup || first.Skipped && first.Ending == wire.Finished && !first.Failed {
		report.Verdict = oracle.Inconclusive
		report.Kind, report.Reason = s.neverRan(first)
		return nil
	}
	s.single = !first.offersChoice()
	for outcomes := []*outcome{first}; len(outcomes) > 0; {
		for _, o := range outcomes {
			if err := s.consider(o); err != nil {
				return err
			}
		}
		if outcomes, err = s.next(outcomes); err != nil {
			return err
		}
	}
	return s.conclude(report)
}

// next runs the next batch of schedules, if the search is to go on.
func (s *search) next(last []*outcome) ([]*outcome, error) {
	size := min(s.left(), maxBatch, s.schedules, 1+int(effort/maxBatch/(s.cost/int64(s.schedules))))
	// Temporary files are swept between batches.
	if slices.ContainsFunc(last, func(o *outcome) bool { return o.Files }) {
		size = min(size, 1)
	}
	var batch []schedule
	for i := range size {
		batch = append(batch, s.draw(s.schedules+1+i))
	}
	if batch == nil {
		return nil, nil
	}
	return s.worker.run(batch...)
}

// left returns how many more schedules may run.
func (s *search) left() int {
	switch {
	case s.single || s.judged == 0 && s.unjudged > 0 || s.doubt == result.Hang || len(s.suspects) >= maxCauses:
		return 0
	case s.stopAt > 0 && (s.schedules >= s.stopAt || s.cost >= effort/2 && s.schedules >= leastSchedules) && !s.mayDiffer():
		return 0
	case s.Settings.Schedules > 0:
		return s.Settings.Schedules - s.schedules
	case !s.Until.IsZero() && time.Now().Before(s.Until):
		return maxBatch
	case s.schedules < leastSchedules && s.cost < leastSchedules*effort:
		return 1
	case s.cost >= effort || s.schedules >= max(s.novel+staleAfter, 4*s.novel):
		return 0
	}
	return maxBatch
}

// mayDiffer reports whether the test has failed in every schedule so far, and yet passes under go test.
func (s *search) mayDiffer() bool {
	failed := slices.ContainsFunc(s.suspects, func(x suspect) bool { return x.kind == result.TestFailure })
	return failed && s.passing == nil && s.passesPlainly()
}

func (s *search) passesPlainly() bool {
	if s.plain == nil {
		s.plain = new(s.PassesPlainly != nil && s.PassesPlainly(s.ctx))
	}
	return *s.plain
}

func (s *search) judge(o *outcome) (judgement, error) {
	if !s.JudgesSetup {
		o.records = o.records[min(o.ofSetup, len(o.records)):]
		o.ofSetup = 0
	}
	return s.judgement(o), s.sources.learn(s.worker, o)
}

func (s *search) judgement(o *outcome) judgement { return judgement{o, &s.sources, &s.Test} }

// consider counts a schedule, and keeps it for each new cause that it shows.
func (s *search) consider(o *outcome) error {
	o.mismeasured = o.Measured && o.Failed && o.Ending == wire.Finished && s.passesPlainly()
	j, err := s.judge(o)
	if err != nil {
		return err
	}
	found := slices.DeleteFunc(j.findings(), s.known)
	if o.Hurried && slices.ContainsFunc(found, dependsOnTime) {
		// The clock ran faster than it could, so only a run at its true pace counts.
		s.cost += o.Cost
		calm := o.schedule
		calm.Hurry, calm.MaxCost = false, maxCost/2
		if o, err = s.worker.once(calm); err != nil {
			return err
		}
		s.base.Hurry = s.base.Hurry && (o.disturbed() || o.Ending == wire.Capped)
		return s.consider(o)
	}
	s.count(j)
	for _, f := range found {
		if !s.known(f) {
			s.suspect(f, o.schedule)
		}
	}
	return nil
}

func dependsOnTime(f finding) bool { return f.kind != result.DataRace && f.kind != result.Idle }

func (s *search) known(f finding) bool {
	return slices.ContainsFunc(s.suspects, func(x suspect) bool {
		// One remark on idle goroutines is enough, but one that the user started may yet prove a leak.
		return x.covers(f) || f.covers(x.finding) || x.kind == result.Idle && f.kind == result.Idle && (x.byUser || !f.byUser)
	})
}

func (s *search) suspect(f finding, in schedule) {
	s.suspects, s.raced = append(s.suspects, suspect{f, in}), s.raced || f.kind == result.DataRace
	switch {
	case s.Known != nil && s.Known(s.Origin.Package, f.cause):
	case f.kind == result.DataRace:
		s.stopAt = cmp.Or(s.stopAt, in.number+moreAfterRace)
	case f.kind.Verdict() != oracle.Pass:
		s.stopAt = min(cmp.Or(s.stopAt, in.number+moreAfterViolation), in.number+moreAfterViolation)
	}
}

func (s *search) count(j judgement) {
	o := j.outcome
	s.schedules, s.steps, s.cost = s.schedules+1, s.steps+int64(o.Steps), s.cost+o.Cost+overhead
	s.digest, s.clean = s.digest+rng.Mix(uint64(o.number), o.Digest), s.clean || o.clean()
	if s.planner.learn(o); o.injection != nil {
		o.injection.learn(j)
	}
	if !s.behaviours[o.Behaviour] {
		s.behaviours[o.Behaviour], s.novel = true, s.schedules
	}
	if o.passed() && !o.disturbed() && s.passing == nil {
		s.passing = &o.schedule
	}
	switch kind, reason := j.doubt(); {
	case kind == "":
		s.judged++
	case !o.disturbed() || s.schedules == 1:
		s.unjudged, s.doubt, s.because = s.unjudged+1, cmp.Or(s.doubt, kind), cmp.Or(s.because, reason)
	}
}
