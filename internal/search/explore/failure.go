package explore

import (
	"fmt"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

func digestText(digest uint64) string { return fmt.Sprintf("%016x", digest) }

// failure shrinks an execution and tells its told. If the subject does not repeat
// itself, the failure says so instead.
func (e *exploration) failure(m *campaign, found *execution) *result.Failure {
	r := e.runner(0)
	r.index = found.index
	shrunk := found
	// A failure that has been found is told in full, even after an interrupt.
	defer func(interrupted func() bool) { r.Interrupted = interrupted }(r.Interrupted)
	r.Interrupted = nil
	again := found.clone()
	out := r.execute(&again, harness.Try)
	if found.switches = out.Switches; repeats(found, out) && found.Kind.Verdict() != oracle.Inconclusive {
		shrunk = e.shrink(m, found)
	}
	told := shrunk.clone()
	out = r.execute(&told, harness.Explain)
	f := e.describe(keep(found.index, &told, out), out)
	f.Original, f.Rivals = found.size(), found.Program.Victim != 0
	if !repeats(shrunk, out) {
		f.Kind, f.Verdict, f.Claim = result.Nondeterministic, oracle.Inconclusive, ""
		f.Reason, f.Cause = differs(shrunk, out), e.Subject.Name+" "+string(f.Kind)
	} else if shrunk.Budgeted {
		f.Details = append(f.Details, "No bound is stated. The cost kept growing each time that the step budget was raised.")
	}
	return f
}

func repeats(first *execution, again *harness.Outcome) bool {
	return again.Digest == first.digest && again.Kind == first.Kind
}

func differs(first *execution, again *harness.Outcome) string {
	step := commonPrefix(first.trail, again.Trail)
	at := "the end"
	if path := again.Explanation.Path; step < len(path.Steps) {
		at = path.Names[path.Steps[step]]
	}
	return fmt.Sprintf("does not repeat itself: schedule %d ended in %s, but a second run differs at step %d (%s)",
		first.index+1, first.Kind, step+1, at)
}

func commonPrefix[T comparable](a, b []T) (n int) {
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

// describe writes an explained outcome down as a failure.
func (e *exploration) describe(s *execution, out *harness.Outcome) *result.Failure {
	s.pin(out)
	told := out.Explanation
	return &result.Failure{
		Format: result.Format, Scenario: e.Scenario, Case: e.name(), Subject: e.Subject.Name, Origin: e.Origin,
		Seed: e.Seed, Schedule: s.index + 1, Verdict: s.Kind.Verdict(), Kind: s.Kind, Claim: s.Claim, Stuck: told.Stuck,
		Reason: told.Reason, Cause: told.Cause, Details: told.Details, Digest: digestText(s.digest),
		Size: s.size(), Settings: e.Settings, Plan: e.planOf(s, told.Path), Trace: told.Trace,
	}
}

func (e *exploration) planOf(s *execution, path result.Path) *result.Plan {
	plan := &result.Plan{
		Victim: s.Program.Victim, Keys: s.Program.Keys, Turns: s.turns, Choices: s.choices,
		Entropy: s.Entropy, Tick: s.Tick, Fine: s.Fine, Patience: s.Patience, Budget: s.Budget,
		Claims: map[string]oracle.Claim{}, Unbounded: s.Unbounded, Races: s.Races, ProgressOnly: s.ProgressOnly,
		Lulls: s.Lulls, Windowed: !s.Unwindowed, KnownRaces: s.KnownRaces, Path: path,
	}
	for _, calls := range s.Program.Calls {
		spelled := make([]config.Call, len(calls))
		for i, c := range calls {
			spelled[i] = e.Subject.Spell(c)
		}
		plan.Calls = append(plan.Calls, spelled)
	}
	for _, strike := range s.Strikes {
		plan.Strikes = append(plan.Strikes, strike.Strike)
	}
	for i, claim := range s.Claims {
		if claim != "" {
			plan.Claims[e.Subject.Ops[i].Name] = claim
		}
	}
	return plan
}
