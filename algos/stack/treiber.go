// Package stack holds Treiber's lock-free stack and what grows out of it: the ABA
// problem that comes with reusing nodes, four cures for it, and elimination.
//
// In each, a push or a pop takes effect at its successful update of top, and a
// pop of an empty stack at the load that finds top nil.
package stack

import "github.com/chaos/chaos/faults/atomic"

// Treiber is a lock-free stack (Treiber, "Systems Programming: Coping with
// Parallelism", 1986). It has no ABA problem, because the garbage collector never
// reuses a node that a thread still points to. The zero value is empty.
type Treiber[V any] struct{ top atomic.Pointer[node[V]] }

// node never changes once it is shared, so its fields need no atomics.
type node[V any] struct {
	value V
	next  *node[V]
}

// Push adds a value.
func (s *Treiber[V]) Push(value V) {
	n := &node[V]{value: value}
	for {
		if s.tryPush(n) {
			return
		}
	}
}

// Pop removes the newest value, or reports false if there is none.
func (s *Treiber[V]) Pop() (V, bool) {
	for {
		if n, done := s.tryPop(); done {
			return n.content()
		}
	}
}

// tryPush reports false if a rival changed top first.
func (s *Treiber[V]) tryPush(n *node[V]) bool {
	n.next = s.top.Load("load-top")
	return s.top.CompareAndSwap("swing-top", n.next, n) // Linearization point.
}

// tryPop returns the node that it removed, or nil if the stack is empty. It
// reports false if a rival changed top first.
func (s *Treiber[V]) tryPop() (*node[V], bool) {
	top := s.top.Load("load-top") // Linearization point, if nil.
	if top == nil {
		return nil, true
	}
	return top, s.top.CompareAndSwap("swing-top", top, top.next) // Linearization point.
}

// content is what a pop returns for the node that it removed, if any.
func (n *node[V]) content() (value V, ok bool) {
	if n == nil {
		return value, false
	}
	return n.value, true
}
