package sched

import "iter"

// A slot parks exactly one goroutine. It is an iter.Pull pair, whose two sides
// are the same runtime operation: trade places with whoever is parked. Using
// both sides from any goroutine hands off from thread to thread in one switch.
type slot struct {
	next     func() (struct{}, bool)
	yield    func(struct{}) bool
	yielding bool
}

// newSlot parks a new goroutine that will run body.
func newSlot(body func()) *slot {
	s := new(slot)
	// The goroutine ends by returning from body, so stop is never needed.
	s.next, _ = iter.Pull(func(yield func(struct{}) bool) {
		s.yield = yield
		body()
	})
	return s
}

// handOff parks the calling goroutine, which is from, and resumes to.
func handOff(from, to *Thread) {
	if s := enter(from, to); s.yielding {
		s.next()
	} else {
		s.yield(struct{}{})
	}
}

// enter gives from the slot of to, and turns it to the side that is to be called.
func enter(from, to *Thread) *slot {
	s := to.slot
	from.slot, s.yielding = s, !s.yielding
	return s
}
