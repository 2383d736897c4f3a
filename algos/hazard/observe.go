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

// Busy reports whether the thread is between Acquire and Release.
func (t *Thread[T]) Busy() bool { return t.records.Busy() }

// Abandon makes a busy thread skip its next Release, so that its record stays
// active and keeps protecting whatever it holds by then.
func (t *Thread[T]) Abandon() { t.records.Abandon() }

// Penalty counts the records that the thread holds, and the retired nodes that
// stay unfreed if it never runs again: those it protects, and those it retired.
func (t *Thread[T]) Penalty() (records, pinned int) {
	nodes := map[*T]bool{}
	for _, node := range t.retired {
		nodes[node] = true
	}
	for _, record := range t.records.Held() {
		for slot := range record.State.hazards {
			if node := record.State.hazards[slot].Load("inspect"); t.domain.isRetired(node) {
				nodes[node] = true
			}
		}
	}
	return len(t.records.Held()), len(nodes)
}

func (d *Domain[T]) isRetired(node *T) bool {
	return slices.ContainsFunc(d.threads, func(t Thread[T]) bool { return slices.Contains(t.retired, node) })
}
