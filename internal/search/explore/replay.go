package explore

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// Replay runs a saved failure's schedule again.
//
// If the code now takes other steps, the saved turns guide it as far as they can.
// A pass then has the kind Diverged, and its reason names the step.
func Replay(ctx context.Context, s *workload.Subject, saved *result.Failure) (result.Case, error) {
	return ReplayCase(ctx, Case{Subject: s}, saved)
}

// ReplayCase is Replay for a caller that wants the case's Announce to be called.
func ReplayCase(ctx context.Context, c Case, saved *result.Failure) (result.Case, error) {
	c.Scenario, c.Name, c.Seed, c.Origin = saved.Scenario, saved.Case, saved.Seed, saved.Origin
	// The plan holds what came of the other settings.
	c.Settings = config.Settings{Options: saved.Settings.Options, Garbage: saved.Settings.Garbage, Steps: saved.Settings.Steps}
	a, err := attemptOf(c.Subject, saved.Plan)
	if err != nil {
		return result.Case{}, &SettingError{Key: "plan", Problem: err.Error()}
	}
	return conduct(ctx, c, func(e *exploration) result.Case { return e.replay(a, saved) })
}

func (e *exploration) replay(a attempt, saved *result.Failure) result.Case {
	r := e.runner(0)
	r.index = saved.Schedule - 1
	r.execute(&a, harness.Search)
	e.Merge(r.TakeTally())
	out := r.execute(&a, harness.Explain)
	now := keep(r.index, &a, out)
	e.digest = out.Digest
	f := e.describe(keep(r.index, &a, out), out)
	f.File, f.Original, f.Settings = saved.File, saved.Original, saved.Settings
	report := e.summary(a.Claims)
	report.Strategy = "replay"
	divergence := diverges(saved.Plan.Path, f.Plan.Path)
	if divergence == "" && f.Kind == saved.Kind {
		f.Details = saved.Details
	} else if failure, _ := e.outlast(now); failure == nil {
		f.Kind = ""
	}
	switch {
	case f.Kind != "":
		if report.Add(f); divergence != "" {
			report.Notes = append(report.Notes, "The replay "+divergence+", and still fails.")
		}
	case divergence != "":
		report.Kind, report.Reason = result.Diverged, divergence
		report.Notes = append(report.Notes, "The replay "+divergence+
			". This one schedule passes, which does not show that the bug is gone: search again.")
	default:
		report.Notes = append(report.Notes, "The replay took the same steps and passes. Only a new search can vouch for other schedules.")
	}
	return report
}

func diverges(saved, now result.Path) string {
	before, after := stepsOf(saved), stepsOf(now)
	step := commonPrefix(before, after)
	if step == len(before) && step == len(after) {
		return ""
	}
	before, after = append(before, "the end"), append(after, "the end")
	return fmt.Sprintf("diverged at step %d: the file has %s, and the code now does %s", step+1, before[step], after[step])
}

func stepsOf(path result.Path) []string {
	steps := make([]string, len(path.Steps))
	for i, name := range path.Steps {
		if name >= 0 && name < len(path.Names) {
			steps[i] = path.Names[name]
		}
	}
	return steps
}

func attemptOf(s *workload.Subject, plan *result.Plan) (a attempt, err error) {
	switch {
	case plan == nil || len(plan.Calls) == 0:
		return a, errors.New("the failure has no schedule to replay")
	case len(plan.Calls) > config.MaxThreads+1 || plan.Victim < 0 || plan.Victim >= len(plan.Calls):
		return a, errors.New("the threads are out of range")
	case plan.Budget < 1 || plan.Budget > config.MaxSteps || plan.Tick < 0 || plan.Patience < 1 || plan.Keys > config.MaxKeys:
		return a, errors.New("budget, tick, patience or keys is out of range")
	}
	a = attempt{tail: config.Random, turns: plan.Turns, choices: plan.Choices, echo: true}
	if a.Program, err = s.Read(plan.Calls); err != nil {
		return a, err
	}
	a.Program.Keys, a.Program.Victim = max(a.Program.Keys, plan.Keys), plan.Victim
	a.Conditions = harness.Conditions{
		Entropy: plan.Entropy, Tick: plan.Tick, Patience: plan.Patience, Budget: plan.Budget,
		Fine: plan.Fine, Races: plan.Races, Unbounded: plan.Unbounded, ProgressOnly: plan.ProgressOnly, Lulls: plan.Lulls,
		KnownRaces: plan.KnownRaces, Unwindowed: !plan.Windowed,
	}
	for _, op := range s.Ops {
		claim := plan.Claims[op.Name]
		if claim != "" && !slices.Contains(oracle.Claims(), claim) {
			return a, fmt.Errorf("unknown claim %q", claim)
		}
		a.Claims = append(a.Claims, claim)
	}
	for _, strike := range plan.Strikes {
		if err := harness.CheckStrike(s, strike); err != nil {
			return a, err
		}
		a.Strikes = append(a.Strikes, harness.Strike{Strike: strike, Rule: -1})
	}
	return a, nil
}
