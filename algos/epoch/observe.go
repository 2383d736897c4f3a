package epoch

import "math"

// The methods in this file serve a tester. They read every thread's private
// state, so call them only while no thread runs.

// Size counts the records and the retired nodes, which is what the cost of Retire
// depends on.
func (d *Domain[T]) Size() int {
	size := d.records.Len()
	for i := range d.threads {
		size += len(d.threads[i].retired)
	}
	return size
}

// Busy reports whether the thread is between Enter and Exit.
func (t *Thread[T]) Busy() bool { return t.records.Busy() }

// Abandon makes a busy thread skip its next Exit, so that its record stays active.
func (t *Thread[T]) Abandon() { t.records.Abandon() }

// Penalty counts the records that the thread holds, and the retired nodes that
// stay unfreed if it never runs again: its own, and all that have been retired
// since the epoch that it announced.
func (t *Thread[T]) Penalty() (records, pinned int) {
	oldest := math.MaxInt
	for _, r := range t.records.Held() {
		oldest = min(oldest, r.State.announced.Load("inspect"))
	}
	for i := range t.domain.threads {
		other := &t.domain.threads[i]
		for _, r := range other.retired {
			if other == t || r.epoch >= oldest {
				pinned++
			}
		}
	}
	return len(t.records.Held()), pinned
}
