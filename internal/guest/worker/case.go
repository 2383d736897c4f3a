package worker

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
)

// search is one of the searches of package explore.
type search func(context.Context, explore.Case) (result.Case, error)

// begin applies the job to a case, and tells the parent of it.
func (w *Worker) begin(c *explore.Case) {
	if w.apply(c); w.Replay != nil {
		c.Seed, c.Settings = w.Replay.Seed, w.Replay.Settings
	}
	if w.Careful {
		c.Workers = 1
	}
	c.Scenario, c.Origin, c.Announce = w.Origin.Package, &w.Origin, w.announce
	c.Raced = func(f *result.Failure) { w.send(Message{Race: f}) }
	c.Progress = func(done, total int) { w.progress.Store(&[2]int{done, total}) }
	w.schedule.Store(0)
	w.watched.Store(true)
	w.send(Message{Begin: &Begin{
		Case: skeleton(*c), Seed: c.Seed, Settings: c.Settings, Workers: cmp.Or(c.Workers, runtime.GOMAXPROCS(0)),
	}})
}

func skeleton(c explore.Case) result.Case {
	return result.Case{
		Scenario: c.Scenario, Name: c.Name, Subject: c.Subject.Name, Claim: c.Settings.Claim, Expect: c.Expect,
	}
}

// end sends a case's verdict, or the reason that there is none.
func (w *Worker) end(seed uint64, report result.Case, err error) {
	w.watched.Store(false)
	w.Careful = false
	outcome := &Outcome{Case: report, Seed: seed}
	if wrong, ok := errors.AsType[*explore.SettingError](err); ok {
		outcome.Problem = &Problem{Text: err.Error(), Input: true, Given: wrong.Given, Valid: wrong.Valid}
	} else if err != nil {
		outcome.Problem = &Problem{Text: err.Error(), Input: exit.Of(err) == exit.Usage}
	}
	w.send(Message{End: outcome})
}

// replay runs a failure again. One with no plan, such as a crash, is met again by
// the search that found it.
func (w *Worker) replay(c explore.Case, saved *result.Failure, find search) (result.Case, error) {
	if saved.Plan != nil {
		return explore.ReplayCase(w.ctx, c, saved)
	}
	c.Seed, c.Settings = saved.Seed, saved.Settings
	return find(w.ctx, c)
}

// checkArmed refuses an armed name that is no failpoint of the subject.
func (w *Worker) checkArmed(c explore.Case) error {
	if len(c.Settings.Armed) == 0 {
		return nil
	}
	var names []string
	// Discovery announces nothing, and the search that follows would meet the same hang.
	w.watched.Store(false)
	for _, failpoint := range explore.Failpoints(c.Subject) {
		names = append(names, failpoint.Name)
	}
	w.watched.Store(true)
	for _, armed := range c.Settings.Armed {
		if !slices.Contains(names, armed.Name) {
			return &explore.SettingError{Key: "armed", Problem: "unknown failpoint " + armed.Name, Given: armed.Name, Valid: names}
		}
	}
	return nil
}
