package testsuite

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"sync"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/internal/usercode/instrument"
	"github.com/chaos/chaos/internal/usercode/testsearch"
	"github.com/chaos/chaos/oracle"
)

// Single is one test, as a scenario, a soak or a failure names it.
type Single struct {
	Origin result.Origin
	// UsesChaos says that its package's tests import chaos.
	UsesChaos bool
	pkg       *opened
}

// opened is a package that is loaded, and built once that is needed.
type opened struct {
	sync.Mutex
	suite *Suite
	tests []testsearch.Test
}

// packages spares a soak's worker from building a package again for each of its tests and seeds.
var packages sync.Map

func selectionOf(origin result.Origin) Selection {
	flags := origin.Flags
	return Selection{Dir: origin.Dir, Packages: []string{origin.Package}, Skip: flags["skip"], Tags: flags["tags"], Short: flags["short"] == "true"}
}

// Open finds a test. A name may go on to a subtest, after a slash.
func Open(ctx context.Context, origin result.Origin) (*Single, error) {
	key, err := json.Marshal(selectionOf(origin))
	if err != nil {
		return nil, err
	}
	entry, _ := packages.LoadOrStore(string(key), new(opened))
	pkg := entry.(*opened)
	pkg.Lock()
	defer pkg.Unlock()
	if pkg.suite == nil {
		if pkg.suite, err = Load(ctx, selectionOf(origin)); err != nil {
			return nil, err
		}
	}
	found := pkg.suite.Packages[0]
	if len(pkg.suite.Packages) > 1 {
		return nil, exit.BadInputf("%s matches %d packages, and a test is in one", origin.Package, len(pkg.suite.Packages))
	}
	if top, _, _ := strings.Cut(origin.Test, "/"); !slices.Contains(found.Tests, top) && found.Error == nil {
		return nil, exit.BadInput(&explore.SettingError{
			Key: "test", Problem: found.ImportPath + " has no test " + top, Given: top, Valid: found.Tests,
		})
	}
	origin.Dir, origin.Package = pkg.suite.Dir(), found.ImportPath
	return &Single{origin, slices.Contains(slices.Concat(found.TestImports, found.XTestImports), instrument.Module), pkg}, nil
}

func (s *Single) build(ctx context.Context) (_ testsearch.Test, err error) {
	s.pkg.Lock()
	defer s.pkg.Unlock()
	if s.pkg.tests == nil {
		if s.pkg.tests, err = s.pkg.suite.Tests(ctx, s.pkg.suite.Packages[0]); err != nil {
			return testsearch.Test{}, err
		}
	}
	top, _, _ := strings.Cut(s.Origin.Test, "/")
	test := s.pkg.tests[slices.IndexFunc(s.pkg.tests, func(t testsearch.Test) bool { return t.Origin.Test == top })]
	own := s.pkg.suite.selection
	if own.Run = s.Origin.Flags["run"]; top != s.Origin.Test {
		own.Run = Pattern(s.Origin.Test)
	}
	s.pkg.suite.aim(&test, s.pkg.suite.Packages[0], own.narrowedTo(top))
	instrument.Keep(test.Path)
	return test, nil
}

// Run explores the test. A fault that never fires makes that inconclusive.
func (s *Single) Run(ctx context.Context, search config.Search) (result.Case, error) {
	if err := CheckSettings(search.Settings); err != nil {
		return result.Case{}, err
	}
	test, err := s.build(ctx)
	if err != nil {
		return result.Case{}, err
	}
	test.Seed, test.Settings = search.SeedOrDefault(), search.Settings
	report, err := testsearch.Run(ctx, test)
	if at := slices.IndexFunc(report.Faults, func(c result.Count) bool { return c.Count == 0 }); at >= 0 && report.Verdict == oracle.Pass {
		report.Verdict, report.Kind, report.Failure, report.Causes = oracle.Inconclusive, result.FaultNeverFired, nil, nil
		report.Reason = "never met the fault " + report.Faults[at].Name + ", so that was not tested"
	}
	return report, err
}

// Replay runs a failure of a test again, on the code in dir as it is now.
func Replay(ctx context.Context, dir string, failure *result.Failure) (result.Case, error) {
	origin := *failure.Origin
	origin.Dir = dir
	single, err := Open(ctx, origin)
	if err != nil {
		return result.Case{}, err
	}
	test, err := single.build(ctx)
	if err != nil {
		return result.Case{}, err
	}
	test.Seed, test.Settings, test.JudgesSetup = failure.Seed, failure.Settings, true
	return testsearch.Replay(ctx, test, failure)
}

// Find builds the tests of a selection, to see that they can run under some settings, and lists them.
func Find(ctx context.Context, s Selection, settings config.Settings) (found []result.Origin, err error) {
	if err := CheckSettings(settings); err != nil {
		return nil, err
	}
	suite, err := Load(ctx, s)
	if err != nil {
		return nil, err
	}
	for _, pkg := range suite.Packages {
		tests, err := suite.Tests(ctx, pkg)
		if err != nil {
			return nil, err
		}
		for _, test := range tests {
			found = append(found, test.Origin)
		}
	}
	return found, nil
}
