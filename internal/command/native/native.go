// Package native runs a case's workloads on real goroutines and cores. It judges
// safety only, and what it finds cannot be replayed.
//
// Goroutines that a subject starts must not reach failpoints. No built-in subject starts any.
package native

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

const (
	// notJudged is the kind of a case that asks for more than a native run can give.
	notJudged result.Kind = "not-judged"

	// defaultPatience is how long goroutines may stand still for no known reason.
	defaultPatience = 2 * time.Second
)

// Run runs a case until it shows a violation of safety or has made all its runs.
// The seed fixes the programs, but not how their calls interleave.
func Run(ctx context.Context, c explore.Case) (result.Case, error) {
	if err := explore.Validate(c); err != nil {
		return result.Case{}, err
	}
	s := newSearch(c, defaultPatience)
	err := s.runAll(ctx)
	return s.out, err
}

// search is the runs of one case.
type search struct {
	explore.Case
	patience time.Duration
	options  map[string]int
	checker  oracle.Checker
	injector *injector

	out    result.Case
	digest uint64
	// completed counts the workloads' calls that returned, and stuck the runs in
	// which one never did although nobody died and the model lets it go on.
	completed, stuck int
	unverified       bool
}

func newSearch(c explore.Case, patience time.Duration) *search {
	s := &search{Case: c, patience: patience, options: c.Options(), injector: newInjector(c.Subject, c.Settings)}
	s.out = result.Case{
		Scenario: c.Scenario, About: c.About, Name: cmp.Or(c.Name, c.Subject.Name), Subject: c.Subject.Name,
		Expect: cmp.Or(c.Expect, oracle.Pass), Native: true,
	}
	if c.Subject.Model != nil {
		s.checker = c.Subject.Model.NewChecker()
	}
	return s
}

func (s *search) runAll(ctx context.Context) error {
	draw, err := s.programs()
	if err != nil {
		return err
	}
	began, runs := time.Now(), s.Length()
	for s.out.Schedules < runs && s.out.Kind == "" && ctx.Err() == nil {
		if s.out.Schedules++; s.Announce != nil {
			s.Announce(s.out.Schedules)
		}
		random := rng.Source(rng.Mix(rng.Mix(s.Seed, rng.Hash(s.out.Name)), uint64(s.out.Schedules)))
		if err := s.runOnce(ctx, draw(&random), &random); err != nil {
			return err
		}
		if s.Progress != nil {
			s.Progress(s.out.Schedules, runs)
		}
	}
	s.out.Failpoints, s.out.Faults = s.injector.coverage(), s.injector.counts()
	if s.out.Kind == "" {
		s.out.Kind, s.out.Reason = s.doubt(ctx)
	}
	s.out.Verdict, s.out.Notes, s.out.Seconds = s.out.Kind.Verdict(), s.notes(), time.Since(began).Seconds()
	return nil
}

// programs returns the source of the case's programs.
func (s *search) programs() (func(*rng.Source) *workload.Program, error) {
	if spelled, err := s.Program(); spelled != nil || err != nil {
		return func(*rng.Source) *workload.Program { return spelled }, err
	}
	setup, err := s.Subject.Read([][]config.Call{s.Settings.Setup})
	return func(random *rng.Source) *workload.Program {
		program, shape := new(workload.Program), s.Subject.Shape(s.Settings)
		shape.Ragged, shape.Focused = random.Chance(0.25), random.Chance(0.5)
		s.Subject.Draw(program, shape, workload.Start{Setup: setup.Calls[0]}, random)
		return program
	}, err
}

func (s *search) runOnce(ctx context.Context, program *workload.Program, random *rng.Source) (err error) {
	r := newRun(s, program, random)
	if r.faults, err = s.injector.arm(random); err != nil {
		return err
	}
	r.execute(ctx)
	lost := r.dismiss()
	r.faults.disarm()
	s.judge(r, lost)
	return nil
}

// doubt says why runs that showed no violation are still no pass, if they are not.
func (s *search) doubt(ctx context.Context) (result.Kind, string) {
	held := "no safety violation in " + result.Plural(s.out.Schedules, "native run")
	unfired := slices.IndexFunc(s.out.Faults, func(c result.Count) bool { return c.Count == 0 })
	switch obstacle := Obstacle(ctx, s.Case); {
	case ctx.Err() != nil:
		return result.Interrupted, "interrupted; " + held
	case obstacle != "":
		return notJudged, held + ", but " + obstacle
	case !slices.ContainsFunc(s.out.Failpoints, insideCall):
		return result.NoFailpoint, "no failpoint was reached"
	case unfired >= 0:
		return result.FaultNeverFired, "this fault never fired: " + s.out.Faults[unfired].Name
	case s.completed == 0:
		return notJudged, "no call returned, so there was nothing to judge"
	}
	return "", ""
}

func insideCall(f result.Failpoint) bool { return !strings.HasSuffix(f.Name, "."+harness.ReturnLabel) }

func (s *search) notes() (notes []string) {
	if s.Settings.Strategy != "" {
		notes = append(notes, "the strategy "+s.Settings.Strategy+" played no part")
	}
	if s.stuck > 0 {
		notes = append(notes, "some runs left a call spinning or blocked with nobody killed; run without --native to judge progress")
	}
	if s.unverified {
		notes = append(notes, "the subject's own checks of answers and invariants ran only on calls that overlapped no other")
	}
	return notes
}
