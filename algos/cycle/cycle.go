// Package cycle walks a linked list that may end in a cycle, and that others may
// edit during the walk.
//
// Each detector is a map over the list that tries to stop if the list is circular.
// All but Naive succeed on a list that keeps still. They differ in what an edit can
// do to them: Floyd can be trapped for good, and Floyd and Teleport can be tricked
// into seeing a cycle that never existed. None but Snapshot can outrun a mapped
// function that makes the list grow.
package cycle

import "github.com/chaos/chaos/faults/atomic"

// Node is one element of a list.
type Node[T any] struct {
	Value T
	next  atomic.Pointer[Node[T]]
}

// Link returns the node's pointer to the next, which is nil at the end of a list.
func (n *Node[T]) Link() *atomic.Pointer[Node[T]] { return &n.next }

// Detector is a way to walk a list. It makes one walk at a time.
type Detector[T any] interface {
	// Walk calls visit on each node from head on, and on those of a cycle perhaps
	// many times. It returns the node whose link was nil, or, if it found a cycle,
	// a node on that. For an empty list it returns nil and false.
	Walk(head *Node[T], visit func(*Node[T])) (witness *Node[T], cyclic bool)
	// Position returns where the latest walk has got to. Only the walking thread
	// may call it, unless that thread is stopped. The tortoise is nil if there is none.
	Position() (tortoise, hare *Node[T])
}

// pointers is the state of a walk. The hare is the one that visits.
type pointers[T any] struct{ tortoise, hare *Node[T] }

// Position returns where the latest walk has got to.
func (p *pointers[T]) Position() (tortoise, hare *Node[T]) { return p.tortoise, p.hare }

// advanceHare visits the hare's node and moves on. At the end of the list it
// stays, and returns false.
func (p *pointers[T]) advanceHare(visit func(*Node[T])) bool {
	if p.hare == nil {
		return false
	}
	visit(p.hare)
	next := p.hare.next.Load("hare")
	if next != nil {
		p.hare = next
	}
	return next != nil
}

// advanceTortoise follows the tortoise's link. The hare has passed this way, but
// an edit may since have made the node the last. The tortoise then starts again
// from behindHare, as the hare has nodes left to visit.
func (p *pointers[T]) advanceTortoise(behindHare *Node[T]) {
	if p.tortoise = p.tortoise.next.Load("tortoise"); p.tortoise == nil {
		p.tortoise = behindHare
	}
}

// Jumps says at which iterations a tortoise jumps: First, First × Growth,
// First × Growth², and so on. The zero value means 1, 2, 4, ….
type Jumps struct {
	// First is the first interval. A long one spares short lists any jump. Below 1, it counts as 1.
	First int
	// Growth makes the interval outlast any cycle in the end. Below 2, it counts as 2.
	Growth int
	// Percent, if above 100, replaces Growth by a fraction: 150 stands for 1.5. Each jump is rounded up.
	Percent int
}

func (j Jumps) first() int { return max(j.First, 1) }

func (j Jumps) after(iteration int) int {
	percent := j.Percent
	if percent <= 100 {
		percent = 100 * max(j.Growth, 2)
	}
	return (iteration*percent + 99) / 100
}
