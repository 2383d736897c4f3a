// Package register holds one value that many threads read and some replace.
//
// Without a lock, a writer cannot change the value in place. It installs a new
// version, and must not free the old one while a reader may still be inside it.
// The registers here show that problem at its smallest, with its cures and with
// three ways to get hazard pointers wrong. Each starts with the zero value.
package register

import (
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/sync"
)

// Locked is a blocking register. It makes no garbage, but a thread that dies
// with the lock stops all the others. The zero value is ready to use.
type Locked[V any] struct {
	lock  sync.Mutex
	value atomic.Plain[V]
}

// Read returns the value.
func (r *Locked[V]) Read() V {
	r.lock.Lock("lock")
	defer r.lock.Unlock("unlock")
	return r.value.Read("read-value") // Linearization point.
}

// Write replaces the value.
func (r *Locked[V]) Write(value V) {
	r.lock.Lock("lock")
	defer r.lock.Unlock("unlock")
	r.value.Write("write-value", value) // Linearization point.
}
