package native

import (
	"context"
	"fmt"
	"slices"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// Obstacle says why a native run cannot give a case its expected verdict, or
// returns "" if it can.
func Obstacle(ctx context.Context, c explore.Case) string {
	for _, fault := range c.Settings.Faults {
		if fault.Do != faults.Kill && fault.Do != faults.Stall {
			return fmt.Sprintf("its %s fault needs the scheduler", fault.Do)
		}
	}
	for _, armed := range c.Settings.Armed {
		if slices.ContainsFunc(armed.Terms, func(t config.Term) bool { return t.Action == config.TermSpurious }) {
			return "the spurious term of " + armed.Name + " needs the scheduler"
		}
	}
	if c.Expect == oracle.Progress || c.Expect == oracle.Leak {
		return fmt.Sprintf("a %s verdict needs the scheduler", c.Expect)
	}
	if c.Expect == oracle.Safety {
		return invisible(ctx, c)
	}
	return ""
}

// invisible finds the case's violation under the scheduler, and says so if real
// goroutines would show it only by luck.
func invisible(ctx context.Context, c explore.Case) string {
	// Every shard of a soak has to leave out the same cases.
	c.Seed, c.Progress, c.Announce = config.DefaultSeed, nil, nil
	report, err := explore.Run(ctx, c)
	switch {
	case err != nil || report.Failure == nil:
	case report.Kind == result.DataRace, report.Kind == result.UseAfterFree, report.Kind == result.DoubleFree:
		return fmt.Sprintf("its %s needs the scheduler", report.Kind)
	case slices.ContainsFunc(report.Failure.Plan.Strikes, func(s result.Strike) bool { return s.Do == string(harness.Collect) }):
		return "its early finalizer needs the scheduler"
	}
	return ""
}
