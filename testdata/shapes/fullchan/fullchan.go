// Package fullchan has a bug that shows only when 99 items are waiting.
package fullchan

// Queue looks for room and then sends, so two calls can both go for the last place.
type Queue struct{ items chan int }

func New() *Queue { return &Queue{make(chan int, 100)} }

func (q *Queue) TryPut(item int) bool {
	if len(q.items) == cap(q.items) {
		return false
	}
	q.items <- item
	return true
}

func (q *Queue) TryTake() (int, bool) {
	select {
	case item := <-q.items:
		return item, true
	default:
		return 0, false
	}
}
