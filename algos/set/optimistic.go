package set

import (
	"cmp"

	"github.com/chaos/chaos/faults"
)

// Optimistic is a list that threads walk with no locks. They lock the two nodes
// where they stop, and walk again to check that those are still in the list.
type Optimistic[K cmp.Ordered] struct{ head *lockNode[K] }

// NewOptimistic returns an empty set.
func NewOptimistic[K cmp.Ordered]() *Optimistic[K] { return &Optimistic[K]{head: emptyList[K]()} }

// Add puts a key in.
func (s *Optimistic[K]) Add(key K) bool { return s.find(key).finish(window[K].add) }

// Remove takes a key out.
func (s *Optimistic[K]) Remove(key K) bool { return s.find(key).finish(window[K].remove) }

// Contains reports whether a key is in.
func (s *Optimistic[K]) Contains(key K) bool { return s.find(key).finish(window[K].found) }

func (s *Optimistic[K]) find(key K) window[K] { return lockValid(s.head, key, s.valid) }

// valid closes two races. Before the locks were taken, pred may have been
// removed, or a node may have been added or removed right after it.
func (s *Optimistic[K]) valid(w window[K]) bool {
	for node := s.head; node != w.pred; {
		if node = node.next.Load("rewalk"); !node.before(w.key) {
			return false
		}
	}
	return w.pred.next.Load("validate-link") == w.curr
}

// lockValid walks to a key and locks its window, until that proves to be valid.
func lockValid[K cmp.Ordered](head *lockNode[K], key K, valid func(window[K]) bool) window[K] {
	for {
		w := walk(head, key)
		w.lock()
		if valid(w) {
			return w
		}
		w.unlock()
		faults.Count("retries")
	}
}
