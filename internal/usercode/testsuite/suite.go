// Package testsuite explores the ordinary tests of some packages: it builds them, shares them out
// among workers, and keeps their regressions.
package testsuite

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/testsearch"
	"github.com/chaos/chaos/oracle"
)

// Request is one exploration.
type Request struct {
	Selection
	config.Search
	// Duration, if set, is how long to go on once every test has had the default effort.
	Duration time.Duration
	// Known, if set, reports whether a cause in a package is known already. Such a one does not end a search.
	Known func(subject, cause string) bool
	// Progress, if set, is told what is being done, and how many of the tests are done.
	Progress func(doing string, done, total int)
}

// job is a test and what has come of it.
type job struct {
	test   testsearch.Test
	report result.Case
	done   bool
}

type exploration struct {
	Request
	suite *Suite
	ctx   context.Context
	// abort ends the exploration for an error.
	abort context.CancelCauseFunc
	done  atomic.Int64
}

// Explore explores the tests. A package that does not build is one of the result's Problems.
func Explore(ctx context.Context, r Request) (*result.Result, error) {
	if err := CheckSettings(r.Settings); err != nil {
		return nil, err
	}
	suite, err := Load(ctx, r.Selection)
	if err != nil {
		return nil, err
	}
	e := &exploration{Request: r, suite: suite}
	e.ctx, e.abort = context.WithCancelCause(ctx)
	defer e.abort(nil)
	res, start := &result.Result{Seed: r.SeedOrDefault(), Survey: true}, time.Now()
	jobs := e.firstRound(res)
	e.secondRound(jobs, start.Add(r.Duration))
	if err := context.Cause(e.ctx); err != nil && ctx.Err() == nil {
		return nil, err
	}
	for _, j := range jobs {
		if j.done {
			j.report.Rerun = r.rerun(j.test)
			res.Cases = append(res.Cases, j.report)
		}
	}
	res.Interrupted = ctx.Err() != nil
	e.accountForFaults(res)
	return res, nil
}

// CheckSettings refuses the settings that mean nothing for an ordinary test.
func CheckSettings(s config.Settings) error {
	switch {
	case s.Strategy != "" && !slices.Contains(testsearch.Strategies(), s.Strategy):
		return exit.BadInputf("the strategy %s cannot explore a test; use one of %s", s.Strategy, strings.Join(testsearch.Strategies(), ", "))
	case s.Threads != 0 || s.Ops != 0 || s.Preemptions != nil || s.Program != nil:
		return exit.BadInputf("a test starts its own goroutines and makes its own calls, so threads, ops, preemptions and a program do not apply")
	}
	for _, fault := range s.Faults {
		if !slices.Contains(Faults(), fault.Do) {
			return exit.BadInputf("the fault %s cannot strike an ordinary test", fault.Do)
		}
	}
	return nil
}

// Faults lists what can be injected into a test.
func Faults() []faults.Action {
	return []faults.Action{faults.Stall, faults.Kill, faults.Cancel, faults.Marker}
}

// firstRound gives every test the default effort. Each package's tests start while the next is built.
func (e *exploration) firstRound(res *result.Result) (jobs []*job) {
	queue := make(chan *job, e.suite.Count())
	wait := e.startWorkers(queue, func(*job) {})
	for _, pkg := range e.suite.Packages {
		e.show("building " + pkg.ImportPath)
		tests, err := e.suite.Tests(e.ctx, pkg)
		if exit.Of(err) == exit.Usage {
			res.Problems = append(res.Problems, fmt.Sprintf("%s does not build:\n%v", pkg.ImportPath, err))
		} else if err != nil {
			e.abort(err)
			break
		}
		for _, test := range tests {
			test.Seed, test.Settings, test.Known = e.SeedOrDefault(), e.Settings, e.Known
			jobs = append(jobs, &job{test: test})
			queue <- jobs[len(jobs)-1]
		}
	}
	close(queue)
	wait()
	return jobs
}

// secondRound shares the time that is left among the tests that have other schedules and no violation.
func (e *exploration) secondRound(jobs []*job, deadline time.Time) {
	queue := make(chan *job, len(jobs))
	for _, j := range jobs {
		// One that cannot get further than it has is left as it is.
		share := time.Until(deadline).Seconds() * float64(e.workers()) / float64(len(jobs))
		if j.done && j.report.Verdict == oracle.Pass && !j.report.Exhausted && j.report.Seconds < share {
			queue <- j
		}
	}
	close(queue)
	e.done.Add(int64(-len(queue)))
	e.startWorkers(queue, func(j *job) {
		rounds := 1 + len(queue)/e.workers()
		j.test.Until = time.Now().Add(time.Until(deadline) / time.Duration(rounds))
	})()
}

func (e *exploration) workers() int { return cmp.Or(e.Workers, 1) }

func (e *exploration) startWorkers(queue <-chan *job, prepare func(*job)) (wait func()) {
	var workers sync.WaitGroup
	for range e.workers() {
		workers.Go(func() {
			for j := range queue {
				prepare(j)
				e.run(j)
			}
		})
	}
	return workers.Wait
}

func (e *exploration) run(j *job) {
	e.show(j.test.Origin.Test)
	report, err := testsearch.Run(e.ctx, j.test)
	if err != nil {
		e.abort(fmt.Errorf("%s: %w", j.test.Origin.Test, err))
		return
	}
	j.report, j.done = report, true
	e.done.Add(1)
}

func (e *exploration) show(doing string) {
	if e.Progress != nil {
		e.Progress(doing, int(e.done.Load()), e.suite.Count())
	}
}

// accountForFaults says where the faults never fired. If that is everywhere, nothing was tested.
func (e *exploration) accountForFaults(res *result.Result) {
	if len(e.Settings.Faults) == 0 {
		return
	}
	missed, reached := 0, map[result.Position]bool{}
	for _, c := range res.Cases {
		if !slices.ContainsFunc(c.Faults, func(fault result.Count) bool { return fault.Count > 0 }) {
			missed++
		}
		for _, failpoint := range c.Failpoints {
			reached[result.Position{File: failpoint.File, Line: failpoint.Line}] = true
		}
	}
	if res.Untested = missed == len(res.Cases); missed > 0 {
		res.Notes = append(res.Notes, fmt.Sprintf("No fault fired in %s of %s.", result.Number(missed), result.Plural(len(res.Cases), "test")))
	}
	for _, m := range e.suite.Markers {
		at := result.Position{File: m.File, Line: m.Line}
		if !reached[at] && slices.ContainsFunc(e.Settings.Faults, func(f faults.Fault) bool { return f.Do == faults.Marker }) {
			reached[at] = true
			res.Notes = append(res.Notes, fmt.Sprintf("No test reached the marker %s at %s:%d.", m.Name, m.File, m.Line))
		}
	}
}

// rerun returns the words of the command that explores a test again.
func (r Request) rerun(test testsearch.Test) []string {
	words := []string{"chaos", "explore", "--seed", fmt.Sprint(r.SeedOrDefault())}
	if s := r.Settings; s.Lag != nil && *s.Lag != config.DefaultLag {
		words = append(words, "--lag", s.Lag.String())
	}
	if r.Settings.Schedules > 0 {
		words = append(words, "--schedules", fmt.Sprint(r.Settings.Schedules))
	}
	if r.Settings.Strategy != "" {
		words = append(words, "--strategy", r.Settings.Strategy)
	}
	for _, fault := range r.Settings.Faults {
		words = append(words, "--fault", string(fault.Do))
	}
	return slices.Concat(words, r.narrowedTo(test.Origin.Test).words(), []string{test.Origin.Package})
}
