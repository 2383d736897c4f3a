package stack

import (
	"github.com/chaos/chaos/algos/exchanger"
	"github.com/chaos/chaos/faults"
)

// Elimination is a lock-free stack that turns contention into work (Hendler,
// Shavit and Yerushalmi, "A Scalable Lock-free Stack Algorithm", 2004). A call
// that loses the race for top visits a random exchanger before it tries again.
// If a push meets a pop there, the value passes straight from one to the other:
// both take effect at the exchange, the push first, and the stack is as it was.
type Elimination[V any] struct {
	stack Treiber[V]
	arena arena[V]
}

// NewElimination returns an empty stack with that many exchangers, at least one.
// A visitor looks at its exchanger patience times before it leaves.
func NewElimination[V any](exchangers, patience int) *Elimination[V] {
	return &Elimination[V]{arena: newArena[V](exchangers, patience)}
}

// Push adds a value.
func (s *Elimination[V]) Push(value V) {
	n := &node[V]{value: value}
	for !s.stack.tryPush(n) {
		// A partner that brings a node is another push. Each keeps its own.
		if theirs, met := s.arena.visit(n); met && theirs == nil {
			return
		}
	}
}

// Pop removes the newest value, or reports false if there is none.
func (s *Elimination[V]) Pop() (V, bool) {
	for {
		if n, done := s.stack.tryPop(); done {
			return n.content()
		}
		// A partner that brings no node is another pop.
		if theirs, _ := s.arena.visit(nil); theirs != nil {
			faults.Count("eliminations")
			return theirs.content()
		}
	}
}

// arena is where calls meet. A push offers its node, and a pop offers nil.
type arena[V any] struct {
	exchangers []exchanger.CAS[node[V]]
	patience   int
}

func newArena[V any](exchangers, patience int) arena[V] {
	return arena[V]{make([]exchanger.CAS[node[V]], max(exchangers, 1)), patience}
}

func (a *arena[V]) visit(offer *node[V]) (*node[V], bool) {
	return a.exchangers[faults.Choose(len(a.exchangers))].Exchange(offer, a.patience)
}
