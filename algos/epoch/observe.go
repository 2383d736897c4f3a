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

// CanAbandon reports whether the thread is between Enter and Exit, and has
// abandoned no record yet.
func (t *Thread[T]) CanAbandon() bool { return t.records.CanAbandon() }

// Abandon makes the thread skip its next Exit, so that its record stays active.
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
