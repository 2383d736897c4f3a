package strategy

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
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
	// Echo repeats the last round of turns, if they end in one, for as long as it can be followed.
	Echo bool

	// period is the length of that round, and echoed says that this one has been followed.
	period              int
	echoed              bool
	turn, taken, choice int
}

// Start implements Strategy.
func (s *Script) Start(setup Setup) {
	s.turn, s.taken, s.choice = 0, 0, 0
	if s.period, s.echoed = 0, true; s.Echo {
		s.period = period(s.Turns)
	}
	s.Tail.Start(setup)
}

// period returns the length of the round that turns end by repeating, or 0. The last turn may be cut short.
func period(turns []result.Turn) int {
	const longest, rounds = 32, 4
	end := len(turns) - 1
	for p := 2; p <= longest && rounds*p <= end; p++ {
		if slices.Equal(turns[end-rounds*p:end-p], turns[end-(rounds-1)*p:end]) {
			return p
		}
	}
	return 0
}

// Pick implements Strategy.
func (s *Script) Pick(ready []*sched.Thread) *sched.Thread {
	for ; s.turn < len(s.Turns); s.turn, s.taken = s.turn+1, 0 {
		if s.period > 0 && s.echoed && s.turn == len(s.Turns)-1 {
			s.turn, s.echoed = s.turn-s.period, false
		}
		id, call, picks := s.Turns[s.turn][0], s.Turns[s.turn][1], s.Turns[s.turn][2]
		switch t := find(ready, id); {
		case t == nil || t.Call > call || s.taken >= picks:
		case t.Call == call:
			s.taken, s.echoed = s.taken+1, true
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
