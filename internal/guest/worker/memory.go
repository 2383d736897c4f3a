package worker

import (
	"context"
	"fmt"
	"time"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/serial"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// memoryTick is so short that nothing expires while the items pass through.
const memoryTick = 100

// runCheck searches a check's schedules, and then looks at the memory that its subject keeps.
func (w *Worker) runCheck(ctx context.Context, c explore.Case) (result.Case, error) {
	report, err := explore.Run(ctx, c)
	if err != nil || report.Verdict != oracle.Pass || c.Settings.Program != nil {
		return withoutEmptyPass(report), err
	}
	memory, err := w.checkMemory(ctx, c)
	absorb(&report, memory)
	return withoutEmptyPass(report), err
}

// checkMemory is a search with no schedule. Its failure has no plan, so a replay checks again.
func (w *Worker) checkMemory(_ context.Context, c explore.Case) (result.Case, error) {
	start, r := time.Now(), serial.NewRunner(c.Subject)
	defer r.Close()
	r.Alive = w.beat
	env := subject.Env{Threads: c.Subject.Shape(c.Settings).Threads, Options: c.Options()}
	found := r.CheckMemory(serial.Conditions{Env: env, Entropy: c.Seed, Tick: memoryTick})
	report := skeleton(c)
	report.Verdict, report.Seconds = oracle.Pass, time.Since(start).Seconds()
	switch {
	case found.Kind != "":
		report.Fail(&result.Failure{
			Format: result.Format, Scenario: c.Scenario, Case: c.Name, Subject: c.Subject.Name, Origin: c.Origin,
			Seed: c.Seed, Settings: c.Settings, Verdict: found.Kind.Verdict(), Kind: found.Kind, Reason: found.Reason + found.Lines,
			Cause: fmt.Sprint(c.Subject.Name, " ", found.Kind, " ", found.Path), Digest: fmt.Sprintf("%016x", rng.Hash(found.Reason)),
		})
		return report, nil
	case found.Unchecked != "":
		report.Summary = []string{"memory: not checked, since " + found.Unchecked}
	case found.Tracked:
		report.Summary = []string{"memory: does not grow, and retains no removed value"}
	default:
		report.Summary = []string{"memory: does not grow"}
	}
	report.Notes = report.Summary
	return report, nil
}
