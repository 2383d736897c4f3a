package store

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// checker keeps the first value that it finds out of range. What passes is safe
// to allocate for and to index with.
type checker struct{ err error }

func (c *checker) within(field string, value, low, high int) {
	if c.err == nil && (value < low || value > high) {
		c.err = fmt.Errorf("%s is %d, outside %d to %d", field, value, low, high)
	}
}

func (c *checker) count(field string, value int) {
	if c.err == nil && value < 0 {
		c.err = fmt.Errorf("%s is negative", field)
	}
}

func oneOf[T ~string](c *checker, field string, value T, valid ...T) {
	if c.err == nil && !slices.Contains(valid, value) {
		c.err = suggest.Unknown(field, string(value), valid)
	}
}

var verdicts = []oracle.Verdict{oracle.Pass, oracle.Safety, oracle.Progress, oracle.Leak, oracle.Inconclusive}

func checkResult(res *result.Result) error {
	for i := range res.Cases {
		var c checker
		one := &res.Cases[i]
		oneOf(&c, "verdict", one.Verdict, verdicts...)
		oneOf(&c, "expect", cmp.Or(one.Expect, oracle.Pass), verdicts...)
		c.count("schedules", one.Schedules)
		c.count("steps", int(one.Steps))
		for _, op := range one.Operations {
			c.within("the length of a histogram", len(op.Histogram), 0, 65)
		}
		if slices.ContainsFunc(one.Witnesses, func(w result.Witness) bool { return w.Failure == nil }) {
			c.err = errors.New("a witness has no failure")
		}
		if slices.ContainsFunc(one.Causes, func(cause result.Cause) bool { return cause.Failure == nil }) {
			c.err = errors.New("a cause has no failure")
		}
		for _, failure := range failuresOf(one) {
			c.err = cmp.Or(c.err, checkFailure(failure))
		}
		if c.err != nil {
			return fmt.Errorf("case %d: %w", i+1, c.err)
		}
	}
	return nil
}

func checkFailure(f *result.Failure) error {
	if f.Subject == "" {
		return errors.New("the failure names no subject")
	}
	var c checker
	if isRemark := f.Kind != "" && f.Kind.Verdict() == oracle.Pass; !isRemark || f.Verdict != oracle.Pass {
		oneOf(&c, "verdict", f.Verdict, verdicts[1:]...)
	}
	c.count("schedule", f.Schedule)
	c.within("settings.threads", f.Settings.Threads, 0, config.MaxThreads)
	c.within("settings.ops", f.Settings.Ops, 0, config.MaxOps)
	c.within("settings.keys", f.Settings.Keys, 0, config.MaxKeys)
	c.within("settings.steps", f.Settings.Steps, 0, config.MaxSteps)
	if f.Plan != nil {
		c.plan(f.Plan)
	}
	if f.Trace != nil {
		c.trace(f.Trace)
	}
	return c.err
}

func (c *checker) plan(p *result.Plan) {
	threads, calls := len(p.Calls)-1, 0
	c.within("the number of threads in plan.calls", threads, 0, config.MaxThreads)
	for _, program := range p.Calls {
		calls += len(program)
	}
	c.within("the number of calls in plan.calls", calls, 0, config.MaxCalls+config.MaxOps)
	c.within("plan.keys", p.Keys, 0, config.MaxKeys)
	c.within("plan.victim", p.Victim, 0, threads)
	for _, turn := range p.Turns {
		c.within("a thread in plan.turns", turn[0], 0, config.MaxSteps)
		c.within("a length in plan.turns", turn[2], 0, config.MaxSteps)
	}
	for _, choice := range p.Choices {
		c.count("an entry of plan.choices", choice)
	}
	for _, strike := range p.Strikes {
		c.within("a thread in plan.strikes", strike.Thread, 0, config.MaxSteps)
		c.count("a point in plan.strikes", strike.Point)
	}
	for _, step := range p.Path.Steps {
		c.within("an entry of plan.path.steps", step, 0, len(p.Path.Names)-1)
	}
}

func (c *checker) trace(t *result.Trace) {
	lastThread, lastCall := len(t.Threads)-1, len(t.Calls)-1
	for _, event := range t.Events {
		c.within("a thread in trace.events", event.Thread, -1, lastThread)
		c.within("a call in trace.events", event.Call, -1, lastCall)
		c.within("a picture in trace.events", event.Picture, 0, len(t.Pictures))
	}
	for _, call := range t.Calls {
		c.within("a thread in trace.calls", call.Thread, 0, lastThread)
	}
	for _, call := range t.Conflict {
		c.within("an entry of trace.conflict", call, 0, lastCall)
	}
	for _, loop := range t.Loops {
		c.within("a thread in trace.loops", loop.Thread, 0, lastThread)
		c.count("a length in trace.loops", loop.Length)
	}
}
