// Package misnamed has a queue that is a stack.
package misnamed

import "sync"

// Queue gives out the newest item first.
type Queue struct {
	mu    sync.Mutex
	items []int
}

// Enqueue adds an item.
func (q *Queue) Enqueue(item int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.items = append(q.items, item)
}

// Dequeue removes an item, or returns -1.
func (q *Queue) Dequeue() (item int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.items) == 0 {
		return -1
	}
	item, q.items = q.items[len(q.items)-1], q.items[:len(q.items)-1]
	return item
}
