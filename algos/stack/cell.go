package stack

import (
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/heap"
)

// cell is a node that is reused as soon as it is popped. Its memory is
// type-stable: a slow pop may still read next, and then gets a useless answer.
type cell[V any] struct {
	// value is not shared: only a thread that has the cell off the stack touches it.
	value V
	next  atomic.Pointer[cell[V]]
}

func newCell[V any](pool *heap.Pool[cell[V]], value V) *cell[V] {
	c := pool.Allocate("allocate")
	c.value = value
	return c
}

// recycle frees a popped cell and returns its value. The link is overwritten, as
// it is by any allocator that threads its free list through the free nodes.
func (c *cell[V]) recycle(pool *heap.Pool[cell[V]]) V {
	value := c.value
	c.next.Store("clear-next", nil)
	pool.Free("free", c)
	return value
}
