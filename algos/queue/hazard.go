package queue

import (
	"github.com/chaos/chaos/algos/hazard"
	"github.com/chaos/chaos/faults/atomic"
)

// The hazard slots of a Hazard queue.
const (
	endSlot   = iota // the node that head or tail points to
	firstSlot        // the node after the dummy
	// HazardSlots is how many slots the queue needs for each thread.
	HazardSlots
)

// Hazard is MichaelScott with no garbage collector: hazard pointers say when a
// dequeued node may be freed. It is lock-free.
//
// Each method takes the caller's number, which no other thread may be using.
type Hazard[T any] struct {
	head, tail atomic.Pointer[managedNode[T]]
	domain     *hazard.Domain[managedNode[T]]
}

type managedNode[T any] struct {
	value atomic.Plain[T]
	next  atomic.Pointer[managedNode[T]]
}

// NewHazard returns an empty queue. The configuration must have HazardSlots slots.
func NewHazard[T any](config hazard.Config) *Hazard[T] {
	q := &Hazard[T]{domain: hazard.New[managedNode[T]](config)}
	dummy := q.domain.Heap.Allocate("allocate-dummy")
	q.head.Init(dummy)
	q.tail.Init(dummy)
	return q
}

// Domain returns the domain that manages the queue's nodes.
func (q *Hazard[T]) Domain() *hazard.Domain[managedNode[T]] { return q.domain }

// Enqueue adds a value at the back.
func (q *Hazard[T]) Enqueue(thread int, value T) {
	added := q.domain.Heap.Allocate("allocate")
	added.value.Write("write-value", value)
	added.next.Store("clear-next", nil) // a reused node still has its old link

	me := q.domain.Thread(thread)
	hazards := me.Acquire()
	defer me.Release()
	for {
		// While last is protected it cannot be reused, so neither CAS on the tail can
		// suffer ABA, and a link that is nil means that last really is the last node.
		last := hazards.Protect(endSlot, &q.tail)
		if next := last.next.Load("load-next"); next != nil {
			helpTail(&q.tail, last, next)
		} else if last.next.CompareAndSwap("link", nil, added) { // linearization point
			q.tail.CompareAndSwap("swing-tail", last, added)
			return
		}
	}
}

// Dequeue removes the value at the front, and reports whether there was one.
func (q *Hazard[T]) Dequeue(thread int) (value T, ok bool) {
	me := q.domain.Thread(thread)
	dummy, value := q.unlink(me.Acquire())
	me.Release()
	if dummy != nil {
		me.Retire(dummy)
	}
	return value, dummy != nil
}

// unlink makes the first item's node the dummy. It returns the old dummy and the
// item, or nil if the queue is empty.
func (q *Hazard[T]) unlink(hazards *hazard.Record[managedNode[T]]) (dummy *managedNode[T], value T) {
	for {
		dummy = hazards.Protect(endSlot, &q.head)
		first := dummy.next.Load("load-next") // linearization point, if nil
		if first == nil {
			return nil, value
		}
		hazards.Publish("publish-first", firstSlot, first)
		// The dummy's link still points to first after first has been freed, so
		// reloading it would prove nothing. An unchanged head shows that first is linked.
		if dummy != q.head.Load("recheck-head") {
			continue
		}
		if dummy == q.tail.Load("load-tail") {
			// Were the head to pass the tail, the tail would point to a retired node.
			helpTail(&q.tail, dummy, first)
			continue
		}
		value := first.value.Read("read-value")
		if q.head.CompareAndSwap("advance-head", dummy, first) { // linearization point
			return dummy, value
		}
	}
}
