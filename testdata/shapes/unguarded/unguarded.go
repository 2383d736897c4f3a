// Package unguarded is a ring that trusts its producer to stay within 64 items.
package unguarded

import "sync/atomic"

// Ring is for one producer and one consumer.
type Ring struct {
	head, tail atomic.Int64
	slots      [64]atomic.Int64
}

// Push appends an item.
func (r *Ring) Push(item int64) {
	r.slots[r.tail.Load()%64].Store(item)
	r.tail.Add(1)
}

// Pop removes the oldest item.
func (r *Ring) Pop() (int64, bool) {
	head := r.head.Load()
	if head == r.tail.Load() {
		return 0, false
	}
	defer r.head.Add(1)
	return r.slots[head%64].Load(), true
}
