// Package twoends is a deque whose PopBack checks before it locks for good.
package twoends

import "sync"

// Deque is a double-ended queue.
type Deque[T any] struct {
	mu    sync.Mutex
	items []T
}

// PushFront adds an item at the front.
func (d *Deque[T]) PushFront(item T) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.items = append([]T{item}, d.items...)
}

// PushBack adds an item at the back.
func (d *Deque[T]) PushBack(item T) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.items = append(d.items, item)
}

// Len counts the items.
func (d *Deque[T]) Len() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return len(d.items)
}

// PopFront removes the first item.
func (d *Deque[T]) PopFront() (item T, ok bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.items) == 0 {
		return item, false
	}
	item, d.items = d.items[0], d.items[1:]
	return item, true
}

// PopBack removes the last item.
func (d *Deque[T]) PopBack() (item T, ok bool) {
	if d.Len() == 0 {
		return item, false
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	item, d.items = d.items[len(d.items)-1], d.items[:len(d.items)-1]
	return item, true
}
