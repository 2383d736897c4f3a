package hazard

import "slices"

// The methods in this file serve a tester. They read every thread's private
// state, so call them only while no thread runs.

// Size counts the records and the retired nodes, which is what a scan's cost
// depends on.
func (d *Domain[T]) Size() int {
	size := d.records.Len()
	for i := range d.threads {
		size += len(d.threads[i].retired)
	}
	return size
}

// CanAbandon reports whether the thread is between Acquire and Release, and has
// abandoned no record yet.
func (t *Thread[T]) CanAbandon() bool { return t.records.CanAbandon() }

// Abandon makes the thread skip its next Release, so that its record stays
// active and keeps protecting whatever it holds by then.
func (t *Thread[T]) Abandon() { t.records.Abandon() }

// Penalty counts the records that the thread holds, and the retired nodes that
// stay unfreed if it never runs again: those that it protects, and those on its
// own list that nobody protects.
func (t *Thread[T]) Penalty() (records, pinned int) {
	own, all := protectedBy(slices.Values(t.records.Held())), protectedBy(t.domain.records.All("inspect"))
	for i := range t.domain.threads {
		other := &t.domain.threads[i]
		for _, node := range other.retired {
			if own[node] || other == t && !all[node] {
				pinned++
			}
		}
	}
	return len(t.records.Held()), pinned
}
