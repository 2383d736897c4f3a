package strategy

import (
	"slices"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// starve is an adversary with one victim. Whenever the victim is about to CAS a
// word, or to read one again, its rivals run until one of them has changed that word.
type starve struct {
	seeded
	victim int
	// read lists the words that the victim has read since a rival last got in its way.
	read []unsafe.Pointer
	// rival is the thread that is at work against the victim, if any.
	rival *sched.Thread
	// calls and steps count what the rivals have spent on the victim's pending step.
	calls, steps int
	// finishes lets a rival end its operation after it has changed the word.
	finishes, changed bool
}

// The rivals give up on one step of the victim after this much work.
const (
	rivalCalls = 12
	rivalSteps = 100_000
	rivalLaps  = 4
	// recentReads limits how far back a recheck may reach.
	recentReads = 16
)

func (s *starve) Start(setup Setup) {
	s.seeded.Start(setup)
	if s.victim = setup.Victim; s.victim == 0 {
		s.victim = 1 + s.dice.Below(max(setup.Threads, 1))
	}
	s.finishes = s.dice.Chance(0.5)
	s.read, s.rival, s.calls, s.steps, s.changed = s.read[:0], nil, 0, 0, false
}

func (s *starve) Pick(ready []*sched.Thread) *sched.Thread {
	victim := find(ready, s.victim)
	if victim == nil {
		return rng.Pick(&s.dice, ready)
	}
	if len(ready) > 1 && s.contested(victim) && !s.roundOver(victim) {
		return s.nextRival(ready, victim)
	}
	if s.changed || victim.Steps == 0 {
		s.read = s.read[:0]
	}
	if len(s.read) == recentReads {
		s.read = slices.Delete(s.read, 0, 1)
	}
	s.read = append(s.read, victim.Addr)
	s.rival, s.calls, s.steps, s.changed = nil, 0, 0, false
	return victim
}

func (s *starve) contested(victim *sched.Thread) bool {
	return victim.Kind.CanFail() || victim.Looping(rivalLaps) ||
		victim.Addr != nil && victim.Steps > 0 && slices.Contains(s.read, victim.Addr)
}

func (s *starve) roundOver(victim *sched.Thread) bool {
	rival := s.rival
	if rival == nil {
		return false
	}
	s.steps++
	s.changed = s.changed || rival.Wrote && rival.Touched == victim.Addr
	if rival.Returned {
		s.calls++
	}
	return s.changed && (rival.Returned || !s.finishes) ||
		s.calls >= rivalCalls || s.steps >= rivalSteps || rival.Looping(rivalLaps)
}

func (s *starve) nextRival(ready []*sched.Thread, victim *sched.Thread) *sched.Thread {
	if s.rival == nil || s.rival.Returned || find(ready, s.rival.ID) == nil {
		if s.rival = rng.Pick(&s.dice, ready[1:]); s.rival == victim {
			s.rival = ready[0]
		}
	}
	return s.rival
}
