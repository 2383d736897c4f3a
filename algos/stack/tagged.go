package stack

import (
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/heap"
)

// Tagged is a lock-free stack that cures ABA with a count of pops beside top. A
// node can come back to the top, but never with the same count.
type Tagged[V any] struct {
	top  atomic.Tagged[cell[V]]
	pool heap.Pool[cell[V]]
}

// NewTagged returns an empty stack.
func NewTagged[V any]() *Tagged[V] { return &Tagged[V]{pool: heap.Pool[cell[V]]{TypeStable: true}} }

// Push adds a value. It leaves the count alone, since no ABA happens without a pop.
func (s *Tagged[V]) Push(value V) {
	c := newCell(&s.pool, value)
	for {
		top, pops := s.top.Load("load-top")
		c.next.Store("link", top)
		if s.top.CompareAndSwap("swing-top", top, pops, c, pops) { // Linearization point.
			return
		}
	}
}

// Pop removes the newest value, or reports false if there is none.
func (s *Tagged[V]) Pop() (value V, ok bool) {
	for {
		top, pops := s.top.Load("load-top") // Linearization point, if nil.
		if top == nil {
			return value, false
		}
		// If top has been popped by now, next is useless, and the count has moved.
		next := top.next.Load("load-next")
		if s.top.CompareAndSwap("swing-top", top, pops, next, pops+1) { // Linearization point.
			return top.recycle(&s.pool), true
		}
	}
}
