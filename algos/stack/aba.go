package stack

import (
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/heap"
)

// ABA is a broken Treiber stack. Its mistake: it reuses nodes, yet Pop takes an
// unchanged top to mean an unchanged stack. If the top node is popped and pushed
// again meanwhile, the CAS succeeds and installs a next that is out of date.
type ABA[V any] struct {
	top  atomic.Pointer[cell[V]]
	pool heap.Pool[cell[V]]
}

// NewABA returns an empty stack.
func NewABA[V any]() *ABA[V] { return &ABA[V]{pool: heap.Pool[cell[V]]{TypeStable: true}} }

// Push adds a value.
func (s *ABA[V]) Push(value V) {
	c := newCell(&s.pool, value)
	for {
		top := s.top.Load("load-top")
		c.next.Store("link", top)
		if s.top.CompareAndSwap("swing-top", top, c) {
			return
		}
	}
}

// Pop removes the newest value, or reports false if there is none.
func (s *ABA[V]) Pop() (value V, ok bool) {
	for {
		top := s.top.Load("load-top")
		if top == nil {
			return value, false
		}
		next := top.next.Load("load-next")
		if s.top.CompareAndSwap("swing-top", top, next) {
			return top.recycle(&s.pool), true
		}
	}
}
