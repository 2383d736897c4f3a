package stack

// Unpaired is a broken Elimination stack. Its mistake: it takes any meeting for
// an elimination, without asking who the partner is. Two pushes that meet both
// vanish, and two pops that meet both find the stack empty.
type Unpaired[V any] struct {
	stack Treiber[V]
	arena arena[V]
}

// NewUnpaired returns an empty stack, sized as by NewElimination.
func NewUnpaired[V any](exchangers, patience int) *Unpaired[V] {
	return &Unpaired[V]{arena: newArena[V](exchangers, patience)}
}

// Push adds a value.
func (s *Unpaired[V]) Push(value V) {
	n := &node[V]{value: value}
	for !s.stack.tryPush(n) {
		if _, met := s.arena.visit(n); met {
			return
		}
	}
}

// Pop removes the newest value, or reports false if there is none.
func (s *Unpaired[V]) Pop() (V, bool) {
	for {
		if n, done := s.stack.tryPop(); done {
			return n.content()
		}
		if theirs, met := s.arena.visit(nil); met {
			return theirs.content()
		}
	}
}
