package explore

import (
	"slices"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/strategy"
)

// attempt is a schedule that any runner can execute again.
type attempt struct {
	harness.Schedule
	// tail names the strategy that picks once the turns and choices have run out.
	tail    string
	turns   []result.Turn
	choices []int
	// echo keeps a livelock going beyond the turns that were recorded.
	echo bool
}

func (a *attempt) clone() attempt {
	c := *a
	c.Program, c.Strikes, c.ByChance = a.Program.Clone(), slices.Clone(a.Strikes), slices.Clone(a.ByChance)
	return c
}

// execution is an attempt and what came of it.
type execution struct {
	attempt
	harness.Finding
	// index is that of the schedule that it is, or was shrunk from.
	index           int
	digest          uint64
	trail           []uint32
	steps, switches int
	fired           []harness.Strike
}

func keep(index int, a *attempt, out *harness.Outcome) *execution {
	return &execution{
		attempt: a.clone(), Finding: out.Finding, index: index, digest: out.Digest, trail: slices.Clone(out.Trail),
		steps: out.Steps, switches: out.Switches, fired: slices.Clone(out.Fired),
	}
}

// pin fixes the turns, choices and faults of a recorded outcome, so that they no longer depend on a seed.
func (s *execution) pin(out *harness.Outcome) {
	s.turns, s.choices = slices.Clone(out.Turns), slices.Clone(out.Choices)
	s.Strikes, s.ByChance, s.Terms, s.Enumerated, s.Tracking = slices.Clone(out.Fired), nil, false, false, nil
	s.echo = s.Budgeted
	for i := range s.Strikes {
		s.Strikes[i].Rule = -1
	}
}

func (s *execution) size() result.Size {
	size := result.Size{Ops: s.Program.Len(), Switches: s.switches}
	for _, calls := range s.Program.Calls[1:] {
		size.Threads += min(len(calls), 1)
	}
	return size
}

// needs says that the subject has been seen to need the race detector, the collector or
// the clock. Schedules that do not are the same either way.
type needs struct{ races, finalizers, time bool }

// runner executes attempts on one worker.
type runner struct {
	*harness.Executor
	e          *exploration
	strategies map[string]strategy.Strategy
	script     strategy.Script
	// index is the schedule that is being searched or shrunk.
	index int
	// origin is the schedule whose program the latest draft has.
	origin int
	// spotter stands in for the strategy while spotting is set.
	spotter  spotter
	spotting bool
	// executed counts the steps of every execution, whatever it was for.
	executed int
	needs

	// The rest is reused from plan to plan.
	planned attempt
	program workload.Program
	moments []*harness.Strike
}

func newRunner(e *exploration) *runner {
	return &runner{Executor: harness.New(e.config), e: e, strategies: map[string]strategy.Strategy{}, needs: needs{races: e.Subject.PlainAccesses}}
}

func (r *runner) execute(a *attempt, mode harness.Mode) *harness.Outcome {
	if a.Strategy = r.strategies[a.tail]; a.Strategy == nil {
		a.Strategy = strategy.New(a.tail)
		r.strategies[a.tail] = a.Strategy
	}
	if a.turns != nil || a.choices != nil {
		r.script = strategy.Script{Turns: a.turns, Choices: a.choices, Tail: a.Strategy, Echo: a.echo}
		a.Strategy = &r.script
	}
	if r.spotting && mode == harness.Search {
		r.spotter.Strategy, a.Strategy = a.Strategy, &r.spotter
	}
	return r.executeAsIs(a, mode)
}

// executeAsIs runs an attempt under the strategy that it holds.
func (r *runner) executeAsIs(a *attempt, mode harness.Mode) *harness.Outcome {
	out := r.once(&a.Schedule, mode)
	if out.Kind == "" || mode == harness.Scout || !slices.ContainsFunc(out.Fired, isCollect) {
		return out
	}
	// The violation may have cut off a later use of the object, which a collector would have seen coming.
	again := max(mode, harness.Try)
	rehearsal := keep(r.index, a, out)
	rehearsal.pin(r.once(&a.Schedule, harness.Record))
	// A killed thread keeps its locals. Only by going on, once the script has ended, can it show what they hold.
	rehearsal.Rehearsal, rehearsal.Strikes = true, slices.DeleteFunc(rehearsal.Strikes, isKill)
	rehearsal.Strategy = &strategy.Script{Turns: rehearsal.turns, Choices: rehearsal.choices, Tail: strategy.New(strategy.Serial)}
	out = r.once(&rehearsal.Schedule, harness.Try)
	infeasible := out.Infeasible || out.Kind == result.StepCap
	if out = r.once(&a.Schedule, again); infeasible {
		out.Finding = harness.Finding{}
	}
	return out
}

func (r *runner) once(s *harness.Schedule, mode harness.Mode) *harness.Outcome {
	if announce := r.e.Announce; announce != nil {
		announce(r.index + 1)
	}
	s.Mode = mode
	out := r.Execute(s)
	r.executed += out.Steps
	r.needs = needs{r.races || out.NeedsRaces, r.finalizers || out.Finalizers, r.time || out.Timed}
	return out
}

func isKill(s harness.Strike) bool { return s.Do == string(faults.Kill) }

func isCollect(s harness.Strike) bool { return s.Do == string(harness.Collect) }
