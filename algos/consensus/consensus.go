// Package consensus lets any number of threads agree on one of their proposals.
//
// Loads and stores cannot do that wait-free for even two threads, and
// compare-and-swap does it for any number (Herlihy, 1991). That is why package
// universal can build every other object from this one.
package consensus

import "github.com/chaos/chaos/faults/atomic"

// CAS makes one decision. It is wait-free. The zero value is undecided.
type CAS[T any] struct{ winner atomic.Pointer[T] }

// Decide returns the first proposal that was ever made. A proposal must not be nil.
func (c *CAS[T]) Decide(proposal *T) *T {
	if c.winner.CompareAndSwap("propose", nil, proposal) { // linearization point
		return proposal
	}
	// A failed CAS does not say what it found. The winner never changes, so a load does.
	return c.winner.Load("learn")
}
