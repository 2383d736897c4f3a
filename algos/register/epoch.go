package register

import (
	"github.com/chaos/chaos/algos/epoch"
	"github.com/chaos/chaos/faults/atomic"
)

// Epoch is a lock-free read-copy-update register that frees old versions by
// epochs. A Read never retries, but one reader that dies pins every later version.
type Epoch[V any] struct {
	current atomic.Pointer[Version[V]]
	domain  *epoch.Domain[Version[V]]
}

// NewEpoch returns a register.
func NewEpoch[V any](config epoch.Config) *Epoch[V] {
	r := &Epoch[V]{domain: epoch.New[Version[V]](config)}
	r.current.Init(firstVersion(&r.domain.Heap))
	return r
}

// Domain returns the manager of the register's versions.
func (r *Epoch[V]) Domain() *epoch.Domain[Version[V]] { return r.domain }

// Read returns the value. It is wait-free. Thread is the caller's number.
func (r *Epoch[V]) Read(thread int) V {
	me := r.domain.Thread(thread)
	me.Enter()
	value := r.current.Load("load").read() // Linearization point: the load.
	me.Exit()
	return value
}

// Write replaces the value. Thread is the caller's number.
func (r *Epoch[V]) Write(thread int, value V) { r.Update(thread, func(V) V { return value }) }

// Update replaces the value by what change makes of it. If a rival gets in first,
// it calls change again.
func (r *Epoch[V]) Update(thread int, change func(V) V) {
	me := r.domain.Thread(thread)
	me.Enter()
	old := r.replace(change)
	me.Exit()
	me.Retire(old)
}

func (r *Epoch[V]) replace(change func(V) V) *Version[V] {
	fresh := r.domain.Heap.Allocate("allocate")
	for {
		old := r.current.Load("load")
		fresh.value.Init(change(old.read()))
		// There is no ABA here: old cannot be reused before this thread exits.
		if r.current.CompareAndSwap("install", old, fresh) { // Linearization point.
			return old
		}
	}
}
