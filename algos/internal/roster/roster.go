// Package roster is the shared list of records that hazard pointers and epochs
// both stand on. A thread claims a record for the length of one operation and
// says in it what it is reading. A thread that wants to free memory reads them all.
package roster

import (
	"iter"
	"slices"

	"github.com/chaos/chaos/faults/atomic"
)

// List is a list of records that only grows. The zero value is empty.
type List[S any] struct{ first atomic.Pointer[Record[S]] }

// Record is an entry of a List. Only the thread that set its active flag writes State.
type Record[S any] struct {
	State  S
	active atomic.Bool
	next   atomic.Pointer[Record[S]]
}

// Active reports whether some thread holds the record.
func (r *Record[S]) Active(label string) bool { return r.active.Load(label) }

// All yields the records, oldest first. Each link that it follows is a step.
func (l *List[S]) All(label string) iter.Seq[*Record[S]] {
	return func(yield func(*Record[S]) bool) {
		for r := l.first.Load(label); r != nil; r = r.next.Load(label) {
			if !yield(r) {
				return
			}
		}
	}
}

// Len counts the records.
func (l *List[S]) Len() (n int) {
	for range l.All("count-records") {
		n++
	}
	return n
}

// claim activates the first idle record, growing the list if it runs out. A
// thread passes a record only while another holds it, so n threads never need
// more than n records, and claim takes at most four steps for each.
func (l *List[S]) claim(prepare func(*S)) *Record[S] {
	for link := &l.first; ; {
		switch r := link.Load("find-record"); {
		case r == nil:
			r = new(Record[S])
			prepare(&r.State)
			// If this fails, a rival's new record serves as well.
			link.CompareAndSwap("add-record", nil, r)
		case r.active.CompareAndSwap("claim-record", false, true):
			return r
		default:
			link = &r.next
		}
	}
}

// Holder is one thread's private account of its records. It is exact at every
// failpoint, so a survivor can settle it wherever the thread dies.
type Holder[S any] struct {
	// held lists the records that are active on this thread's behalf.
	held []*Record[S]
	// current is the one that Release will give back.
	current *Record[S]
}

// Acquire claims a record of the list. If it has to make one, prepare sets it up.
func (h *Holder[S]) Acquire(list *List[S], prepare func(*S)) *S {
	h.current = list.claim(prepare)
	h.held = append(h.held, h.current)
	return &h.current.State
}

// Release wipes the latest record and gives it back, unless it was abandoned.
func (h *Holder[S]) Release(wipe func(*S)) {
	if h.current != nil {
		h.current = nil
		h.releaseLast(wipe)
	}
}

// ReleaseAll wipes and gives back every record, abandoned or not.
func (h *Holder[S]) ReleaseAll(wipe func(*S)) {
	h.current = nil
	for len(h.held) > 0 {
		h.releaseLast(wipe)
	}
}

func (h *Holder[S]) releaseLast(wipe func(*S)) {
	last := len(h.held) - 1
	// Wiping comes first: once the flag is down, the record may be a rival's.
	wipe(&h.held[last].State)
	h.held[last].active.Store("release-record", false)
	h.held = slices.Delete(h.held, last, last+1)
}

// CanAbandon reports whether the thread has a record that it has not begun to
// release, and no other.
func (h *Holder[S]) CanAbandon() bool { return h.current != nil && len(h.held) == 1 }

// Abandon makes the thread forget to release its latest record.
func (h *Holder[S]) Abandon() { h.current = nil }

// Held returns the records that are active on the thread's behalf.
func (h *Holder[S]) Held() []*Record[S] { return h.held }
