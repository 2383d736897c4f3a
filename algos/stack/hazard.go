package stack

import (
	"github.com/chaos/chaos/algos/hazard"
	"github.com/chaos/chaos/faults/atomic"
)

// HazardSlots is how many nodes a thread of a Hazard stack protects at once.
const HazardSlots = 1

// Hazard is a lock-free stack that cures ABA with hazard pointers. A node that a
// pop has protected is not freed, so it cannot come back to the top.
type Hazard[V any] struct {
	top    atomic.Pointer[Node[V]]
	domain *hazard.Domain[Node[V]]
}

// NewHazard returns an empty stack. The config needs HazardSlots slots.
func NewHazard[V any](config hazard.Config) *Hazard[V] {
	return &Hazard[V]{domain: hazard.New[Node[V]](config)}
}

// Domain returns the manager of the stack's nodes.
func (s *Hazard[V]) Domain() *hazard.Domain[Node[V]] { return s.domain }

// Push adds a value.
func (s *Hazard[V]) Push(value V) { push(&s.top, &s.domain.Heap, value) }

// Pop removes the newest value, or reports false if there is none. Thread is the
// caller's number.
func (s *Hazard[V]) Pop(thread int) (value V, ok bool) {
	me := s.domain.Thread(thread)
	top := s.unlink(me.Acquire())
	me.Release()
	if top == nil {
		return value, false
	}
	// The node needs no protection now: nobody else will retire it.
	value = top.value.Read("read-value")
	me.Retire(top)
	return value, true
}

func (s *Hazard[V]) unlink(hazards *hazard.Record[Node[V]]) *Node[V] {
	for {
		top := hazards.Protect(0, &s.top) // Linearization point, if nil.
		if top == nil {
			return nil
		}
		if s.top.CompareAndSwap("swing-top", top, top.next.Read("load-next")) { // Linearization point.
			return top
		}
	}
}
