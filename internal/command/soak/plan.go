package soak

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/command/native"
	"github.com/chaos/chaos/internal/command/scenario"
	"github.com/chaos/chaos/internal/command/session"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/internal/usercode/audit"
	"github.com/chaos/chaos/internal/usercode/testsuite"
	"github.com/chaos/chaos/oracle"
)

// Selection is what a command line asks to soak.
type Selection struct {
	// Args are scenarios and packages, and Packages only packages. With neither,
	// all the built-in scenarios are meant.
	Args, Packages []string
	// Explore and Audit are packages whose ordinary tests, and whose types, are to be soaked.
	Explore, Audit []string
	// Settings holds what the flags say beyond Options.
	Settings config.Settings
	// Run is a pattern on the names of tests, as go test takes it.
	Run string
	session.Options
}

// Targets loads the scenarios and builds the tests. Notes say what was given and has no effect.
func (s Selection) Targets(ctx context.Context) (targets []Target, notes []string, err error) {
	scenarios, packages := s.split()
	switch {
	case len(s.Explore)+len(s.Audit) > 0 && s.Native:
		return nil, nil, exit.BadInputf("--native runs scenarios only, not explorations or audits")
	case len(packages) > 0 && s.Native:
		return nil, nil, exit.BadInputf("--native runs scenarios only, not the tests of %s", packages[0])
	case len(packages)+len(s.Explore) == 0 && s.Run != "":
		return nil, nil, exit.BadInputf("--run selects tests, and no package is named; --case selects the cases of scenarios")
	case len(scenarios) == 0 && s.Case != "":
		return nil, nil, exit.BadInputf("--case selects the cases of scenarios, and none is named; --run selects tests")
	case len(scenarios) > 0:
		if targets, notes, err = s.caseTargets(ctx, scenarios); err != nil {
			return nil, nil, err
		}
	}
	found, err := s.foundTargets(ctx)
	if targets = append(targets, found...); len(packages) == 0 || err != nil {
		return targets, notes, err
	}
	tests, err := audit.FindTests(ctx, audit.SuiteRequest{Dir: ".", Packages: packages, Run: s.Run})
	var overrides explore.Case
	s.Apply(&overrides)
	for _, test := range tests {
		targets = append(targets, testTarget(test, overrides.Settings))
	}
	return targets, notes, err
}

func (s Selection) split() (scenarios, packages []string) {
	if len(s.Args)+len(s.Packages)+len(s.Explore)+len(s.Audit) == 0 {
		return []string{"scenarios"}, nil
	}
	packages = slices.Clone(s.Packages)
	for _, arg := range s.Args {
		if isPackage(arg) {
			packages = append(packages, arg)
		} else {
			scenarios = append(scenarios, arg)
		}
	}
	return scenarios, packages
}

// isPackage reports whether an argument is a package pattern, an import path, or
// a folder of Go tests that is not one of scenarios.
func isPackage(arg string) bool {
	if path.Base(strings.ReplaceAll(arg, `\`, "/")) == "..." {
		return true
	}
	folder := os.DirFS(arg)
	tests, _ := fs.Glob(folder, "*_test.go") // the pattern is well formed
	if slices.ContainsFunc(tests, func(name string) bool {
		source, err := fs.ReadFile(folder, name)
		return err == nil && strings.Contains(string(source), "chaos.Check")
	}) {
		return true
	}
	if _, err := scenario.Resolve([]string{arg}); err == nil {
		return false
	}
	host, _, nested := strings.Cut(arg, "/")
	_, err := os.Stat(host)
	return len(tests) > 0 || nested && strings.Contains(host, ".") && errors.Is(err, fs.ErrNotExist)
}

// trialSchedules is the length of a search that only shows whether a case can run.
const trialSchedules = 1

// foundTargets builds what Explore and Audit name, and makes a target of each test and each package.
func (s Selection) foundTargets(ctx context.Context) (targets []Target, err error) {
	settings := s.Over(s.Settings).Settings
	add := func(origin result.Origin, name string, settings config.Settings) {
		id := identity{Scenario: origin.Package, Name: name, Expect: oracle.Pass, Found: true}
		targets = append(targets, Target{identity: id, Settings: settings, Code: &origin})
	}
	if len(s.Explore) > 0 {
		tests, err := testsuite.Find(ctx, testsuite.Selection{Packages: s.Explore, Run: s.Run}, settings)
		if err != nil {
			return nil, err
		}
		for _, test := range tests {
			add(test, test.Test, settings)
		}
	}
	if len(s.Audit) > 0 {
		packages, err := audit.Find(ctx, s.Audit)
		if err != nil {
			return nil, err
		}
		for _, pkg := range packages {
			add(pkg, "audit", settings)
		}
	}
	return targets, nil
}

func (s Selection) caseTargets(ctx context.Context, scenarios []string) (targets []Target, notes []string, err error) {
	batch, err := session.Load(scenarios, s.Options)
	if err != nil {
		return nil, nil, err
	}
	var leftOut []string
	for _, c := range batch.Cases {
		t, obstacle := caseTarget(c, s.Native), ""
		switch {
		case c.Subject == nil && s.Native:
			obstacle = "it is not built in"
		case c.Subject == nil:
			// What is wrong with it must show now, and not as a worker that keeps failing.
			c.Settings.Schedules = trialSchedules
			if _, err := audit.RunCase(ctx, c); exit.Of(err) != exit.OK && !errors.As(err, new(audit.UnreachedError)) {
				return nil, nil, batch.Locate(c, err)
			}
		case s.Native:
			obstacle = native.Obstacle(ctx, c)
		}
		if obstacle != "" {
			leftOut = append(leftOut, fmt.Sprintf("%q, since %s", t.Title(), obstacle))
		} else {
			targets = append(targets, t)
		}
	}
	switch {
	case len(targets) == 0:
		return nil, nil, exit.BadInputf("--native can judge none of the cases, such as %s", leftOut[0])
	case len(leftOut) > 0:
		batch.Notes = append(batch.Notes, fmt.Sprintf("--native left out %s that it cannot judge, such as %s",
			result.Plural(len(leftOut), "case"), leftOut[0]))
	}
	return targets, batch.Notes, nil
}
