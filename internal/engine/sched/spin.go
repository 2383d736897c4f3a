package sched

import "unsafe"

// unsuspected is how many steps an operation takes before it is watched. Most end sooner.
const unsuspected = 12

// spin recognises a thread that repeats itself on unchanged memory, by Brent's
// cycle detection over its steps. That is a suspicion and no verdict: a loop
// that counts down to a timeout looks the same.
type spin struct {
	// Laps counts the times in a row that the thread has come back to one step
	// and found memory as it was. Lap is the steps that this took.
	Laps, Lap int

	site   *Site
	addr   unsafe.Pointer
	memory uint64
	// since counts the steps after the anchor, which moves on at span.
	since, span int
}

func (s *spin) follow(site *Site, addr unsafe.Pointer, memory uint64) {
	s.since++
	switch {
	case site == s.site && addr == s.addr:
		if s.Laps++; memory != s.memory {
			s.Laps, s.memory = 0, memory
		}
		s.Lap, s.since = s.since, 0
	case s.since > s.span:
		s.site, s.addr, s.memory = site, addr, memory
		s.Laps, s.since, s.span = 0, 0, 2*s.span+1
	}
}

// Looping reports whether the thread has made at least laps idle laps, and may
// be in the middle of another.
func (t *Thread) Looping(laps int) bool { return t.Laps >= laps && t.since < t.Lap }

// Spinning is Looping with memory as the last lap found it.
func (t *Thread) Spinning(laps int) bool { return t.Looping(laps) && t.memory == t.Run.Memory }
