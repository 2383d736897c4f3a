// Package onecond is a bounded queue whose producers and consumers share one
// condition, so that a signal can wake the wrong side.
package onecond

import "sync"

// Queue is the queue.
type Queue struct {
	changed  *sync.Cond
	capacity int
	items    []int
}

// New returns an empty queue.
func New(capacity int) *Queue {
	return &Queue{changed: sync.NewCond(new(sync.Mutex)), capacity: capacity}
}

// Put waits for room.
func (q *Queue) Put(item int) {
	q.changed.L.Lock()
	defer q.changed.L.Unlock()
	for len(q.items) == q.capacity {
		q.changed.Wait()
	}
	q.items = append(q.items, item)
	q.changed.Signal()
}

// Take waits for an item.
func (q *Queue) Take() (item int) {
	q.changed.L.Lock()
	defer q.changed.L.Unlock()
	for len(q.items) == 0 {
		q.changed.Wait()
	}
	item, q.items = q.items[0], q.items[1:]
	q.changed.Signal()
	return item
}
