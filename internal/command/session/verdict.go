package session

import (
	"cmp"
	"slices"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// unexplored makes an inconclusive case of a survey count.
const unexplored = "unexplored"

// failsAs gives the verdict of each remark once the user has asked for it to fail.
var failsAs = map[result.Kind]oracle.Verdict{result.Timing: oracle.Safety, result.Idle: oracle.Leak, result.Retained: oracle.Leak}

// FailOnNames lists what Output.FailOn may hold.
func FailOnNames() []string {
	return []string{string(result.Timing), string(result.Idle), string(result.Retained), unexplored}
}

// judge makes the chosen remarks fail, and returns the exit code that the result then calls for.
func (o *Output) judge(res *result.Result) exit.Code {
	for i := range res.Cases {
		o.Promote(&res.Cases[i])
	}
	o.Known.excuse(res)
	has := func(test func(result.Case) bool) bool { return slices.ContainsFunc(res.Cases, test) }
	open := func(c result.Case) bool { return c.Verdict == oracle.Inconclusive }
	lenient := !slices.Contains(o.FailOn, unexplored) && has(func(c result.Case) bool { return !open(c) })
	counts := func(c result.Case) bool { return open(c) && (!lenient || !res.Survey && !c.Found) }
	switch {
	case res.Interrupted:
		return exit.Interrupted
	case has(func(c result.Case) bool { return !open(c) && !isExpected(c) }):
		return exit.Unexpected
	case len(res.Problems) > 0:
		return exit.Usage
	case has(counts) || res.Survey && len(res.Cases) == 0 || res.Untested:
		return exit.Inconclusive
	}
	return exit.OK
}

// Promote turns those of a case's remarks that FailOn names into violations.
func (o Output) Promote(c *result.Case) {
	findings := c.Findings()
	chosen := func(f *result.Failure) bool { return slices.Contains(o.FailOn, string(f.Kind)) }
	if !slices.ContainsFunc(findings, chosen) {
		return
	}
	c.Causes = nil
	for _, f := range findings {
		if chosen(f) {
			f.Verdict = failsAs[f.Kind]
		}
		c.Add(f)
	}
}

func isExpected(c result.Case) bool { return c.Verdict == cmp.Or(c.Expect, oracle.Pass) }
