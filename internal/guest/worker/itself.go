package worker

import (
	"context"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// auditMethods holds a type against itself. A method that reaches I/O only in some
// schedule is left out, and the search starts again.
func auditMethods(whole *probe.Whole, all *workload.Subject) search {
	return func(ctx context.Context, c explore.Case) (result.Case, error) {
		for {
			report, err := auditClaim(ctx, c)
			name := uncontrolledCall(report)
			if err != nil || name == "" || len(whole.Uses) <= 2 {
				return withoutEmptyPass(report), err
			}
			whole.LeaveOut(name, report.Reason)
			fewer, err := part{spec: whole.Subject(all)}.prepare(c)
			if err != nil {
				return report, nil //nolint:nilerr // too little is left to search, so the report stands
			}
			c = fewer
		}
	}
}

// uncontrolledCall names the operation in which a search met what it cannot control, or returns "".
func uncontrolledCall(report result.Case) string {
	if report.Kind != result.Uncontrolled || report.Failure == nil || report.Failure.Trace == nil {
		return ""
	}
	trace := report.Failure.Trace
	if len(trace.Events) == 0 || trace.Events[len(trace.Events)-1].Call < 0 {
		return ""
	}
	name, _, _ := strings.Cut(trace.Calls[trace.Events[len(trace.Events)-1].Call].Text, "(")
	return name
}

// withoutEmptyPass withdraws a pass for which no schedule used the type properly.
func withoutEmptyPass(report result.Case) result.Case {
	misused := slices.ContainsFunc(report.Counters, func(c result.Count) bool {
		return c.Name == harness.Misuse && c.Count == int64(report.Schedules)
	})
	if report.Verdict == oracle.Pass && misused {
		report.Verdict, report.Kind = oracle.Inconclusive, result.NoFailpoint
		report.Reason = "panics or waits for ever in every schedule, as it does on one thread, so nothing was tested"
	}
	return report
}
