package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/guest/worker"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/instrument"
	"github.com/chaos/chaos/internal/usercode/testsuite"
)

// SuiteRequest names the tests to build.
type SuiteRequest struct {
	Dir      string
	Packages []string
	// Run, if set, is a pattern as for go test -run.
	Run string
	// BuildFlags may hold -race and -tags=....
	BuildFlags []string
}

// Test is one test or subtest that calls chaos.Check. It is plain data.
type Test struct {
	Package string `json:"package"`
	Name    string `json:"name"`
	// Binary is the instrumented test binary, and Dir the folder that it runs in.
	Binary string `json:"binary"`
	Dir    string `json:"dir"`
	// From is the folder from which the go command finds the package.
	From string `json:"from"`
	// Flags are the build's, and Args the test binary's.
	Flags map[string]string `json:"flags,omitempty"`
	Args  []string          `json:"args,omitempty"`
	// Checks counts the test's calls of Check.
	Checks int `json:"checks"`
}

var errNoChecks = errors.New("calls chaos.Check")

// FindTests builds the packages' tests instrumented, and runs them once, with
// every check left out, to learn which have any.
func FindTests(ctx context.Context, r SuiteRequest) ([]Test, error) {
	suites, err := buildSuites(ctx, r)
	if err != nil {
		return nil, err
	}
	var tests []Test
	for _, suite := range suites {
		listing := program{binary: suite.Binary, dir: suite.Dir, args: []string{"-test.run=" + r.Run}}
		l, err := listing.live(ctx, worker.Job{}, nil)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		// A test that merely fails exits with 1, and hides no other.
		if code := l.ending.State.ExitCode(); code != 0 && code != 1 {
			return nil, exit.BadInputf("the tests of %s did not all run (%v):\n%s", suite.Package, l.ending.State, l.ending.Tail)
		}
		checks := map[string]int{}
		for _, name := range l.tests {
			checks[name]++
		}
		for _, name := range slices.Sorted(maps.Keys(checks)) {
			suite.Name, suite.Checks = name, checks[name]
			tests = append(tests, suite)
		}
	}
	if tests == nil {
		return nil, exit.BadInputf("no test of %s %w", strings.Join(r.Packages, " "), errNoChecks)
	}
	return tests, nil
}

// buildSuites returns a Test with no name for each package whose tests import chaos.
func buildSuites(ctx context.Context, r SuiteRequest) ([]Test, error) {
	p, err := instrument.Load(ctx, instrument.Request{Dir: r.Dir, Patterns: r.Packages, Flags: r.BuildFlags, Tests: true})
	if err != nil {
		return nil, err
	}
	var suites []Test
	for _, pkg := range p.Roots() {
		if !p.TestsUseChaos(pkg) {
			continue
		}
		binary, err := p.BuildTest(ctx, pkg)
		if err != nil {
			return nil, err
		}
		suites = append(suites, Test{Package: pkg.Path(), Binary: binary, Dir: pkg.Dir, From: p.Dir(), Flags: flagsOf(r.BuildFlags)})
	}
	if suites == nil {
		return nil, exit.BadInputf("no test of %s imports %s", strings.Join(r.Packages, " "), instrument.Module)
	}
	return suites, nil
}

// flagsOf and buildFlagsOf convert between build flags and what an origin keeps of them.
func flagsOf(buildFlags []string) map[string]string {
	flags := map[string]string{}
	for _, flag := range buildFlags {
		name, value, given := strings.Cut(strings.TrimLeft(flag, "-"), "=")
		if flags[name] = value; !given {
			flags[name] = "true"
		}
	}
	return flags
}

func buildFlagsOf(flags map[string]string) []string {
	var buildFlags []string
	for _, name := range []string{"race", "tags"} {
		if flags[name] != "" {
			buildFlags = append(buildFlags, "-"+name+"="+flags[name])
		}
	}
	return buildFlags
}

// Run runs the test's checks in a fresh worker. A crash or a hang is a case like any other.
func (t Test) Run(ctx context.Context, o config.Search) ([]result.Case, error) {
	l, err := t.supervise(ctx, worker.Job{Search: o})
	if err != nil {
		return nil, err
	}
	var cases []result.Case
	for _, outcome := range l.outcomes {
		c, err := verdictOf(outcome)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", t.Name, err)
		}
		cases = append(cases, c)
	}
	if len(cases) < t.Checks && ctx.Err() == nil {
		return nil, fmt.Errorf("%s reached %d of its %d checks (%v):\n%s", t.Name, len(cases), t.Checks, l.ending.State, l.ending.Tail)
	}
	return cases, nil
}

func (t Test) supervise(ctx context.Context, job worker.Job) (*life, error) {
	job.Test = t.Name
	job.Origin = result.Origin{Dir: t.From, Package: t.Package, Test: t.Name, Flags: t.Flags}
	// The last part matches no name, which leaves the test's own subtests out.
	args := append([]string{"-test.run=" + testsuite.Pattern(t.Name) + "/^$"}, t.Args...)
	return program{binary: t.Binary, dir: t.Dir, args: args}.supervise(ctx, job, nil)
}
