package explore

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/result"
)

const (
	// maxRaces is how many data races of one case are told apart, and maxOthers how many other violations.
	maxRaces, maxOthers = 8, 4
	// behindSchedules is the length of the search for what lies behind a violation. A race shows
	// in any schedule that leaves its accesses unordered, so it takes few.
	behindSchedules = 200
)

// causes returns each distinct failure, shrunk. Code that races still runs, so a harmless race
// must not hide a lost item or a deadlock. Nor must either of those hide a race, or each other.
func (e *exploration) causes(whole *campaign) (failures []*result.Failure, exhausted bool) {
	rest := *whole
	for {
		// A search may narrow its campaign down.
		m := rest
		m.uses = slices.Clone(m.uses)
		found := e.search(&m)
		if found.failure == nil {
			return failures, found.exhausted && failures == nil
		}
		raced := found.failure.Kind == result.DataRace
		if !raced || len(rest.knownRaces) < maxRaces {
			failures = append(failures, e.failure(&m, found.failure))
		}
		if last := failures[len(failures)-1]; last.Kind == result.DataRace && e.Raced != nil {
			e.Raced(last)
		}
		switch {
		case !result.Violates(failures[len(failures)-1].Verdict):
			return failures, false
		case raced:
			rest.knownRaces = slices.Concat(rest.knownRaces, found.failure.Places)
		case e.Subject.PlainAccesses:
			rest.behind = append(slices.Clip(rest.behind), found.failure.Finding)
			rest.strategy, rest.schedules, rest.rivals = config.Portfolio, min(rest.schedules, behindSchedules), 0
		default:
			return failures, false
		}
	}
}

// passesOver reports whether a finding may be one that is known in another guise. A race is told
// by its lines, and so are a panic and a deadlock that no fault has brought about. Wrong answers count once.
func (m *campaign) passesOver(out *harness.Outcome) bool {
	if m.behind == nil || out.Kind == result.DataRace {
		return false
	}
	plain := out.Kind == result.Panic || out.Kind == result.Deadlock && len(out.Places) > 0 || out.Kind == result.NotLinearizable
	return !plain || len(out.Fired) > 0 || len(m.behind) >= maxOthers || slices.ContainsFunc(m.behind, func(known harness.Finding) bool {
		shared := slices.ContainsFunc(out.Places, func(place uint32) bool { return slices.Contains(known.Places, place) })
		return known.Kind == out.Kind && (shared || len(out.Places) == 0)
	})
}
