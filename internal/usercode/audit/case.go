package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/internal/usercode/testsuite"
	"github.com/chaos/chaos/oracle"
)

// RunCase runs a case whose Origin names the user's code: a test, or else the types of a package.
// The results take the case's scenario and name, if it has them.
func RunCase(ctx context.Context, c explore.Case) ([]result.Case, error) {
	search := config.Search{Seed: &c.Seed, Workers: c.Workers, Settings: c.Settings}
	run := runTypes
	if c.Origin.Test != "" {
		run = runTest
	}
	cases, err := run(ctx, *c.Origin, search)
	if err = cmp.Or(err, ctx.Err()); err == nil {
		err = checkFailpoints(c.Settings.Faults, cases)
	}
	for i := range cases {
		report := &cases[i]
		report.Scenario, report.About, report.Expect = cmp.Or(c.Scenario, report.Scenario), c.About, cmp.Or(c.Expect, oracle.Pass)
		if c.Name != "" && len(cases) > 1 {
			report.Name = c.Name + ": " + report.Name
		} else {
			report.Name = cmp.Or(c.Name, report.Name)
		}
	}
	return cases, err
}

func runTypes(ctx context.Context, origin result.Origin, search config.Search) ([]result.Case, error) {
	r := requestOf(origin.Flags)
	r.Dir, r.Packages, r.Search = origin.Dir, []string{origin.Package}, search
	if err := cmp.Or(unknown("model", r.Model, probe.Models()), unknown("roles", r.Roles, probe.AllRoles())); err != nil {
		return nil, err
	}
	res, err := Run(ctx, r)
	switch {
	case err != nil:
		return nil, err
	case len(res.Problems) > 0:
		return nil, exit.BadInputf("%s", strings.Join(res.Problems, "\n"))
	}
	return res.Cases, nil
}

func unknown[T ~string](key string, given T, valid []T) error {
	if given == "" || slices.Contains(valid, given) {
		return nil
	}
	wrong := &explore.SettingError{Key: key, Problem: fmt.Sprintf("unknown %s %q", key, given), Given: string(given)}
	for _, name := range valid {
		wrong.Valid = append(wrong.Valid, string(name))
	}
	return wrong
}

// runTest runs a test's checks if it has any, and otherwise explores it.
func runTest(ctx context.Context, origin result.Origin, search config.Search) ([]result.Case, error) {
	test, err := testsuite.Open(ctx, origin)
	if err != nil {
		return nil, err
	}
	if test.UsesChaos {
		checks, err := FindTests(ctx, SuiteRequest{
			Dir: test.Origin.Dir, Packages: []string{test.Origin.Package}, Run: testsuite.Pattern(origin.Test), BuildFlags: buildFlagsOf(origin.Flags),
		})
		if err == nil {
			return runAll(ctx, checks, search)
		}
		if !errors.Is(err, errNoChecks) {
			return nil, err
		}
	}
	report, err := test.Run(ctx, search)
	return []result.Case{report}, err
}

func runAll(ctx context.Context, tests []Test, search config.Search) (cases []result.Case, err error) {
	// A check's closures may share variables.
	search.Workers = 1
	for i := 0; i < len(tests) && err == nil; i++ {
		var more []result.Case
		more, err = tests[i].Run(ctx, search)
		cases = append(cases, more...)
	}
	return cases, err
}

// UnreachedError says that a fault names no failpoint that the search reached.
type UnreachedError struct{ *explore.SettingError }

func (e UnreachedError) Unwrap() error { return e.SettingError }

// checkFailpoints refuses a fault that is aimed at a failpoint, and fired in none of the cases.
func checkFailpoints(all []faults.Fault, cases []result.Case) error {
	var names []string
	fired := map[string]bool{}
	for _, c := range cases {
		if c.Verdict != oracle.Pass && c.Kind != result.FaultNeverFired {
			return nil
		}
		for _, failpoint := range c.Failpoints {
			_, label, _ := strings.Cut(strings.TrimPrefix(failpoint.Name, c.Subject+"/"), ".")
			if c.Test {
				label = failpoint.Name
			}
			names = append(names, label)
		}
		for _, count := range c.Faults {
			fired[count.Name] = fired[count.Name] || count.Count > 0
		}
	}
	slices.Sort(names)
	for i, fault := range all {
		if fault.At != "" && fault.At != "*" && !fired[explore.FaultName(fault)] {
			return UnreachedError{&explore.SettingError{
				Key: "faults", Field: "at", Index: i, Given: fault.At, Valid: slices.Compact(names),
				Problem: fmt.Sprintf("no failpoint that %s can strike matches %q", fault.Do, fault.At),
			}}
		}
	}
	return nil
}

// Find builds nothing, and returns each of the packages that has a type to audit.
func Find(ctx context.Context, packages []string) (found []result.Origin, err error) {
	s := &survey{Request: Request{Packages: packages}, Result: new(result.Result)}
	auditors, err := s.find(ctx)
	if err == nil && s.first != nil {
		err = s.failure()
	}
	for _, a := range auditors {
		if len(found) == 0 || found[len(found)-1].Package != a.origin.Package {
			found = append(found, a.origin)
		}
	}
	return found, err
}

// regressAndRun replays the type's regressions, and then audits it.
func (a *auditor) regressAndRun(ctx context.Context) (result.Case, *probe.Finding, error) {
	saved, err := testsuite.Regressions(a.pkg.Dir)
	if err != nil {
		return result.Case{}, nil, err
	}
	saved = slices.DeleteFunc(saved, func(f *result.Failure) bool {
		return f.Origin == nil || f.Origin.Test != "" || f.Subject != a.target.Subject
	})
	for _, failure := range saved {
		// One that no longer fits the type leaves it to the search.
		if report, found, err := a.run(ctx, failure); err == nil && result.Violates(report.Verdict) {
			note := "This is the regression " + failure.File
			report.Failure.File, report.Notes, report.Summary = failure.File, append(report.Notes, note), append(report.Summary, note)
			return report, found, nil
		}
	}
	report, found, err := a.run(ctx, nil)
	if len(saved) > 0 {
		report.Notes = append(report.Notes, "Passed "+result.Plural(len(saved), "regression")+" first.")
	}
	return report, found, err
}
