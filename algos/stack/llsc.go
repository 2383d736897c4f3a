package stack

import (
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/heap"
)

// LLSC is a lock-free stack that cures ABA with load-linked and store-conditional.
// The store fails if top has been written at all, whatever it holds now. Only a
// store cancels a reservation, so each failure means that a rival has succeeded.
type LLSC[V any] struct {
	top  atomic.Linked[*cell[V]]
	pool heap.Pool[cell[V]]
}

// NewLLSC returns an empty stack.
func NewLLSC[V any]() *LLSC[V] { return &LLSC[V]{pool: heap.Pool[cell[V]]{TypeStable: true}} }

// Push adds a value.
func (s *LLSC[V]) Push(value V) {
	c := newCell(&s.pool, value)
	for {
		top, reservation := s.top.LoadLinked("load-top")
		c.next.Store("link", top)
		if s.top.StoreConditional("swing-top", reservation, c) { // Linearization point.
			return
		}
	}
}

// Pop removes the newest value, or reports false if there is none.
func (s *LLSC[V]) Pop() (value V, ok bool) {
	for {
		top, reservation := s.top.LoadLinked("load-top") // Linearization point, if nil.
		if top == nil {
			return value, false
		}
		// If top has been popped by now, next is useless, and the reservation is gone.
		next := top.next.Load("load-next")
		if s.top.StoreConditional("swing-top", reservation, next) { // Linearization point.
			return top.recycle(&s.pool), true
		}
	}
}
