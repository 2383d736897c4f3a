package audit

import (
	"cmp"
	"context"
	"debug/buildinfo"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/chaos/chaos/internal/command/store"
	"github.com/chaos/chaos/internal/guest/relay"
	"github.com/chaos/chaos/internal/guest/worker"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/instrument"
	"github.com/chaos/chaos/internal/usercode/testsuite"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/reports"
)

// checker runs the checks of one test for that test itself.
type checker struct {
	Test
	environment
}

// RunChecks answers a test that has reached chaos.Check.
func RunChecks(ctx context.Context, r relay.Request) relay.Reply {
	reply, err := runChecks(ctx, r)
	if err != nil {
		reply.Shortfall = err.Error()
	}
	return reply
}

func runChecks(ctx context.Context, r relay.Request) (reply relay.Reply, err error) {
	var c checker
	if c.environment, err = readEnvironment(); err != nil {
		return reply, err
	}
	if r.Explore != nil {
		return c.explore(ctx, r)
	}
	if c.Test, err = instrumented(ctx, r); err != nil {
		return reply, err
	}
	c.Name, c.Args = r.Test, ownArgs(r.Args)
	saved, err := c.readRegressions()
	if err != nil {
		return reply, err
	}
	l, err := c.supervise(ctx, worker.Job{Search: c.Search, Saved: saved})
	if err != nil {
		return reply, err
	}
	for _, outcome := range l.outcomes {
		reply.Outcomes = append(reply.Outcomes, c.tell(outcome))
		saved = slices.DeleteFunc(saved, func(f *result.Failure) bool {
			return f.Case == outcome.Case.Name && f.Subject == outcome.Case.Subject
		})
	}
	if len(saved) > 0 && len(reply.Outcomes) > 0 {
		first := &reply.Outcomes[0]
		first.Failed = true
		first.Text += fmt.Sprintf("\nThe regression %s is of %s, which this test no longer checks; delete it.",
			saved[0].File, saved[0].Subject)
	}
	reply.Shortfall = fmt.Sprintf("%s was run again in an instrumented process, and there it did not reach this check (%v):\n%s",
		c.Name, l.ending.State, l.ending.Tail)
	return reply, nil
}

// built holds the instrumented twin of this plain test binary.
var built struct {
	sync.Once
	test Test
	err  error
}

// instrumented returns the request's binary if that is instrumented, and otherwise
// builds one that is, with the same flags.
func instrumented(ctx context.Context, r relay.Request) (Test, error) {
	test, isInstrumented, err := testOf(r)
	if err != nil || isInstrumented && !r.Covered {
		return test, err
	}
	built.Do(func() {
		var suites []Test
		suites, built.err = buildSuites(ctx, SuiteRequest{Dir: r.Dir, Packages: []string{"."}, BuildFlags: buildFlagsOf(test.Flags)})
		if built.err != nil {
			built.err = fmt.Errorf("this test binary is not instrumented, and building one that is failed; "+
				"run the test with: chaos test %s\n%w", test.Package, built.err)
			return
		}
		built.test = suites[0]
	})
	return built.test, built.err
}

// testOf describes the request's own binary, and reports whether that is instrumented.
func testOf(r relay.Request) (_ Test, isInstrumented bool, _ error) {
	info, err := buildinfo.ReadFile(r.Binary)
	if err != nil {
		return Test{}, false, err
	}
	test := Test{
		Package: strings.TrimSuffix(info.Path, ".test"), Binary: r.Binary, Dir: r.Dir, From: r.Dir,
		Flags: map[string]string{},
	}
	var tags []string
	for _, setting := range info.Settings {
		switch setting.Key {
		case "-race":
			test.Flags["race"] = setting.Value
		case "-tags":
			tags = strings.Split(setting.Value, ",")
		}
	}
	if own := slices.DeleteFunc(slices.Clone(tags), func(tag string) bool { return tag == instrument.Tag }); len(own) > 0 {
		test.Flags["tags"] = strings.Join(own, ",")
	}
	return test, slices.Contains(tags, instrument.Tag), nil
}

// ownArgs keeps the arguments that say how the test behaves, and drops those that
// say which tests run, for how long and with what output.
func ownArgs(args []string) []string {
	return slices.DeleteFunc(slices.Clone(args), func(arg string) bool {
		name, isFlag := strings.CutPrefix(strings.TrimLeft(arg, "-"), "test.")
		return isFlag && !strings.HasPrefix(name, "short")
	})
}

func (c checker) readRegressions() ([]*result.Failure, error) {
	saved, err := testsuite.Regressions(c.Dir)
	return slices.DeleteFunc(saved, func(f *result.Failure) bool { return f.Run != nil || f.Origin == nil || f.Origin.Test != c.Name }), err
}

// tell writes an outcome as the test prints it.
func (c checker) tell(outcome worker.Outcome) relay.Outcome {
	report, err := verdictOf(outcome)
	if err != nil {
		return relay.Outcome{Failed: true, Text: err.Error()}
	}
	told := relay.Outcome{Failed: report.Verdict != cmp.Or(report.Expect, oracle.Pass)}
	if told.Failed && report.Rerun == nil {
		report.Rerun = c.rerun(outcome.Seed)
	}
	var after string
	if told.Failed && report.Failure != nil && report.Failure.File == "" {
		if err := c.save(report.Failure); err != nil {
			after = "The failure could not be saved: " + err.Error()
		} else if !c.keep {
			after = "To keep this failure as a regression, rerun with --save."
		}
	}
	var text strings.Builder
	res := &result.Result{Format: result.Format, OK: !told.Failed, Seed: outcome.Seed, Cases: []result.Case{report}}
	_ = reports.Text(&text, res, reports.TextOptions{}) // a builder takes any write
	told.Text = strings.TrimSpace(text.String() + after)
	return told
}

func (c checker) save(failure *result.Failure) (err error) {
	dir := c.out
	switch {
	case c.keep:
		return testsuite.SaveRegression(c.Dir, failure)
	case dir == "":
		if dir, err = instrument.CacheEntry("failure-" + failure.Digest); err != nil {
			return err
		}
	}
	return store.SaveFailure(dir, failure)
}

// rerun returns the words of the command that runs the check again.
func (c checker) rerun(seed uint64) []string {
	return slices.Concat([]string{"chaos", "test", "--seed", fmt.Sprint(seed)}, c.given, buildFlagsOf(c.Flags),
		[]string{"-run", testsuite.Pattern(c.Name), c.Package})
}
