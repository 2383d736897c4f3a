package queue

import (
	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/faults/atomic"
)

// Synchronous is the dual queue of Scherer, Lea and Scott (2006), in which a Put
// and a Take meet. The list holds waiting puts or waiting takes, never both. A
// call joins the list if that holds its own kind, and otherwise serves the oldest
// waiter.
//
// A call waits for a partner to arrive, but never for one to finish: the hand-over
// is a single CAS, and anybody can do the tidying after it. So a dead thread holds
// up no other pair.
type Synchronous[T any] struct{ head, tail atomic.Pointer[waiter[T]] }

type waiter[T any] struct {
	puts bool
	// item changes once, when the waiter is served: to nil for a put, from nil for a take.
	item atomic.Pointer[T]
	next atomic.Pointer[waiter[T]]
}

// NewSynchronous returns a queue with nobody waiting.
func NewSynchronous[T any]() *Synchronous[T] {
	q, dummy := new(Synchronous[T]), new(waiter[T])
	q.head.Init(dummy)
	q.tail.Init(dummy)
	return q
}

// Put waits until a Take has been given the value.
func (q *Synchronous[T]) Put(value T) { q.transfer(&value) }

// Take waits for a Put, and returns its value.
func (q *Synchronous[T]) Take() T { return *q.transfer(nil) }

// transfer trades offer for the partner's. A take offers nil.
func (q *Synchronous[T]) transfer(offer *T) *T {
	self := &waiter[T]{puts: offer != nil}
	self.item.Init(offer)
	for {
		dummy := q.head.Load("load-head")
		last := q.tail.Load("load-tail")
		if dummy == last || last.puts == self.puts {
			if q.join(last, self) {
				return self.await(offer)
			}
		} else if received, served := q.serve(dummy, offer); served {
			return received
		}
	}
}

// join tries to link self after last. If last is still the last node, then no
// waiter of the other kind has come since the caller looked.
func (q *Synchronous[T]) join(last, self *waiter[T]) bool {
	if next := last.next.Load("load-next"); next != nil {
		helpTail(&q.tail, last, next)
		return false
	}
	if !last.next.CompareAndSwap("link", nil, self) {
		return false
	}
	q.tail.CompareAndSwap("swing-tail", last, self)
	return true
}

func (w *waiter[T]) await(offer *T) *T {
	for {
		if item := w.item.Load("await"); item != offer {
			return item
		}
		faults.Yield("yield")
	}
}

// serve tries to trade with the waiter after dummy.
func (q *Synchronous[T]) serve(dummy *waiter[T], offer *T) (received *T, served bool) {
	first := dummy.next.Load("load-first")
	received = first.item.Load("load-item")
	// The head may have moved on, and first may then be of either kind. But the head
	// passes only served waiters, so one that is unserved is the oldest, and a partner.
	unserved := (received != nil) == first.puts
	served = unserved && first.item.CompareAndSwap("hand-over", received, offer) // linearization point of both calls
	// Somebody has served first by now, and may be dead, so everybody removes it.
	if q.head.CompareAndSwap("advance-head", dummy, first) && !served {
		faults.Count("helped")
	}
	return received, served
}
