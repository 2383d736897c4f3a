package register

import (
	"github.com/chaos/chaos/algos/hazard"
	"github.com/chaos/chaos/faults/atomic"
)

// HazardSlots is how many versions a reader protects at once.
const HazardSlots = 1

// Hazard is a copy-on-write register that frees old versions with hazard pointers.
// It is often called wait-free, but only Write is: a writer that replaces the
// version before each validation keeps a Read going for ever.
type Hazard[V any] struct {
	current atomic.Pointer[Version[V]]
	domain  *hazard.Domain[Version[V]]
}

// NewHazard returns a register. The config needs HazardSlots slots.
func NewHazard[V any](config hazard.Config) *Hazard[V] {
	r := &Hazard[V]{domain: hazard.New[Version[V]](config)}
	r.current.Init(firstVersion(&r.domain.Heap))
	return r
}

// Domain returns the manager of the register's versions.
func (r *Hazard[V]) Domain() *hazard.Domain[Version[V]] { return r.domain }

// Read returns the value. Thread is the caller's number.
func (r *Hazard[V]) Read(thread int) V {
	me := r.domain.Thread(thread)
	version := me.Acquire().Protect(0, &r.current) // Linearization point: the last validation.
	value := version.read()
	me.Release()
	return value
}

// Write replaces the value. Thread is the caller's number.
func (r *Hazard[V]) Write(thread int, value V) {
	old := r.current.Swap("install", newVersion(&r.domain.Heap, value)) // Linearization point.
	r.domain.Thread(thread).Retire(old)
}

// Adopting is a Hazard register whose threads can be told that one of them has
// died. It then leaks nothing that the dead thread had protected or retired.
type Adopting[V any] struct{ *Hazard[V] }

// Adopt makes survivor take over the records and the retire list of dead.
func (r Adopting[V]) Adopt(survivor, dead int) {
	r.domain.Thread(survivor).Adopt(r.domain.Thread(dead))
}
