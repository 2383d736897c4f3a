package explore

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/result"
)

// maxRaces is how many data races of one case are told apart.
const maxRaces = 8

// causes searches until a failure is no data race, and returns each failure, shrunk. Code
// that races still runs, so a harmless race must not hide a lost item or a deadlock.
func (e *exploration) causes(m *campaign) (failures []*result.Failure, exhausted bool) {
	for races := 0; ; races++ {
		// A search may narrow its campaign down.
		again := *m
		again.uses = slices.Clone(m.uses)
		found := e.search(&again)
		if found.failure == nil {
			return failures, found.exhausted && failures == nil
		}
		kind := found.failure.Kind
		if kind != result.DataRace || races < maxRaces {
			failures = append(failures, e.failure(&again, found.failure))
		}
		if kind != result.DataRace || failures[len(failures)-1].Kind != kind {
			return failures, false
		}
		m.knownRaces = slices.Concat(m.knownRaces, found.failure.Places)
	}
}
