package worker

import (
	"context"
	"fmt"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// RunAudit probes the harnesses, and audits the one that fits.
func (w *Worker) RunAudit(harnesses []*workload.Subject) {
	c := explore.Case{Name: w.Audit.Subject, Subject: harnesses[0], Expect: oracle.Pass, Seed: config.DefaultSeed}
	c.Subject.Name = c.Name
	w.begin(&c)
	report, err := w.audit(c, harnesses)
	w.end(c.Seed, report, err)
}

func (w *Worker) audit(c explore.Case, harnesses []*workload.Subject) (report result.Case, err error) {
	shape := c.Subject.Shape(c.Settings)
	found, err := probe.Prober{
		Plan: w.Audit.Plan, Harnesses: harnesses, Env: subject.Env{Threads: shape.Threads, Keys: shape.Keys}, Alive: w.beat,
	}.Find()
	if err != nil {
		return report, fmt.Errorf("%s: %w", c.Name, err)
	}
	if most := w.Audit.Plan.Shapes[found.Shape].Largest; shape.Threads*shape.Ops+shape.Prefill > most {
		return report, exit.BadInputf("the elements of %s can tell only %d calls apart; lower --threads or --ops", c.Name, most)
	}
	w.send(Message{Finding: found})
	spec := found.Subject(harnesses[found.Shape])
	spec.Name, spec.Spurious = c.Name, w.Audit.Spurious
	if c.Subject, err = workload.Bind(spec); err != nil {
		return report, err
	}
	c.Subject.Traits = workload.UsersCode()
	c.Settings.Threads = min(c.Settings.Threads, c.Subject.MaxThreads())
	find := func(ctx context.Context, c explore.Case) (result.Case, error) {
		if found.Script != nil {
			return auditFaulty(ctx, c, found.Script)
		}
		report, err := explore.Audit(ctx, c)
		if found.Overflow != "" {
			excuseOverflow(&report)
		}
		return report, err
	}
	if w.Replay != nil {
		return w.replay(c, w.Replay, find)
	}
	if err := w.checkArmed(c); err != nil {
		return report, err
	}
	return find(w.ctx, c)
}

// excuseOverflow withdraws a safety verdict that endless rivals brought about, who
// fill a structure past the size that it is checked at. They come last, to tell
// wait-free from lock-free, so any other claim has been searched in full.
func excuseOverflow(report *result.Case) {
	if f := report.Failure; f == nil || f.Verdict != oracle.Safety || !f.Rivals {
		return
	}
	const reason = "overflows under endless rivals, so its progress class cannot be measured"
	report.Verdict, report.Kind, report.Reason, report.Failure, report.Progress = oracle.Pass, "", "", nil, ""
	report.Causes = nil
	if report.Claim == oracle.WaitFree {
		report.Verdict, report.Kind, report.Reason = oracle.Inconclusive, result.StepCap, reason
	} else {
		report.Notes = append(report.Notes, "It "+reason+".")
	}
}

// auditFaulty audits a type that got a script wrong on one thread.
func auditFaulty(ctx context.Context, c explore.Case, script []config.Call) (result.Case, error) {
	alone := c
	alone.Generated = true
	alone.Settings = config.Settings{Program: [][]config.Call{script}, Schedules: 1, Claim: c.Settings.Claim}
	report, err := explore.Run(ctx, alone)
	if err != nil || report.Verdict != oracle.Pass {
		return report, err
	}
	// The script failed only by chance, or in a way that --spurious excuses.
	return explore.Audit(ctx, c)
}
