package stack

import (
	"github.com/chaos/chaos/algos/epoch"
	"github.com/chaos/chaos/faults/atomic"
)

// Epoch is a lock-free stack that cures ABA with epochs. No node that a pop has
// seen is freed before that pop ends, so none can come back to the top.
type Epoch[V any] struct {
	top    atomic.Pointer[Node[V]]
	domain *epoch.Domain[Node[V]]
}

// NewEpoch returns an empty stack.
func NewEpoch[V any](config epoch.Config) *Epoch[V] {
	return &Epoch[V]{domain: epoch.New[Node[V]](config)}
}

// Domain returns the manager of the stack's nodes.
func (s *Epoch[V]) Domain() *epoch.Domain[Node[V]] { return s.domain }

// Push adds a value.
func (s *Epoch[V]) Push(value V) { push(&s.top, &s.domain.Heap, value) }

// Pop removes the newest value, or reports false if there is none. Thread is the
// caller's number.
func (s *Epoch[V]) Pop(thread int) (value V, ok bool) {
	me := s.domain.Thread(thread)
	me.Enter()
	top := s.unlink()
	me.Exit()
	if top == nil {
		return value, false
	}
	// The node needs no protection now: nobody else will retire it.
	value = top.value.Read("read-value")
	me.Retire(top)
	return value, true
}

func (s *Epoch[V]) unlink() *Node[V] {
	for {
		top := s.top.Load("load-top") // Linearization point, if nil.
		if top == nil {
			return nil
		}
		if s.top.CompareAndSwap("swing-top", top, top.next.Read("load-next")) { // Linearization point.
			return top
		}
	}
}
