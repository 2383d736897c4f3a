package sched

import (
	"unsafe"

	"github.com/chaos/chaos/internal/engine/race"
)

// Acquire orders the thread after every Release of addr so far.
func (t *Thread) Acquire(addr unsafe.Pointer) {
	if t.Run.Races {
		t.Run.races.Acquire(t.ID, addr)
	}
}

// Release orders all that the thread has done before later calls of Acquire on addr.
func (t *Thread) Release(addr unsafe.Pointer) {
	if t.Run.Races {
		t.Run.races.Release(t.ID, addr)
	}
}

// Follow orders the thread after all that other has done.
func (t *Thread) Follow(other *Thread) {
	if t.Run.Races {
		t.Run.races.Order(other.ID, t.ID)
	}
}

// Atomic orders an atomic step on size bytes, after its write has been reported.
func (t *Thread) Atomic(size uintptr) {
	if t.Run.Races {
		t.checkAtomic(size)
	}
}

func (t *Thread) checkAtomic(size uintptr) {
	t.failIf(t.Run.races.Atomic(t.access(t.Wrote), t.Kind != Store, t.Addr, size))
}

// Plain checks the plain access of size bytes that the thread is at for a race.
func (t *Thread) Plain(size uintptr, write bool) {
	r := t.Run
	r.NeedsRaces = true
	if write {
		r.Disturb()
	}
	if r.Accessed != nil {
		r.Accessed(t)
	}
	if r.Races {
		t.failIf(r.races.Plain(t.access(write), t.Addr, size))
	}
}

func (t *Thread) access(write bool) race.Access {
	a := race.Access{Thread: int32(t.ID), Event: int32(t.Run.Events), Write: write}
	if t.Site != nil {
		a.Place = t.Site.Place
	}
	return a
}

func (t *Thread) failIf(earlier race.Access, raced bool) {
	if raced {
		t.Fail(Violation{Cause: DataRace, Events: []int{int(earlier.Event)}, Place: race.Pair(earlier, t.access(false))})
	}
}
