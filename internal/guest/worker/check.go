package worker

import (
	"fmt"
	"slices"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// Check runs a check that a test has reached, if it is part of the job. A check
// that could not be set up comes with its problem.
func (w *Worker) Check(test, subject string, c explore.Case, problem error) {
	w.checking.Lock()
	defer w.checking.Unlock()
	if w.Test == "" {
		w.send(Message{Test: test})
	}
	if test != w.Test {
		return
	}
	// Subjects with names keep their checks apart even if a test ranges over a map.
	w.checks++
	w.ordinals[subject]++
	if c.Name = test; w.ordinals[subject] > 1 {
		c.Name = fmt.Sprintf("%s#%d", test, w.ordinals[subject])
	}
	mine := func(f *result.Failure) bool { return f.Case == c.Name && f.Subject == subject }
	if w.Replay == nil && w.checks <= w.Skip || w.Replay != nil && !mine(w.Replay) {
		return
	}
	report := result.Case{Name: c.Name, Subject: subject}
	if problem == nil {
		w.begin(&c)
		if w.Replay != nil {
			report, problem = w.replay(c, w.Replay, w.runCheck)
		} else {
			report, problem = w.check(c, slices.DeleteFunc(slices.Clone(w.Saved), func(f *result.Failure) bool { return !mine(f) }))
		}
	}
	report.Name, report.Subject = c.Name, subject
	w.end(c.Seed, report, problem)
}

// check runs the regressions, and then the search.
func (w *Worker) check(c explore.Case, saved []*result.Failure) (result.Case, error) {
	if err := w.checkArmed(c); err != nil {
		return result.Case{}, err
	}
	for _, failure := range saved {
		report, err := w.regress(c, failure)
		if err != nil {
			return report, fmt.Errorf("the regression %s no longer suits this check; delete it: %w", failure.File, err)
		}
		if report.Failure != nil && report.Verdict != oracle.Inconclusive {
			report.Notes = append(report.Notes, "This is the regression "+failure.File)
			return report, nil
		}
	}
	report, err := w.runCheck(w.ctx, c)
	if len(saved) > 0 {
		report.Notes = append(report.Notes, "Passed "+result.Plural(len(saved), "regression")+" first.")
	}
	return report, err
}

// regress replays a saved failure. If the code has changed so that the schedule
// no longer fits, it searches the other schedules of the same calls.
func (w *Worker) regress(c explore.Case, saved *result.Failure) (result.Case, error) {
	report, err := w.replay(c, saved, w.runCheck)
	if err != nil || report.Kind != result.Diverged || len(saved.Plan.Calls) < 2 {
		return report, err
	}
	const schedules = 1000
	c.Seed = saved.Seed
	c.Settings = config.Settings{
		Setup: saved.Plan.Calls[0], Program: saved.Plan.Calls[1:], Schedules: schedules,
		Faults: c.Settings.Faults, Claim: c.Settings.Claim, Garbage: c.Settings.Garbage,
	}
	// A fault may name a thread that shrinking took away.
	if explore.Validate(c) != nil {
		return report, nil
	}
	return explore.Run(w.ctx, c)
}
