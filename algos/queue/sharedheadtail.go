package queue

import "github.com/chaos/chaos/faults/atomic"

// SharedHeadTail is broken. It runs the very code of MichaelScott, and its mistake
// is that head and tail are one atomic reference, where they should be two
// references to one node. Swinging the tail drags the head past the new item.
type SharedHeadTail[T any] struct{ headAndTail atomic.Pointer[node[T]] }

// NewSharedHeadTail returns an empty queue.
func NewSharedHeadTail[T any]() *SharedHeadTail[T] {
	q := new(SharedHeadTail[T])
	q.headAndTail.Init(new(node[T]))
	return q
}

// Enqueue adds a value at the back, and thereby loses it.
func (q *SharedHeadTail[T]) Enqueue(value T) { enqueue(&q.headAndTail, value) }

// Dequeue finds the queue empty.
func (q *SharedHeadTail[T]) Dequeue() (T, bool) { return dequeue(&q.headAndTail, &q.headAndTail) }
