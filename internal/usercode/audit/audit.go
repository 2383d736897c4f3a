// Package audit checks a user's own code: it builds it instrumented, runs it in
// worker processes, and turns whatever becomes of those into verdicts. It serves
// chaos audit, chaos.Check, and the replay and soak of either.
package audit

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/guest/terms"
	"github.com/chaos/chaos/internal/guest/worker"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/audit/infer"
	"github.com/chaos/chaos/oracle"
)

// Request is one audit, of any number of types.
type Request struct {
	// Packages are folders, import paths or patterns, as seen from Dir. The default is Dir itself.
	Dir      string
	Packages []string
	infer.Request
	// Tags are build tags, joined by commas.
	Tags string
	config.Search
	// WriteTest is the file to save the harness in. DefaultTest picks its name.
	WriteTest string
	// Progress may be nil.
	Progress func(subject string, done, total int)
}

// auditor audits one type.
type auditor struct {
	Request
	*unit
	target *infer.Target
	origin result.Origin
	// binary is empty until the type's harness has been built. Shared says that it holds other packages' too.
	binary string
	shared bool
}

// Run audits the concurrent types of some packages. What is wrong with one package or
// type is among the result's problems. It is an error only if nothing is left to audit.
func Run(ctx context.Context, r Request) (*result.Result, error) {
	s := &survey{Request: r, Result: &result.Result{Survey: true, Seed: r.SeedOrDefault(), Cases: []result.Case{}}}
	auditors, err := s.find(ctx)
	if err != nil {
		return nil, err
	}
	if r.WriteTest != "" && r.WriteTest != DefaultTest && len(auditors) > 1 {
		return nil, exit.BadInputf("--write-test names one file, and there are %d types; pick one with --type, or leave the name out", len(auditors))
	}
	for _, a := range s.build(ctx, auditors) {
		if ctx.Err() != nil {
			break
		}
		if report, err := a.audit(ctx); err != nil {
			s.complain(err)
		} else {
			s.Cases = append(s.Cases, report)
		}
	}
	s.noteUnusedTerms(auditors)
	if s.Interrupted = ctx.Err() != nil; len(s.Cases) == 0 && s.first != nil {
		return nil, s.failure()
	}
	return s.Result, nil
}

func (s *survey) noteUnusedTerms(auditors []*auditor) {
	var subjects []string
	for _, a := range auditors {
		subjects = append(subjects, a.target.Subject)
	}
	for _, name := range terms.Names() {
		if len(subjects) > 0 && terms.Owner(name, subjects) == "" {
			s.Notes = append(s.Notes, fmt.Sprintf("%s is armed, and was left alone: the failpoints here start with %s/",
				name, strings.Join(subjects, "/ or ")))
		}
	}
}

func (a *auditor) audit(ctx context.Context) (report result.Case, err error) {
	if a.target.Problem != "" {
		report = a.skeleton()
		report.Verdict, report.Kind, report.Reason = oracle.Inconclusive, result.NoFailpoint, a.target.Problem
		return report, nil
	}
	if a.Settings.Armed, err = terms.Under(a.target.Subject, nil); err != nil {
		return report, err
	}
	var test *writtenTest
	if a.WriteTest != "" {
		if test, err = a.placeTest(); err != nil {
			return report, err
		}
	}
	report, found, err := a.regressAndRun(ctx)
	if err != nil {
		return report, err
	}
	if report.Verdict == oracle.Pass && a.Capacity == 0 && found.Size > 1 && found.WaitsForRoom() {
		report, found = a.runTight(ctx, report, found)
	}
	a.advise(&report, found)
	if test != nil {
		err = a.writeTest(test, found, &report)
	}
	return report, err
}

// advise says what an illegal history may mean.
func (a *auditor) advise(report *result.Case, found *probe.Finding) {
	var advice string
	switch blamed := unexplained(*report); {
	case blamed.Result == "-1" && found.Model == probe.Register:
		advice = "-1 stands for a torn value, whose parts come from different writes."
	case !blamed.Drain && strings.HasSuffix(blamed.Result, "false") && found.Script == nil && found.HoldsItems() && !a.spurious():
		advice = "If a call may fail just because it meets another, say --spurious."
	default:
		return
	}
	report.Notes, report.Summary = append(report.Notes, advice), append(report.Summary, advice)
}

// runTight audits a type that has passed once more, made with size 1. A lost
// wake-up needs waiters on both sides at once, which takes a thread more than twice
// the capacity. Only a violation counts, since the type need not work at that size.
func (a *auditor) runTight(ctx context.Context, passed result.Case, found *probe.Finding) (result.Case, *probe.Finding) {
	again, target := *a, *a.target
	target.Plan.Shapes = slices.Clone(target.Plan.Shapes)
	target.Plan.Shapes[found.Shape].Sizes, target.Plan.Whole.Uses = []int{1}, nil
	again.target, again.Capacity = &target, 1
	again.origin.Flags = again.flags()
	report, tight, err := again.run(ctx, nil)
	switch {
	case err != nil || tight == nil || tight.Model == "" || tight.Script != nil:
	case report.Verdict == oracle.Pass:
		passed.Notes = append(passed.Notes, "It also passes when made with size 1.")
	case report.Verdict != oracle.Inconclusive:
		return report, tight
	}
	return passed, found
}

// unexplained returns the call whose result no order explains, or the zero Call.
func unexplained(report result.Case) result.Call {
	if report.Kind != result.NotLinearizable || report.Failure.Trace == nil || len(report.Failure.Trace.Conflict) == 0 {
		return result.Call{}
	}
	trace := report.Failure.Trace
	return trace.Calls[trace.Conflict[len(trace.Conflict)-1]]
}

func (a *auditor) spurious() bool { return a.Spurious || a.target.Spurious != "" }

func (a *auditor) skeleton() result.Case {
	return result.Case{Scenario: a.pkg.Path(), Name: a.target.Subject, Subject: a.target.Subject, Expect: oracle.Pass}
}

// run audits the type, or replays a failure on it.
func (a *auditor) run(ctx context.Context, replay *result.Failure) (report result.Case, _ *probe.Finding, err error) {
	job := worker.Job{
		Audit:  &worker.Audit{Subject: a.target.Subject, Plan: a.target.Plan, Spurious: a.spurious()},
		Search: a.Search, Origin: a.origin, Replay: replay,
	}
	job.Viewpoint, _ = os.Getwd() // without one, files go by the package's folder
	p := program{binary: a.binary, dir: a.pkg.Dir}
	if a.Progress != nil {
		p.progress = func(done, total int) { a.Progress(a.target.Subject, done, total) }
	}
	l, err := p.supervise(ctx, job, &worker.Begin{Case: a.skeleton(), Seed: a.SeedOrDefault(), Settings: a.Settings, Workers: 1})
	if a.shared && ctx.Err() == nil && (err != nil || l.finding == nil) {
		// Another package's initialisation may be to blame.
		if err := buildTogether(ctx, []*auditor{a}); err != nil {
			return report, nil, err
		}
		return a.run(ctx, replay)
	}
	if err != nil {
		return report, nil, err
	}
	if report, err = verdictOf(l.outcomes[0]); report.Causes != nil {
		// They were one failure before the worker sent them, and the report goes by that.
		report.Failure = report.Causes[0].Failure
	}
	if found := l.finding; found != nil {
		if err == nil && a.New != "" && found.Model == "" && found.Whole.Unmade {
			err = exit.BadInputf("%s %s", a.target.Subject, found.Whole.Problem)
		}
		if a.target.Drained || slices.ContainsFunc(found.Whole.Uses, func(use probe.Use) bool { return use.Closes }) {
			// What was left running was never closed, or is the harness's own.
			report.Notes = slices.DeleteFunc(report.Notes, func(note string) bool { return strings.HasPrefix(note, "Leaked goroutines") })
		}
		report.Notes = append(a.target.Notes(found), report.Notes...)
		if found.Model != "" || found.Whole.Problem == "" {
			report.Summary = slices.Concat([]string{a.target.Summary(found)}, found.Readings, report.Summary)
		}
	}
	return report, l.finding, err
}
