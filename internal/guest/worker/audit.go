package worker

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// partFlag is the entry of a failure's origin that says which part of an audit found it.
const partFlag = "part"

// memoryPart has no schedules, so it is replayed whole.
const memoryPart = "memory"

// part is one of the searches that make up an audit.
type part struct {
	// name is empty for the search against the model of a container, a map or a scalar.
	name string
	spec subject.Spec[workload.Object]
	run  search
}

// RunAudit probes a type's harnesses, and audits it: against the models that fit,
// against itself, and for the memory that it keeps.
func (w *Worker) RunAudit(whole *workload.Subject, shapes []*workload.Subject) {
	first := cmp.Or(append(slices.Clone(shapes), whole, &workload.Subject{})...)
	c := explore.Case{Name: w.Audit.Subject, Subject: first, Expect: oracle.Pass, Seed: config.DefaultSeed}
	c.Subject.Name = c.Name
	w.begin(&c)
	report, err := w.audit(c, probe.Prober{Plan: w.Audit.Plan, Harnesses: shapes, Whole: whole, Alive: w.beat})
	w.end(c.Seed, report, err)
}

func (w *Worker) audit(c explore.Case, prober probe.Prober) (report result.Case, err error) {
	shape := c.Subject.Shape(c.Settings)
	prober.Env = subject.Env{Threads: shape.Threads, Keys: shape.Keys}
	found, err := prober.Find()
	if err != nil {
		return report, fmt.Errorf("%s: %w", c.Name, err)
	}
	if found.Model != "" {
		if most := prober.Plan.Shapes[found.Shape].Largest; shape.Threads*shape.Ops+shape.Prefill > most {
			return report, exit.BadInputf("the elements of %s can tell only %d calls apart; lower --threads or --ops", c.Name, most)
		}
	}
	w.send(Message{Finding: found})
	parts := w.parts(prober, found)
	switch {
	case parts == nil:
		return unaudited(c, found.Whole), nil
	case w.Replay != nil && (w.Replay.Plan != nil || w.Replay.Origin.Flags[partFlag] == memoryPart):
		return w.replayPart(c, parts)
	}
	// A search may have left out more methods.
	defer w.send(Message{Finding: found})
	return w.runParts(c, parts)
}

func unaudited(c explore.Case, whole *probe.Whole) result.Case {
	report := skeleton(c)
	report.Verdict, report.Kind, report.Reason = oracle.Inconclusive, result.NoFailpoint, whole.Problem
	if whole.Uncontrolled {
		report.Kind = result.Uncontrolled
	}
	return report
}

// parts lists the searches that suit a finding, the strictest first.
func (w *Worker) parts(prober probe.Prober, found *probe.Finding) (parts []part) {
	if found.Model != "" {
		spec := found.Subject(prober.Harnesses[found.Shape])
		spec.Spurious = w.Audit.Spurious
		parts = append(parts, part{spec: spec, run: auditModel(found)})
	}
	whole := found.Whole
	if whole.Problem != "" || found.Script != nil {
		return parts
	}
	if whole.Protocol != nil {
		parts = append(parts, part{"protocol", whole.Protocol.Subject(whole, prober.Whole), auditClaim})
	}
	if found.NeedsItself() {
		parts = append(parts, part{"methods", whole.Subject(prober.Whole), auditMethods(whole, prober.Whole)})
	}
	return append(parts, part{memoryPart, whole.Subject(prober.Whole), w.checkMemory})
}

// prepare returns the case of one part.
func (p part) prepare(c explore.Case) (_ explore.Case, err error) {
	p.spec.Name = c.Name
	if c.Subject, err = workload.Bind(p.spec); err != nil {
		return c, err
	}
	c.Subject.Traits = workload.UsersCode()
	c.Settings.Threads = min(c.Settings.Threads, c.Subject.MaxThreads())
	if p.name != "" {
		origin := *c.Origin
		origin.Flags = map[string]string{}
		maps.Copy(origin.Flags, c.Origin.Flags)
		origin.Flags[partFlag], c.Origin = p.name, &origin
	}
	return c, nil
}

func (w *Worker) replayPart(c explore.Case, parts []part) (result.Case, error) {
	i := slices.IndexFunc(parts, func(p part) bool { return p.name == w.Replay.Origin.Flags[partFlag] })
	if i < 0 {
		return result.Case{}, exit.BadInputf("%s no longer fits the model that the failure was found with; audit it again", c.Name)
	}
	c, err := parts[i].prepare(c)
	if err != nil {
		return result.Case{}, err
	}
	return w.replay(c, w.Replay, parts[i].run)
}

// runParts goes on past a violation, since one must not hide another. The claim, the faults and a program are the first part's alone.
func (w *Worker) runParts(whole explore.Case, parts []part) (report result.Case, err error) {
	for i, p := range parts {
		c, err := p.prepare(whole)
		if err == nil && w.Replay == nil {
			err = w.checkArmed(c)
		}
		if err != nil {
			return report, err
		}
		next, err := p.run(w.ctx, c)
		if i == 0 {
			report = next
		} else {
			absorb(&report, next)
		}
		if err != nil || report.Verdict == oracle.Inconclusive || w.ctx.Err() != nil {
			return report, err
		}
		rest := &whole.Settings
		rest.Claim, rest.Armed, rest.Faults, rest.Program, rest.Setup = "", nil, nil, nil, nil
	}
	return report, nil
}

// absorb adds a further search to a case. One that could not be
// judged takes nothing from what the earlier ones showed.
func absorb(report *result.Case, next result.Case) {
	report.Schedules, report.Steps, report.Seconds = report.Schedules+next.Schedules, report.Steps+next.Steps, report.Seconds+next.Seconds
	report.Counters, report.Summary = append(report.Counters, next.Counters...), append(report.Summary, next.Summary...)
	report.Notes = appendNew(report.Notes, next.Notes, func(note string) string { return note })
	report.Operations = appendNew(report.Operations, next.Operations, func(op result.Operation) string { return op.Name })
	report.Failpoints = appendNew(report.Failpoints, next.Failpoints, func(f result.Failpoint) string { return f.Name })
	switch {
	case next.Kind == result.Interrupted && !result.Violates(report.Verdict):
		report.Verdict, report.Kind, report.Reason = next.Verdict, next.Kind, next.Reason
	case next.Verdict == oracle.Inconclusive:
		note := "Its other methods were not judged: it " + next.Reason + "."
		report.Notes, report.Summary = append(report.Notes, note), append(report.Summary, note)
	case next.Failure != nil:
		known := failuresOf(report)
		report.Causes = nil
		for _, f := range appendNew(known, failuresOf(&next), causeOf) {
			report.Add(f)
		}
	}
}

func failuresOf(report *result.Case) (failures []*result.Failure) {
	for _, cause := range report.Causes {
		failures = append(failures, cause.Failure)
	}
	if failures == nil && report.Failure != nil {
		return []*result.Failure{report.Failure}
	}
	return failures
}

// causeOf is equal for findings of two parts that are probably one bug. Only the lines of a race or a panic tell.
func causeOf(f *result.Failure) string {
	switch {
	case f.Kind == result.DataRace || f.Kind == result.Panic:
		return f.Cause
	case f.Verdict == oracle.Progress:
		return string(f.Verdict)
	}
	return string(f.Kind)
}

func appendNew[T any](known, more []T, name func(T) string) []T {
	for _, item := range more {
		if !slices.ContainsFunc(known, func(k T) bool { return name(k) == name(item) }) {
			known = append(known, item)
		}
	}
	return known
}

func auditModel(found *probe.Finding) search {
	return func(ctx context.Context, c explore.Case) (result.Case, error) {
		if found.Script != nil {
			return auditFaulty(ctx, c, found.Script)
		}
		report, err := explore.Audit(ctx, c)
		if found.Overflow != "" {
			excuseOverflow(&report)
		}
		return report, err
	}
}

// auditClaim measures no progress class unless one is claimed: a wait that a lock's
// model requires, or that is misuse, refutes none, so the class would flatter.
func auditClaim(ctx context.Context, c explore.Case) (result.Case, error) {
	if c.Settings.Claim == "" || c.Settings.Claim == oracle.Blocking {
		return explore.Run(ctx, c)
	}
	return explore.Audit(ctx, c)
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
