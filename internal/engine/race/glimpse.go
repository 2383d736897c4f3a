package race

import (
	"slices"
	"unsafe"
)

// Glimpse checks a read that took place at some time from an event until now, and records
// nothing. It returns a write that races with the read whichever time that was.
func (d *Detector) Glimpse(a Access, since int32, addr unsafe.Pointer, size uintptr) (Access, bool) {
	t := &d.threads[a.Thread]
	for done := uintptr(0); done < size; {
		at := unsafe.Add(addr, done)
		n := min(size-done, wordSize-uintptr(at)%wordSize)
		for link := d.shadow.at(at).records; link != 0; link = d.records[link].next {
			old := &d.records[link]
			ordered := t.follows(old.Thread, old.time)
			if old.Write && old.Event <= since && !ordered && old.bytes&byteMask(at, n) != 0 && !slices.Contains(d.Known, Pair(old.Access, a)) {
				return old.Access, true
			}
		}
		done += n
	}
	return Access{}, false
}
