package testsearch

import (
	"context"
	"fmt"
	"slices"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// The names under which failure files hold actions and strategies.
var (
	actionNames = []string{
		wire.Switch: "switch", wire.Lag: "lag", wire.Expire: "expire", wire.Collect: "collect",
		wire.Stall: "stall", wire.Kill: "kill", wire.Cancel: "cancel", wire.Mark: "marker",
	}
	strategyNames = []string{
		wire.Serial: "serial", wire.Eager: "eager", wire.Random: "random", wire.PCT: "pct", wire.POS: "pos",
		wire.Lockstep: "lockstep", wire.Starve: "starve", wire.Delay: "delay",
	}
)

func (s schedule) saved(steps uint32) *result.TestPlan {
	plan := &result.TestPlan{
		Strategy: strategyNames[s.Strategy], Seed: s.Seed, Entropy: s.Entropy, Lag: s.Lag, Steps: steps, Length: s.Length,
		LagOdds: s.LagOdds, CollectOdds: s.CollectOdds, FaultOdds: s.FaultOdds,
		Overlong: s.Overlong, Hurry: s.Hurry, Deep: s.Deep, Fine: s.Fine,
	}
	if s.FaultOdds > 0 {
		plan.Fault = actionNames[s.Fault]
	}
	for _, d := range s.decisions {
		plan.Decisions = append(plan.Decisions, result.Decision{Do: actionNames[d.Action], At: d.Key, With: d.Argument})
	}
	return plan
}

func (s *search) restore(saved *result.Failure) (schedule, error) {
	plan, restored := saved.Run, schedule{Plan: s.base, number: saved.Schedule}
	var err error
	lookUp := func(what string, names []string, name string) int {
		index := slices.Index(names, name)
		if index < 0 {
			err = fmt.Errorf("the saved schedule has an unknown %s, %q", what, name)
		}
		return max(index, 0)
	}
	restored.Strategy = wire.Strategy(lookUp("strategy", strategyNames, plan.Strategy))
	if plan.Fault != "" {
		restored.Fault = wire.Action(lookUp("fault", actionNames, plan.Fault))
	}
	for _, d := range plan.Decisions {
		action := wire.Action(lookUp("action", actionNames, d.Do))
		restored.decisions = append(restored.decisions, wire.Decision{Key: d.At, Argument: d.With, Action: action})
	}
	if len(plan.Decisions) > wire.MaxDecisions {
		err = fmt.Errorf("the saved schedule has more than %d decisions", wire.MaxDecisions)
	}
	restored.Seed, restored.Entropy, restored.Lag, restored.Length = plan.Seed, plan.Entropy, plan.Lag, plan.Length
	restored.LagOdds, restored.CollectOdds, restored.FaultOdds = plan.LagOdds, plan.CollectOdds, plan.FaultOdds
	restored.Overlong, restored.Hurry, restored.Deep, restored.Fine = plan.Overlong, plan.Hurry, plan.Deep, plan.Fine
	return restored, err
}

// Replay runs a saved failure's schedule again. If the code now takes other steps, the saved
// decisions apply as far as they can, and a pass has the kind Diverged.
func Replay(ctx context.Context, t Test, saved *result.Failure) (result.Case, error) {
	return conduct(ctx, t, func(s *search, report *result.Case) error {
		report.Strategy = "replay"
		o, err := s.replay(saved, report)
		if err != nil || report.Failure != nil {
			return err
		}
		if o.inSetup {
			report.Kind, report.Reason = s.neverRan(o)
		} else {
			report.Kind, report.Reason = s.judgement(o).doubt()
		}
		if report.Verdict = report.Kind.Verdict(); report.Kind == "" && digestOf(o) != saved.Digest {
			report.Kind, report.Reason = result.Diverged, "now takes other steps"
			s.notes = append(s.notes, "The test now takes other steps. This one schedule passes, which does not show "+
				"that the bug is gone: explore again.")
		}
		return nil
	})
}

// replay adds to the report what a saved schedule shows: its own cause if that is still there, and else any violation.
func (s *search) replay(saved *result.Failure, report *result.Case) (*outcome, error) {
	restored, err := s.restore(saved)
	if err != nil {
		return nil, err
	}
	o, err := s.worker.once(restored)
	if err != nil || o.inSetup {
		return o, err
	}
	j, err := s.judge(o)
	found := j.findings()
	at := slices.IndexFunc(found, func(f finding) bool { return f.cause == saved.Cause || slices.Contains(f.also, saved.Cause) })
	if at < 0 {
		at = slices.IndexFunc(found, func(f finding) bool { return result.Violates(f.kind.Verdict()) && (!o.Hurried || !dependsOnTime(f)) })
	}
	if err != nil || at < 0 {
		return o, err
	}
	failure, err := s.explain(restored, o.Steps, found[at])
	if failure == nil {
		return o, err
	}
	// A remark that was saved as a violation is one again.
	if failure.Cause == saved.Cause && failure.Kind == result.Idle && saved.Kind == result.GoroutineLeak {
		promote(failure)
	} else if failure.Cause == saved.Cause && failure.Kind == saved.Kind {
		failure.Verdict = saved.Verdict
	}
	failure.Seed, failure.Original, failure.File = saved.Seed, saved.Original, saved.File
	s.schedules, s.steps, s.digest = s.schedules+1, s.steps+int64(o.Steps), o.Digest
	report.Add(failure)
	return o, nil
}

// regress replays the test's regressions.
func (s *search) regress(report *result.Case) error {
	for _, saved := range s.Saved {
		var again result.Case
		if _, err := s.replay(saved, &again); err != nil {
			return fmt.Errorf("%s: %w", saved.File, err)
		}
		if result.Violates(again.Verdict) {
			report.Add(again.Failure)
			s.notes = append(s.notes, "This is the regression "+saved.File)
		}
	}
	if !result.Violates(report.Verdict) && len(s.Saved) > 0 {
		s.schedules, s.steps, s.digest = 0, 0, 0
		s.notes = append(s.notes, "Passed "+result.Plural(len(s.Saved), "regression")+" first.")
	}
	return nil
}

func digestOf(o *outcome) string { return fmt.Sprintf("%016x", o.Digest) }
