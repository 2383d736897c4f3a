// Package overwriter is a ring that makes room by dropping its oldest item.
package overwriter

import "sync"

// Ring is the ring.
type Ring[T ~int8 | ~uint8] struct {
	mu    sync.Mutex
	size  int
	items []T
}

// Init readies a zero Ring.
func (r *Ring[T]) Init(size int) { r.size = size }

// Add appends an item.
func (r *Ring[T]) Add(item T) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.items = append(r.items, item); len(r.items) > r.size {
		r.items = r.items[1:]
	}
}

// Next removes the oldest item.
func (r *Ring[T]) Next() (item T, ok bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.items) == 0 {
		return 0, false
	}
	item, r.items = r.items[0], r.items[1:]
	return item, true
}
