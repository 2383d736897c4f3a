package memory

import (
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// Reaches reports whether root keeps some of the size bytes at base alive: it
// leads to a pointer into them, or to an object or a slice that they are part of.
func (w *Walker) Reaches(run *sched.Run, root any, base unsafe.Pointer, size uintptr) (found bool) {
	w.covered = func(s span) { found = found || uintptr(base)-uintptr(s.base) < uintptr(s.count)*s.plan.size }
	w.ReachIn(run, root, func(p unsafe.Pointer) bool {
		found = found || uintptr(p)-uintptr(base) < size
		return !found
	})
	w.covered = nil
	return found
}

// cover reports memory that is reachable as a whole.
func (w *Walker) cover(s span) {
	if w.covered != nil {
		w.covered(s)
	}
}
