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
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/internal/usercode/audit"
)

// Selection is what a command line asks to soak.
type Selection struct {
	// Args are scenarios and packages, and Packages only packages. With neither,
	// all the built-in scenarios are meant.
	Args, Packages []string
	// Run is a pattern on the names of tests, as go test takes it.
	Run string
	session.Options
}

// Targets loads the scenarios and builds the tests. Notes say what was given and has no effect.
func (s Selection) Targets(ctx context.Context) (targets []Target, notes []string, err error) {
	scenarios, packages := s.split()
	switch {
	case len(packages) > 0 && s.Native:
		return nil, nil, exit.BadInputf("--native runs scenarios only, not the tests of %s", packages[0])
	case len(packages) == 0 && s.Run != "":
		return nil, nil, exit.BadInputf("--run selects tests, and no package is named; --case selects the cases of scenarios")
	case len(scenarios) == 0 && s.Case != "":
		return nil, nil, exit.BadInputf("--case selects the cases of scenarios, and none is named; --run selects tests")
	case len(scenarios) > 0:
		if targets, notes, err = s.caseTargets(ctx, scenarios); err != nil {
			return nil, nil, err
		}
	}
	if len(packages) == 0 {
		return targets, notes, nil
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
	if len(s.Args)+len(s.Packages) == 0 {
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

func (s Selection) caseTargets(ctx context.Context, scenarios []string) (targets []Target, notes []string, err error) {
	batch, err := session.Load(scenarios, s.Options)
	if err != nil {
		return nil, nil, err
	}
	var leftOut []string
	for _, c := range batch.Cases {
		t, obstacle := caseTarget(c, s.Native), ""
		if s.Native {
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
