package stack

import (
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/heap"
)

// Node is a node of a stack that frees memory for good. Any use of a freed one
// is an error, so a pop must protect the top node before it reads next.
type Node[V any] struct {
	value atomic.Plain[V]
	next  atomic.Plain[*Node[V]]
}

// push needs no protection, since it never looks inside top. If top is freed and
// comes back before the CAS, it is still the right node to link to.
func push[V any](top *atomic.Pointer[Node[V]], pool *heap.Pool[Node[V]], value V) {
	n := pool.Allocate("allocate")
	n.value.Write("write-value", value)
	for {
		next := top.Load("load-top")
		n.next.Write("link", next)
		if top.CompareAndSwap("swing-top", next, n) { // Linearization point.
			return
		}
	}
}
