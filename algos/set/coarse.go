package set

import (
	"cmp"

	"github.com/chaos/chaos/faults/sync"
)

// Coarse is a list behind one lock. A thread that stops while it holds the lock
// stops everybody.
type Coarse[K cmp.Ordered] struct {
	mu   sync.Mutex
	head *lockNode[K]
}

// NewCoarse returns an empty set.
func NewCoarse[K cmp.Ordered]() *Coarse[K] { return &Coarse[K]{head: emptyList[K]()} }

// Add puts a key in.
func (s *Coarse[K]) Add(key K) bool { return s.at(key, window[K].add) }

// Remove takes a key out.
func (s *Coarse[K]) Remove(key K) bool { return s.at(key, window[K].remove) }

// Contains reports whether a key is in.
func (s *Coarse[K]) Contains(key K) bool { return s.at(key, window[K].found) }

func (s *Coarse[K]) at(key K, action func(window[K]) bool) bool {
	s.mu.Lock("lock")
	result := action(walk(s.head, key))
	s.mu.Unlock("unlock")
	return result
}
