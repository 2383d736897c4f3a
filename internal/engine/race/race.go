// Package race finds data races with vector clocks. Go's own detector sees
// nothing under the scheduler, whose hand-offs order every access.
package race

import (
	"slices"
	"unsafe"
)

// Access is one use of memory by a thread.
type Access struct {
	Thread int32
	// Event is the caller's number for the access.
	Event int32
	// Place stands for its line of source.
	Place         uint32
	Write, Atomic bool
}

// Pair stands for the places of two accesses, in either order.
func Pair(a, b Access) uint32 { return min(a.Place, b.Place)*0x9e3779b1 + max(a.Place, b.Place) }

// Detector tracks happens-before within one schedule. Call Reset before use.
type Detector struct {
	// Known lists the pairs whose races are not reported.
	Known []uint32

	threads []thread
	objects []clock
	shadow  shadow
	// records[0] is unused, so that 0 can end a list.
	records []record
}

// record is an access that later ones may race with.
type record struct {
	Access
	bytes uint8
	time  uint32
	next  int32
}

// Reset forgets everything but the memory that it allocated.
func (d *Detector) Reset() {
	d.threads = d.threads[:0]
	d.objects = d.objects[:0]
	d.records = append(d.records[:0], record{})
	d.shadow.reset()
}

// AddThread starts the clock of the next thread. Threads are numbered from 0.
func (d *Detector) AddThread() {
	var t *thread
	d.threads, t = extend(d.threads)
	t.id, t.now = int32(len(d.threads)-1), 1
	t.reset()
}

// Order makes all that thread from has done happen before what thread to does next.
func (d *Detector) Order(from, to int) { d.threads[to].merge(d.threads[from].publish()) }

// Moment is a point in one thread's life. The zero Moment happens before everything.
type Moment struct {
	thread int
	time   uint32
}

// Now returns the thread's present moment.
func (d *Detector) Now(thread int) Moment { return Moment{thread, d.threads[thread].now} }

// After reports whether the moment happens before what the thread does next.
func (d *Detector) After(thread int, m Moment) bool {
	return d.threads[thread].follows(int32(m.thread), m.time)
}

// Acquire orders the thread after every release of addr so far.
func (d *Detector) Acquire(thread int, addr unsafe.Pointer) {
	d.acquire(thread, *d.shadow.at(addr).object(addr))
}

// Release orders all that the thread has done before later acquires of addr.
func (d *Detector) Release(thread int, addr unsafe.Pointer) {
	d.release(thread, d.shadow.at(addr).object(addr))
}

func (d *Detector) acquire(thread int, object int32) {
	if object != 0 {
		d.threads[thread].merge(&d.objects[object-1])
	}
}

func (d *Detector) release(thread int, object *int32) {
	if *object == 0 {
		var fresh *clock
		d.objects, fresh = extend(d.objects)
		fresh.reset()
		*object = int32(len(d.objects))
	}
	d.objects[*object-1].merge(d.threads[thread].publish())
}

// Atomic records an atomic operation on size bytes at addr, which acquires if it
// reads and releases if it writes. It returns an earlier plain access that races.
func (d *Detector) Atomic(a Access, reads bool, addr unsafe.Pointer, size uintptr) (Access, bool) {
	a.Atomic = true
	w := d.shadow.at(addr)
	object := w.object(addr)
	if reads {
		d.acquire(int(a.Thread), *object)
	}
	earlier, raced := d.touch(w, a, byteMask(addr, size))
	if a.Write {
		d.release(int(a.Thread), object)
	}
	return earlier, raced
}

// Plain records a plain access to size bytes at addr. It returns an earlier
// access that races with it.
func (d *Detector) Plain(a Access, addr unsafe.Pointer, size uintptr) (Access, bool) {
	for done := uintptr(0); done < size; {
		at := unsafe.Add(addr, done)
		n := min(size-done, wordSize-uintptr(at)%wordSize)
		if earlier, raced := d.touch(d.shadow.at(at), a, byteMask(at, n)); raced {
			return earlier, true
		}
		done += n
	}
	return Access{}, false
}

func byteMask(addr unsafe.Pointer, size uintptr) uint8 {
	return uint8((1<<size - 1) << (uintptr(addr) % wordSize))
}

// touch checks an access against the word's records, and replaces those that it
// makes redundant: whatever would race with them races with it too.
func (d *Detector) touch(w *word, a Access, bytes uint8) (Access, bool) {
	t := &d.threads[a.Thread]
	slot := int32(0)
	for link := &w.records; *link != 0; {
		old := &d.records[*link]
		ordered := t.follows(old.Thread, old.time)
		if !ordered && old.bytes&bytes != 0 && (old.Write || a.Write) && (!old.Atomic || !a.Atomic) &&
			!slices.Contains(d.Known, Pair(old.Access, a)) {
			return old.Access, true
		}
		if ordered && old.bytes&^bytes == 0 && (a.Write || !old.Write) && (old.Atomic || !a.Atomic) {
			slot, *link = *link, old.next
		} else {
			link = &old.next
		}
	}
	if slot == 0 {
		slot = int32(len(d.records))
		d.records = append(d.records, record{})
	}
	d.records[slot] = record{Access: a, bytes: bytes, time: t.now, next: w.records}
	w.records = slot
	return Access{}, false
}
