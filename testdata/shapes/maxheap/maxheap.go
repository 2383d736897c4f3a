// Package maxheap is a priority queue of elements that order themselves.
package maxheap

import (
	"slices"
	"sync"
)

// Lesser is what an element must be.
type Lesser[T any] interface{ Less(T) bool }

// Heap gives out the greatest element first.
type Heap[T Lesser[T]] struct {
	mu    sync.Mutex
	items []T
}

// Insert adds an element.
func (h *Heap[T]) Insert(item T) {
	h.mu.Lock()
	defer h.mu.Unlock()
	at := 0
	for at < len(h.items) && h.items[at].Less(item) {
		at++
	}
	h.items = slices.Insert(h.items, at, item)
}

// Extract stores the greatest element in out, and removes it.
func (h *Heap[T]) Extract(out *T) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.items) == 0 {
		return false
	}
	*out, h.items = h.items[len(h.items)-1], h.items[:len(h.items)-1]
	return true
}
