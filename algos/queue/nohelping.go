package queue

import "github.com/chaos/chaos/faults/atomic"

// NoHelping uses no lock and gives right answers, yet it is blocking. Its mistake
// is to wait for the thread that linked a node to move the tail. That thread in
// effect holds a lock, and if it dies the others spin forever.
type NoHelping[T any] struct{ head, tail atomic.Pointer[node[T]] }

// NewNoHelping returns an empty queue.
func NewNoHelping[T any]() *NoHelping[T] {
	q, dummy := new(NoHelping[T]), new(node[T])
	q.head.Init(dummy)
	q.tail.Init(dummy)
	return q
}

// Enqueue adds a value at the back.
func (q *NoHelping[T]) Enqueue(value T) {
	added := &node[T]{value: value}
	for {
		last := q.tail.Load("load-tail")
		if last.next.CompareAndSwap("link", nil, added) { // linearization point
			q.tail.Store("swing-tail", added)
			return
		}
	}
}

// Dequeue removes the value at the front, and reports whether there was one.
func (q *NoHelping[T]) Dequeue() (value T, ok bool) {
	for {
		dummy := q.head.Load("load-head")
		first := dummy.next.Load("load-next") // linearization point, if nil
		if first == nil {
			return value, false
		}
		if dummy == q.tail.Load("load-tail") {
			continue // the head must not pass the tail
		}
		if q.head.CompareAndSwap("advance-head", dummy, first) { // linearization point
			return first.value, true
		}
	}
}
