// Package queue holds first-in, first-out queues that descend from the linked
// queue of Michael and Scott (1996).
//
// The list always starts with a dummy node, and the items are in the nodes after
// it. Adding a node takes two writes: one links it, and one swings the tail to
// it. In between, the tail lags by one node. What the other threads do on
// finding it so decides whether the queue is lock-free.
package queue

import (
	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/faults/atomic"
)

type node[T any] struct {
	// value never changes once the node is linked, so reading it is no step.
	value T
	// next changes once, from nil.
	next atomic.Pointer[node[T]]
}

// MichaelScott is a lock-free queue: whoever finds the tail lagging moves it, so
// nobody waits for the thread that linked the last node.
type MichaelScott[T any] struct{ head, tail atomic.Pointer[node[T]] }

// NewMichaelScott returns an empty queue.
func NewMichaelScott[T any]() *MichaelScott[T] {
	q, dummy := new(MichaelScott[T]), new(node[T])
	q.head.Init(dummy)
	q.tail.Init(dummy)
	return q
}

// Enqueue adds a value at the back.
func (q *MichaelScott[T]) Enqueue(value T) { enqueue(&q.tail, value) }

// Dequeue removes the value at the front, and reports whether there was one.
func (q *MichaelScott[T]) Dequeue() (T, bool) { return dequeue(&q.head, &q.tail) }

func enqueue[T any](tail *atomic.Pointer[node[T]], value T) {
	added := &node[T]{value: value}
	for {
		last := tail.Load("load-tail")
		next := last.next.Load("load-next")
		// If the tail has moved, either CAS below would fail. With a garbage collector
		// this reload only saves that CAS; where nodes are reused, safety needs it.
		if last != tail.Load("recheck-tail") {
			continue
		}
		if next != nil {
			helpTail(tail, last, next)
			continue
		}
		if last.next.CompareAndSwap("link", nil, added) { // linearization point
			// Failure means that a helper has done it.
			tail.CompareAndSwap("swing-tail", last, added)
			return
		}
	}
}

func dequeue[T any](head, tail *atomic.Pointer[node[T]]) (value T, ok bool) {
	for {
		dummy := head.Load("load-head")
		last := tail.Load("load-tail")
		first := dummy.next.Load("load-next") // linearization point, if nil
		// An unchanged head means that the three loads describe one state. As in
		// enqueue, the garbage collector makes this a saving and not a need.
		if dummy != head.Load("recheck-head") {
			continue
		}
		if first == nil {
			return value, false
		}
		if dummy == last {
			// The head must not pass the tail, or the tail would point outside the queue.
			helpTail(tail, last, first)
			continue
		}
		if head.CompareAndSwap("advance-head", dummy, first) { // linearization point
			return first.value, true
		}
	}
}

// helpTail finishes the enqueue of the thread that linked next after last.
func helpTail[N any](tail *atomic.Pointer[N], last, next *N) {
	if tail.CompareAndSwap("help-tail", last, next) {
		faults.Count("helped")
	}
}
