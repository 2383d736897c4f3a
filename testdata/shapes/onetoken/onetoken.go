// Package onetoken wakes its consumers through a channel that holds one token.
package onetoken

import "sync"

// Queue leaves a consumer asleep when two items arrive while two are about to wait.
type Queue struct {
	mu    sync.Mutex
	items []int
	wake  chan struct{}
	// relays makes a consumer pass the token on, which cures that.
	relays bool
}

func New() *Queue { return &Queue{wake: make(chan struct{}, 1)} }

func NewRelaying() *Queue { return &Queue{wake: make(chan struct{}, 1), relays: true} }

func (q *Queue) signal() {
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

func (q *Queue) Put(item int) {
	q.mu.Lock()
	q.items = append(q.items, item)
	q.mu.Unlock()
	q.signal()
}

func (q *Queue) Take() int {
	q.mu.Lock()
	for len(q.items) == 0 {
		q.mu.Unlock()
		<-q.wake
		q.mu.Lock()
	}
	defer q.mu.Unlock()
	item := q.items[0]
	if q.items = q.items[1:]; q.relays && len(q.items) > 0 {
		q.signal()
	}
	return item
}
