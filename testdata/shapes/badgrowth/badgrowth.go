// Package badgrowth is a locked queue that loses its order when it grows after
// wrapping around, on one goroutine too.
package badgrowth

import "sync"

type fifo struct {
	mu          sync.Mutex
	items       []int
	head, count int
}

func newFIFO() *fifo { return &fifo{items: make([]int, 16)} }

func (q *fifo) push(item int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.count == len(q.items) {
		q.items, q.head = append(q.items, make([]int, q.count)...), 0
	}
	q.items[(q.head+q.count)%len(q.items)] = item
	q.count++
}

func (q *fifo) pop() (int, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.count == 0 {
		return 0, false
	}
	item := q.items[q.head]
	q.head, q.count = (q.head+1)%len(q.items), q.count-1
	return item, true
}
