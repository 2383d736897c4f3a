package set

import "cmp"

// Lazy is the list of Heller, Herlihy, Luchangco, Moir, Scherer and Shavit. Remove
// marks a node before it unlinks it, so every unmarked node is in the list. That
// spares Add and Remove the second walk of Optimistic, and makes Contains wait-free.
type Lazy[K cmp.Ordered] struct{ head *lockNode[K] }

// NewLazy returns an empty set.
func NewLazy[K cmp.Ordered]() *Lazy[K] { return &Lazy[K]{head: emptyList[K]()} }

// Add puts a key in.
func (s *Lazy[K]) Add(key K) bool { return s.find(key).finish(window[K].add) }

// Remove takes a key out.
func (s *Lazy[K]) Remove(key K) bool {
	return s.find(key).finish(func(w window[K]) bool {
		if w.found() {
			w.curr.marked.Store("mark", true) // Linearization point.
		}
		return w.remove()
	})
}

// Contains reports whether a key is in. It takes no lock and never retries.
//
// True takes effect at the load of the mark. False has no fixed point: the walk
// may pass through removed nodes while the key is added again elsewhere, and then
// the call takes effect just before that.
func (s *Lazy[K]) Contains(key K) bool {
	w := walk(s.head, key)
	return w.found() && !w.curr.marked.Load("load-mark")
}

func (s *Lazy[K]) find(key K) window[K] { return lockValid(s.head, key, unmarkedAndAdjacent[K]) }

// unmarkedAndAdjacent closes the same races as Optimistic's check. Curr's mark need
// not be read: it is set and curr is unlinked under one hold of pred's lock.
func unmarkedAndAdjacent[K cmp.Ordered](w window[K]) bool {
	return !w.pred.marked.Load("validate-mark") && w.pred.next.Load("validate-link") == w.curr
}
