// Package audit checks a user's own code: it builds it instrumented, runs it in
// worker processes, and turns whatever becomes of those into verdicts. It serves
// chaos audit, chaos.Check, and the replay and soak of either.
package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/guest/terms"
	"github.com/chaos/chaos/internal/guest/worker"
	"github.com/chaos/chaos/internal/usercode/audit/infer"
	"github.com/chaos/chaos/internal/usercode/instrument"
	"github.com/chaos/chaos/oracle"
)

// Request is one audit.
type Request struct {
	// Package is a folder or an import path, as seen from Dir.
	Dir, Package string
	infer.Request
	Spurious bool
	// Tags are build tags, joined by commas.
	Tags string
	Overrides
	// WriteTest is the file to save the harness in. DefaultTest picks its name.
	WriteTest string
	// Progress may be nil.
	Progress func(done, total int)
}

const (
	harnessFile = "chaos_audit_harness.go"
	mainFolder  = "chaos_audit_main"
	mainSource  = "package main\n\nimport audited %q\n\nfunc main() { audited.%s() }\n"
	// portableTags make many hash packages use Go in place of assembly.
	portableTags = "purego,noasm"
)

// auditor is an audit whose type has been found.
type auditor struct {
	Request
	program *instrument.Program
	pkg     *instrument.Package
	target  *infer.Target
	origin  result.Origin
}

// Run audits a package.
func Run(ctx context.Context, r Request) (result.Case, error) {
	dir, pattern, err := locate(r.Dir, r.Package)
	if err != nil {
		return result.Case{}, err
	}
	a, err := load(ctx, dir, pattern, r)
	if err != nil {
		return result.Case{}, err
	}
	if a.Settings.Armed, err = terms.Under(a.target.Subject, nil); err != nil {
		return result.Case{}, err
	}
	var test *writtenTest
	if r.WriteTest != "" {
		if test, err = a.placeTest(); err != nil {
			return result.Case{}, err
		}
	}
	report, found, err := a.run(ctx, nil)
	if err != nil {
		return report, err
	}
	if report.Verdict == oracle.Pass && r.Capacity == 0 && found.Size > 1 && found.WaitsForRoom() {
		report, found = a.runTight(ctx, report, found)
	}
	if blamed := unexplained(report); blamed.Result == "-1" && found.Model == probe.Register {
		report.Notes = append(report.Notes, "-1 stands for a torn value, whose parts come from different writes.")
	} else if !blamed.Drain && strings.HasSuffix(blamed.Result, "false") && found.Script == nil && found.HoldsItems() && !a.spurious() {
		report.Notes = append(report.Notes, "If a call may fail just because it meets another, say --spurious.")
	}
	for _, name := range terms.Names() {
		if terms.Owner(name, []string{a.target.Subject}) == "" {
			report.Notes = append(report.Notes, fmt.Sprintf("%s is armed, and was left alone: the failpoints here start with %s/",
				name, a.target.Subject))
		}
	}
	if test != nil {
		err = a.writeTest(test, found, &report)
	}
	return report, err
}

// runTight audits a type that has passed once more, made with size 1. A lost
// wake-up needs waiters on both sides at once, which takes a thread more than twice
// the capacity. Only a violation counts, since the type need not work at that size.
func (a *auditor) runTight(ctx context.Context, passed result.Case, found *probe.Finding) (result.Case, *probe.Finding) {
	again, target := *a, *a.target
	target.Plan.Shapes = slices.Clone(target.Plan.Shapes)
	target.Plan.Shapes[found.Shape].Sizes = []int{1}
	again.target, again.Capacity = &target, 1
	again.origin.Flags = again.flags()
	report, tight, err := again.run(ctx, nil)
	switch {
	case err != nil || tight == nil || tight.Script != nil:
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

func load(ctx context.Context, dir, pattern string, r Request) (_ *auditor, err error) {
	a := &auditor{Request: r}
	a.program, err = instrument.Load(ctx, instrument.Request{
		Dir: dir, Patterns: []string{pattern}, Tags: r.Tags + "," + portableTags,
	})
	if err != nil {
		return nil, err
	}
	roots := a.program.Roots()
	switch a.pkg = roots[0]; {
	case len(roots) > 1:
		return nil, exit.BadInputf("%s matches %d packages, and an audit takes one, such as %s", pattern, len(roots), a.pkg.Path())
	case !a.pkg.Instrumented():
		return nil, exit.BadInputf("%s is part of Go or of chaos, and cannot be instrumented", a.pkg.Path())
	case a.pkg.Name == "main":
		return nil, exit.BadInputf("%s is a command, which nothing can import; move the type into a package, "+
			"or check it from a test with chaos.Check", a.pkg.Path())
	}
	checked, err := a.program.Types(ctx, a.pkg)
	if err != nil {
		return nil, err
	}
	a.origin = result.Origin{Dir: dir, Package: a.pkg.Path(), Flags: r.flags()}
	a.target, err = infer.Find(checked, a.pkg.Syntax(), r.Request)
	return a, err
}

// locate returns where the go command must run to find a package, and under what
// pattern. A folder of one's own is in its own module, whichever the current one is.
func locate(from, name string) (dir, pattern string, err error) {
	if from, err = filepath.Abs(from); err != nil {
		return "", "", err
	}
	if dir = name; !filepath.IsAbs(name) {
		dir = filepath.Join(from, name)
	}
	info, err := os.Stat(dir)
	switch isPath := filepath.IsAbs(name) || strings.HasPrefix(name, "."); {
	case strings.Contains(name, "..."), err != nil && !isPath:
		return from, name, nil
	case err != nil:
		return "", "", exit.BadInputf("%s: %w", name, errors.Unwrap(err))
	case !info.IsDir() && filepath.Ext(name) == ".go":
		return filepath.Dir(dir), ".", nil
	}
	return dir, ".", nil
}

// run builds the harness and audits it, or replays a failure on it.
func (a *auditor) run(ctx context.Context, replay *result.Failure) (report result.Case, _ *probe.Finding, err error) {
	harness, err := a.target.Harness(a.program.GoVersion(a.pkg))
	if err != nil {
		return report, nil, exit.BadInputf("%s cannot be called from a harness: %w; say how to make one with --new",
			a.target.Subject, err)
	}
	a.program.Add(filepath.Join(a.pkg.Dir, harnessFile), harness)
	a.program.Add(filepath.Join(a.pkg.Dir, mainFolder, "main.go"), fmt.Appendf(nil, mainSource, a.pkg.Path(), infer.Entry))
	binary, err := a.program.Build(ctx, a.pkg.Path()+"/"+mainFolder)
	if err != nil {
		return report, nil, err
	}
	job := worker.Job{
		Audit:     &worker.Audit{Subject: a.target.Subject, Plan: a.target.Plan, Spurious: a.spurious()},
		Overrides: a.Overrides, Origin: a.origin, Replay: replay,
	}
	first := &worker.Begin{
		Case: result.Case{Scenario: a.pkg.Path(), Name: a.target.Subject, Subject: a.target.Subject, Expect: oracle.Pass},
		Seed: *cmp.Or(a.Seed, new(uint64(config.DefaultSeed))), Settings: a.Settings, Workers: 1,
	}
	l, err := program{binary: binary, dir: a.pkg.Dir, progress: a.Progress}.supervise(ctx, job, first)
	if err != nil {
		return report, nil, err
	}
	report, err = verdictOf(l.outcomes[0])
	if l.finding != nil {
		report.Notes = append(a.target.Notes(l.finding), report.Notes...)
	}
	return report, l.finding, err
}
