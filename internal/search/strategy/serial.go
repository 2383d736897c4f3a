package strategy

import "github.com/chaos/chaos/internal/engine/sched"

// serial switches as seldom as it can: only when the running thread ends, waits or spins.
type serial struct{ seeded }

func (s *serial) Pick(ready []*sched.Thread) *sched.Thread {
	last := ready[0].Run.Last
	if find(ready, last.ID) != nil && !last.Looping(rivalLaps) {
		return last
	}
	return following(ready, last.ID)
}
