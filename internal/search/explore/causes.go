package explore

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
)

const (
	// maxRaces is how many data races of one case are told apart.
	maxRaces = 8
	// raceSchedules is the length of the search for races behind another violation. A race shows
	// in any schedule that leaves its accesses unordered, so it takes few.
	raceSchedules = 200
)

// causes returns each distinct failure, shrunk. Code that races still runs, so a harmless race
// must not hide a lost item or a deadlock. Nor must either of those hide a race.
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
		switch {
		case !result.Violates(failures[len(failures)-1].Verdict):
			return failures, false
		case raced:
			rest.knownRaces = slices.Concat(rest.knownRaces, found.failure.Places)
		case e.Subject.PlainAccesses && !rest.racesOnly:
			rest.racesOnly, rest.strategy, rest.schedules, rest.rivals = true, config.Portfolio, min(rest.schedules, raceSchedules), 0
		default:
			return failures, false
		}
	}
}
