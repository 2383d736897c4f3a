package worker

import (
	"context"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// auditMethods holds a type against itself. A method that reaches I/O only in some
// schedule is left out, and the search starts again. So it does, comparing no answers,
// if it has both accused them and seen them vary on one thread.
func auditMethods(whole *probe.Whole, all *workload.Subject) search {
	return func(ctx context.Context, c explore.Case) (result.Case, error) {
		for {
			report, err := auditClaim(ctx, c)
			switch name := uncontrolledCall(report); {
			case err != nil:
				return report, err
			case name != "" && len(whole.Uses) > 2:
				if whole.LeaveOut(name, report.Reason); !whole.Enough(len(all.Ops)) {
					return report, nil
				}
			case !accusesAnswers(report) || counted(report, harness.Varying) == 0 || !whole.AllVary():
				return withoutEmptyPass(report), nil
			}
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

func accusesAnswers(report result.Case) bool {
	return slices.ContainsFunc(failuresOf(&report), func(f *result.Failure) bool { return f.Kind == result.NotLinearizable })
}

func counted(report result.Case, name string) int {
	if i := slices.IndexFunc(report.Counters, func(c result.Count) bool { return c.Name == name }); i >= 0 {
		return int(report.Counters[i].Count)
	}
	return 0
}

// withoutEmptyPass withdraws a pass for which no schedule used the type properly.
func withoutEmptyPass(report result.Case) result.Case {
	if report.Verdict == oracle.Pass && report.Schedules > 0 && counted(report, harness.Misuse) == report.Schedules {
		report.Verdict, report.Kind = oracle.Inconclusive, result.NoFailpoint
		report.Reason = "panics or waits for ever in every schedule, as it does on one thread, so nothing was tested"
	}
	return report
}
