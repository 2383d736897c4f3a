package register

import (
	"slices"

	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/heap"
)

// SharedSet is a broken Hazard register. Its mistake: the hazards are a plain set,
// which does not know who added what. Two readers of one version share one entry,
// and the first to finish takes away the other's protection.
type SharedSet[V any] struct {
	current   atomic.Pointer[Version[V]]
	hazards   atomic.Pointer[versionSet[V]]
	pool      heap.Pool[Version[V]]
	threads   []SetThread[V]
	threshold int
}

// versionSet never changes once it is shared.
type versionSet[V any] struct{ members []*Version[V] }

// NewSharedSet returns a register for threads numbered from 0, which scan their
// retire lists at the threshold.
func NewSharedSet[V any](threads, threshold int) *SharedSet[V] {
	r := &SharedSet[V]{threads: make([]SetThread[V], threads), threshold: threshold}
	r.current.Init(firstVersion(&r.pool))
	r.hazards.Init(&versionSet[V]{})
	for i := range r.threads {
		r.threads[i].register = r
	}
	return r
}

// Read returns the value. Thread is the caller's number.
func (r *SharedSet[V]) Read(thread int) V {
	me := r.Thread(thread)
	for {
		version := r.current.Load("load")
		me.publish(version)
		if r.current.Load("validate") == version {
			value := version.read()
			me.release()
			return value
		}
		me.release()
	}
}

// Write replaces the value. Thread is the caller's number.
func (r *SharedSet[V]) Write(thread int, value V) {
	me := r.Thread(thread)
	old := r.current.Swap("install", newVersion(&r.pool, value))
	r.pool.Retire("retire", old)
	if me.retired = append(me.retired, old); len(me.retired) >= r.threshold {
		me.Scan()
	}
}

// put replaces the set of hazards by one in which version is present only as
// often as it is in with.
func (r *SharedSet[V]) put(load, swap string, version *Version[V], with ...*Version[V]) {
	for {
		old := r.hazards.Load(load)
		others := slices.DeleteFunc(slices.Clone(old.members), func(v *Version[V]) bool { return v == version })
		if r.hazards.CompareAndSwap(swap, old, &versionSet[V]{append(others, with...)}) {
			return
		}
	}
}

// Thread returns the private state of the thread with that number.
func (r *SharedSet[V]) Thread(thread int) *SetThread[V] { return &r.threads[thread] }

// SetThread is to a SharedSet what hazard.Thread is to a hazard.Domain.
type SetThread[V any] struct {
	register *SharedSet[V]
	// published lists the hazards that the thread has added and not removed. If
	// it is busy, it means to remove the last.
	published []*Version[V]
	busy      bool
	retired   []*Version[V]
}

func (t *SetThread[V]) publish(version *Version[V]) {
	t.register.put("load-hazards", "add-hazard", version, version)
	t.published, t.busy = append(t.published, version), true
}

func (t *SetThread[V]) release() {
	if last := len(t.published) - 1; t.busy {
		t.busy = false
		t.register.put("reload-hazards", "remove-hazard", t.published[last])
		t.published = t.published[:last]
	}
}

// Scan frees each of the thread's retired versions that is not in the set.
func (t *SetThread[V]) Scan() {
	protected := t.register.hazards.Load("scan-hazards").members
	for i, version := range slices.Backward(t.retired) {
		if !slices.Contains(protected, version) {
			t.register.pool.Free("free", version)
			t.retired = slices.Delete(t.retired, i, i+1)
		}
	}
}

// CanAbandon reports whether the thread has a hazard that it has not begun to
// remove, and no other.
func (t *SetThread[V]) CanAbandon() bool { return t.busy && len(t.published) == 1 }

// Abandon makes the thread leave its hazard in the set.
func (t *SetThread[V]) Abandon() { t.busy = false }

// Penalty counts the hazards that the thread has not removed, and the retired
// versions that it has published or holds. Call it only while no thread runs.
func (t *SetThread[V]) Penalty() (hazards, pinned int) {
	for i := range t.register.threads {
		other := t.register.Thread(i)
		for _, version := range other.retired {
			if other == t || slices.Contains(t.published, version) {
				pinned++
			}
		}
	}
	return len(t.published), pinned
}
