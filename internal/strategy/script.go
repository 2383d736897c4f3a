package strategy

import (
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/sched"
)

// Script follows recorded turns and choices, and then hands over to Tail.
//
// It is lenient, so that it still guides a program that has been shrunk or
// changed: a thread that is behind its turn catches up, and a turn that cannot
// be taken is skipped.
type Script struct {
	Turns   []result.Turn
	Choices []int
	Tail    Strategy

	turn, taken, choice int
}

// Start implements Strategy.
func (s *Script) Start(setup Setup) {
	s.turn, s.taken, s.choice = 0, 0, 0
	s.Tail.Start(setup)
}

// Pick implements Strategy.
func (s *Script) Pick(ready []*sched.Thread) *sched.Thread {
	for ; s.turn < len(s.Turns); s.turn, s.taken = s.turn+1, 0 {
		id, call, picks := s.Turns[s.turn][0], s.Turns[s.turn][1], s.Turns[s.turn][2]
		switch t := find(ready, id); {
		case t == nil || t.Call > call || s.taken >= picks:
		case t.Call == call:
			s.taken++
			return t
		case !t.Looping(rivalLaps):
			return t
		}
	}
	return s.Tail.Pick(ready)
}

// Choose implements Strategy.
func (s *Script) Choose(n int) int {
	if s.choice == len(s.Choices) {
		return s.Tail.Choose(n)
	}
	s.choice++
	return int(uint(s.Choices[s.choice-1]) % uint(n))
}

// Steady implements Steady.
func (s *Script) Steady() bool {
	if last := len(s.Turns) - 1; s.turn < last || s.turn == last && s.taken < s.Turns[last][2] {
		return true
	}
	tail, ok := s.Tail.(Steady)
	return ok && tail.Steady()
}
