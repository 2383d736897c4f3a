package explore

import (
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// The largest budgets that a finding has to outlast. Users' code may well count
// to a million before it times out; no built-in subject counts far.
const (
	lastBudget     = 1 << 16
	lastLongBudget = 1 << 20
	// starvingSteps is the length at which a starvation has gone on for long enough.
	starvingSteps = 1 << 18
)

const (
	// maxDoubts is how many schedules may end unjudged. Such schedules are the slowest.
	maxDoubts = 16
	// A search of the default length ends early once its schedules of at least
	// heavySchedule steps have taken maxHeavySteps together.
	heavySchedule = 1 << 18
	maxHeavySteps = 12 << 20
	// It also ends once it has taken maxLongSteps, if those of its first round, which start in no large state, take longSchedule on average.
	longSchedule, maxLongSteps = 1 << 13, 4 << 20
)

// findings is how a search ended.
type findings struct {
	// failure is the lowest schedule that went wrong, if any.
	failure   *execution
	exhausted bool
}

func (e *exploration) search(m *campaign) findings {
	e.heavySteps = 0
	switch m.strategy {
	case config.Exhaustive:
		return e.newExhaustion().run(m)
	case config.Sweep:
		return findings{failure: e.sweep(m)}
	}
	return findings{failure: e.sample(m)}
}

// sample runs a campaign's schedules round by round, and returns the first failure.
func (e *exploration) sample(m *campaign) (failure *execution) {
	if m.corpus, m.large, m.seen = nil, nil, nil; m.strategy != config.Portfolio {
		return e.searchRange(m, 0, m.schedules)
	}
	if e.program == nil && e.portfolio.learnt > 0 {
		m.seen = new(sightings)
	}
	before, long := e.Steps, false
	for from := 0; from < m.schedules && failure == nil && !e.spent() && e.ctx.Err() == nil; from = roundEnd(from) {
		if from == firstRound {
			long = e.Settings.Schedules == 0 && e.Steps-before >= firstRound*longSchedule
		}
		if long && e.Steps-before >= maxLongSteps {
			break
		}
		if from == growAfter && e.triesLargeStates(m) {
			if failure = e.findLargeStates(m); failure != nil {
				break
			}
		}
		if m.seen != nil && from > 0 {
			m.corpus = m.seen.corpus()
		}
		failure = e.searchRange(m, from, min(roundEnd(from), m.schedules))
	}
	return failure
}

// searchRange returns the first failure among some of a campaign's schedules.
func (e *exploration) searchRange(m *campaign, from, until int) *execution {
	for !e.spent() {
		suspect := e.scan(m, from, until)
		if suspect == nil {
			break
		}
		if failure := e.verify(suspect); failure != nil {
			return failure
		}
		from = suspect.index + 1
	}
	return nil
}

// spent reports whether the search has met too many schedules that are unjudged or very long.
func (e *exploration) spent() bool {
	return len(e.doubts) >= maxDoubts || e.Settings.Schedules == 0 && e.heavySteps >= maxHeavySteps
}

// verify returns the failure that a suspect proves to be. If it was only slow,
// verify returns nil and gives later schedules the budget that it needed.
func (e *exploration) verify(suspect *execution) *execution {
	if suspect.Doubt() != "" {
		e.doubts = append(e.doubts, suspect.Finding)
	}
	if suspect.Kind == "" || suspect.Doubt() != "" {
		e.heavySteps += suspect.steps
		return nil
	}
	failure, budget := e.outlast(suspect)
	if failure == nil {
		e.budget = budget
	}
	return failure
}

// outlast raises the budget for as long as the cost keeps growing with it. It
// returns the failure that stands, if any, and the last budget that it tried.
func (e *exploration) outlast(s *execution) (*execution, int) {
	if !s.Budgeted {
		return s, s.Budget
	}
	r, a := e.runner(0), s.clone()
	r.index = s.index
	// Rivals make histories that take far longer to check than to run, and the first run has been checked.
	a.ProgressOnly = a.ProgressOnly || s.Kind == result.Starvation
	for factor := 2; ; factor = 4 {
		a.Budget = max(min(factor*a.Budget, e.lastBudget), 2*s.Budget)
		switch out := r.execute(&a, harness.Try); {
		case out.Kind == "" || out.Kind == result.CheckBudget || out.Kind == result.Interrupted:
			return nil, a.Budget
		case out.Kind == result.StepCap:
			// The case's own cap hides whether the cost would have gone on growing.
			e.doubts = append(e.doubts, out.Finding)
			return nil, s.Budget
		case !out.Budgeted || out.Kind.Verdict() == oracle.Inconclusive:
			return keep(s.index, &a, out), a.Budget
		case a.Budget >= e.lastBudget || out.Kind == result.Starvation && out.Steps >= starvingSteps:
			return s, a.Budget
		}
	}
}
