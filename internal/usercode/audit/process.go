package audit

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/guest/process"
	"github.com/chaos/chaos/internal/guest/worker"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/instrument"
)

// program is an instrumented binary, and how to start it.
type program struct {
	binary, dir string
	args        []string
	// progress may be nil.
	progress func(done, total int)
}

// life is all that one worker said, and how it ended.
type life struct {
	outcomes []worker.Outcome
	tests    []string
	finding  *probe.Finding
	// open is the case that the worker died in, and schedule the last that it announced.
	open     *worker.Begin
	schedule int
	// races holds the data races that it had found in that case.
	races []*result.Failure
	// hung holds the stacks of a worker that gave up.
	hung     string
	standard string
	ending   *process.Death
}

// supervise does a job to its end. When a worker dies, another runs the same case
// slowly enough to say at which schedule, and a third goes on with the next.
func (p program) supervise(ctx context.Context, job worker.Job, first *worker.Begin) (*life, error) {
	var outcomes []worker.Outcome
	for {
		job.Skip = len(outcomes)
		l, err := p.live(ctx, job, first)
		if err != nil {
			return nil, err
		}
		outcomes = append(outcomes, l.outcomes...)
		placed := job.Careful && len(l.outcomes) == 0 || l.hung != "" && l.open != nil && l.open.Workers == 1
		if job.Careful = l.open != nil && !placed && ctx.Err() == nil; job.Careful {
			continue
		}
		if l.open != nil {
			outcomes = append(outcomes, l.death(ctx, job))
		}
		if l.open == nil || job.Audit != nil || job.Replay != nil || ctx.Err() != nil {
			l.outcomes = outcomes
			return l, nil
		}
	}
}

// live runs one worker. If it dies before it begins a case, that counts against first.
func (p program) live(ctx context.Context, job worker.Job, first *worker.Begin) (_ *life, err error) {
	if job.Patience, err = process.Patience(); err != nil {
		return nil, err
	}
	instrument.Keep(p.binary)
	l := &life{open: first}
	running, err := process.Start(ctx, process.Command{
		Path: p.binary, Dir: p.dir, Args: p.args, Env: []string{worker.Variable + "=1", "GOTRACEBACK=single"}, Grace: 3 * time.Second,
	})
	if err != nil {
		return nil, err
	}
	// The worker's own watchdog starts late if another package's initialisation hangs.
	mute := time.AfterFunc(3*job.Patience, running.Kill)
	process.Send(running, job)
	for m := range process.Messages[worker.Message](running) {
		mute.Stop()
		l.hear(m, p.progress)
	}
	if l.ending = running.Autopsy(false); !mute.Stop() && l.standard == "" {
		l.hung = "no stacks"
	}
	return l, nil
}

func (l *life) hear(m worker.Message, progress func(done, total int)) {
	switch {
	case m.Standard != "":
		l.standard = m.Standard
	case m.Test != "":
		l.tests = append(l.tests, m.Test)
	case m.Begin != nil:
		l.open, l.schedule, l.races = m.Begin, 0, nil
	case m.Schedule != 0:
		l.schedule = m.Schedule
	case m.Progress != nil && progress != nil:
		progress(m.Progress[0], m.Progress[1])
	case m.Finding != nil:
		l.finding = m.Finding
	case m.Race != nil && !slices.ContainsFunc(l.races, func(f *result.Failure) bool { return f.Cause == m.Race.Cause }):
		l.races = append(l.races, m.Race)
	case m.Hung != "":
		l.hung = m.Hung
	case m.End != nil:
		l.outcomes, l.open = append(l.outcomes, *m.End), nil
	}
}

// verdictOf returns an outcome's case, or its problem as an error.
func verdictOf(o worker.Outcome) (result.Case, error) {
	if o.Problem == nil {
		return o.Case, nil
	}
	err := errors.New(o.Problem.Text)
	if len(o.Problem.Valid) > 0 {
		err = errors.New(o.Problem.Text + suggest.Hint(o.Problem.Given, o.Problem.Valid))
	}
	if o.Problem.Input {
		err = exit.BadInput(err)
	}
	return o.Case, err
}
