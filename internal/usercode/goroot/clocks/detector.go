// Package clocks finds data races among any number of goroutines, with vector clocks. It takes
// the events that the compiler and the runtime report to Go's own detector, and means the same by them.
package clocks

import "github.com/chaos/chaos/internal/engine/vclock"

// Thread is the clock of one goroutine.
type Thread struct {
	id, time uint32
	// others is what the thread knows of all but its own present moment.
	others vclock.Clock
}

// Detector tracks happens-before. Its zero value is ready.
type Detector struct {
	shadow
	threads uint32
	// Work counts the nodes of clocks that have been compared. The caller may reset it.
	Work int
}

// Start begins a thread, after all that parent has done. Parent may be nil.
func (d *Detector) Start(t, parent *Thread) {
	*t = Thread{id: d.threads, time: 1}
	if d.threads++; parent != nil {
		t.others = parent.publish()
	}
}

// publish returns all that the thread knows, and moves on to its next moment.
func (t *Thread) publish() vclock.Clock {
	t.others = t.others.With(t.id, t.time)
	t.time++
	return t.others
}

// Acquire orders the thread after the releases of an address.
func (d *Detector) Acquire(t *Thread, address uintptr) {
	if index := d.find(address); index != 0 {
		t.others = t.others.Join(d.objects[index], &d.Work)
	}
}

// Release orders all that the thread has done before later acquires of an address. With
// merge, earlier releases still count.
func (d *Detector) Release(t *Thread, address uintptr, merge bool) {
	index, known := d.intern(address), t.publish()
	if merge {
		known = d.objects[index].Join(known, &d.Work)
	}
	d.objects[index] = known
}

// Exchange acquires an address, and leaves there only what the thread knew before.
func (d *Detector) Exchange(t *Thread, address uintptr) {
	index, known := d.intern(address), t.publish()
	t.others, d.objects[index] = known.Join(d.objects[index], &d.Work), known
}

// Access is one use of memory.
type Access struct {
	// Goroutine, Site and Step are the caller's to fill in.
	Goroutine, Site, Step uint32
	Write, Atomic         bool
}

// fullRange is how much of one access is checked byte for byte. Of the rest, a word in each page is.
const fullRange = 1 << 12

// Check records an access to size bytes. It returns an earlier access that races with it, which
// is valid until the next call, or nil.
func (d *Detector) Check(t *Thread, a *Access, address, size uintptr) (earlier *Access) {
	for at, end := address, address+size; at < end; {
		n := min(end-at, wordSize-at%wordSize)
		if rival := d.touch(t, a, at, uint8((1<<n-1)<<(at%wordSize))); earlier == nil {
			earlier = rival
		}
		if at += n; at-address >= fullRange {
			at = (at + pageSize - 1) &^ (pageSize - 1)
		}
	}
	return earlier
}

// maxReaders is how many unordered accesses a word remembers. Go's own detector keeps four.
const maxReaders = 8

// touch checks an access against a word's records, and replaces those that it makes
// redundant: whatever would race with them races with it too.
func (d *Detector) touch(t *Thread, a *Access, address uintptr, bytes uint8) (earlier *Access) {
	head, kept := d.word(address), 0
	for link := head; *link != 0; {
		old := d.record(*link)
		if old.object != 0 {
			link = &old.next
			continue
		}
		if old.thread == t.id && old.time == t.time && bytes&^old.bytes == 0 && (old.Write || !a.Write) && old.Atomic == a.Atomic {
			return earlier
		}
		ordered := old.thread == t.id || old.time <= t.others.At(old.thread)
		if !ordered && old.bytes&bytes != 0 && (old.Write || a.Write) && (!old.Atomic || !a.Atomic) {
			d.rival, earlier = old.Access, &d.rival
		}
		covered := ordered && old.bytes&^bytes == 0 && (a.Write || !old.Write) && (old.Atomic || !a.Atomic)
		if covered || kept >= maxReaders && (!old.Write || kept >= 2*maxReaders) {
			d.unlink(link)
		} else {
			link, kept = &old.next, kept+1
		}
	}
	r := d.push(head)
	r.Access, r.thread, r.time, r.bytes = *a, t.id, t.time, bytes
	return earlier
}
