// Package handoff passes values from one goroutine straight to another.
package handoff

// Queue holds nothing.
type Queue struct{ values chan any }

// New returns a queue.
func New() Queue { return Queue{make(chan any)} }

// Put waits for a taker.
func (q Queue) Put(value any) { q.values <- value }

// Take waits for a value.
func (q Queue) Take() any { return <-q.values }
