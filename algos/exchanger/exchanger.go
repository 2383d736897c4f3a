// Package exchanger lets two threads swap items through one word of memory
// (Herlihy and Shavit, "The Art of Multiprocessor Programming", chapter 11).
//
// The first to come leaves its item in the slot and waits. The second replaces
// it with its own, and the first then collects that and empties the slot.
package exchanger

import (
	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/faults/atomic"
)

// state says how far an exchange has got.
type state uint8

const (
	empty   state = iota
	waiting       // The slot holds the waiter's item.
	busy          // The slot holds the partner's item, for the waiter to collect.
)

func (s state) String() string { return [...]string{"empty", "waiting", "busy"}[s] }

// CAS is a wait-free exchanger: every call returns, with or without a partner.
// But only the waiter empties the slot, so if that thread dies, the slot turns
// busy for good and every later call times out. The zero value is ready to use.
type CAS[T any] struct{ slot atomic.Stamped[T, state] }

// Exchange offers an item, which may be nil, and returns a partner's. It reports
// false if it has met nobody after looking at the slot patience times.
func (e *CAS[T]) Exchange(mine *T, patience int) (*T, bool) {
	return e.exchange(mine, patience, e.withdraw)
}

// exchange calls leave if it runs out of patience with its item in the slot.
func (e *CAS[T]) exchange(mine *T, patience int, leave func(mine *T) (*T, bool)) (*T, bool) {
	for ; patience > 0; patience-- {
		switch theirs, now := e.slot.Load("look"); now {
		case empty:
			if e.slot.CompareAndSwap("offer", nil, empty, mine, waiting) {
				return e.await(mine, patience-1, leave)
			}
		case waiting:
			// Both calls take effect here, if the CAS succeeds.
			if e.slot.CompareAndSwap("accept", theirs, waiting, mine, busy) {
				faults.Count("exchanges")
				return theirs, true
			}
		case busy:
			faults.Count("slot found busy")
		}
	}
	return nil, false
}

func (e *CAS[T]) await(mine *T, patience int, leave func(mine *T) (*T, bool)) (*T, bool) {
	for range patience {
		if theirs, now := e.slot.Load("poll"); now == busy {
			return e.finish(theirs)
		}
	}
	faults.Count("timeouts")
	return leave(mine)
}

// withdraw takes the waiter's item back, unless a partner has come since the last poll.
func (e *CAS[T]) withdraw(mine *T) (*T, bool) {
	if e.slot.CompareAndSwap("withdraw", mine, waiting, nil, empty) {
		return nil, false
	}
	// Only a partner can have changed the slot, so it holds that partner's item.
	theirs, _ := e.slot.Load("collect")
	return e.finish(theirs)
}

// finish empties a busy slot. A store is enough, since nobody else writes to one.
func (e *CAS[T]) finish(theirs *T) (*T, bool) {
	e.slot.Store("reset", nil, empty)
	return theirs, true
}
