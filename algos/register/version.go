package register

import (
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/heap"
)

// Version is one value of a register. It never changes while it is shared.
type Version[V any] struct{ value atomic.Plain[V] }

func newVersion[V any](pool *heap.Pool[Version[V]], value V) *Version[V] {
	v := pool.Allocate("allocate")
	v.value.Init(value)
	return v
}

func firstVersion[V any](pool *heap.Pool[Version[V]]) *Version[V] {
	var zero V
	return newVersion(pool, zero)
}

func (v *Version[V]) read() V { return v.value.Read("read-value") }
