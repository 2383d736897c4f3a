// Package sync provides a lock whose operations are failpoints.
//
// The argument of each operation is the failpoint's label, a constant that is
// unique within the calling operation.
package sync

import (
	"sync"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// Mutex is a mutual exclusion lock. On an ordinary goroutine it is a sync.Mutex.
// The zero value is unlocked.
type Mutex struct {
	owner  owner
	native sync.Mutex
}

// owner is the state of a lock under the scheduler.
type owner struct{ thread *sched.Thread }

func (o *owner) Open() bool { return o.thread == nil }

func (o *owner) Holder() *sched.Thread { return o.thread }

// Lock waits until the lock is free, and takes it.
func (m *Mutex) Lock(label string) {
	t := sched.Reach(label)
	if t == nil {
		if !m.owner.Open() {
			sched.Obstruct()
		}
		m.native.Lock()
		return
	}
	t.Await(label, sched.Lock, unsafe.Pointer(m), &m.owner)
	m.owner.thread = t
	t.ChangedBits(0, 1)
	t.Acquire(unsafe.Pointer(m))
}

// Unlock frees the lock.
func (m *Mutex) Unlock(label string) {
	t := sched.Reach(label)
	if t == nil {
		m.native.Unlock()
		return
	}
	t.Step(label, sched.Unlock, unsafe.Pointer(m))
	if m.owner.Open() {
		panic("sync: unlock of unlocked mutex")
	}
	m.owner.thread = nil
	t.ChangedBits(1, 0)
	t.Release(unsafe.Pointer(m))
}
