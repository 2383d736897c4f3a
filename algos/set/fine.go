package set

import "cmp"

// Fine is a list with a lock in each node, which threads take hand over hand.
// They can work at different places, but none can overtake another.
type Fine[K cmp.Ordered] struct{ head *lockNode[K] }

// NewFine returns an empty set.
func NewFine[K cmp.Ordered]() *Fine[K] { return &Fine[K]{head: emptyList[K]()} }

// Add puts a key in.
func (s *Fine[K]) Add(key K) bool { return s.find(key).finish(window[K].add) }

// Remove takes a key out.
func (s *Fine[K]) Remove(key K) bool { return s.find(key).finish(window[K].remove) }

// Contains reports whether a key is in.
func (s *Fine[K]) Contains(key K) bool { return s.find(key).finish(window[K].found) }

// find returns the key's window, locked.
func (s *Fine[K]) find(key K) window[K] {
	pred := s.head
	pred.mu.Lock("lock-head")
	for {
		// Removing curr takes pred's lock, so that is kept until curr's is taken.
		curr := pred.next.Load("load-next")
		curr.mu.Lock("lock-next")
		if !curr.before(key) {
			return window[K]{key, pred, curr}
		}
		pred.mu.Unlock("unlock-behind")
		pred = curr
	}
}
