package hooks

import (
	"runtime"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// An operand that stands before a call may be loaded before the call or after it, as the
// compiler sees fit. Its read is checked afterwards, in a way that holds for both.

// Stretch is the time since just before a call.
type Stretch struct {
	t           *sched.Thread
	event, step int
}

// BeginStretch starts a stretch.
func BeginStretch() Stretch {
	if t := sched.Current(); t != nil {
		return Stretch{t, t.Run.Events, t.Latest}
	}
	return Stretch{}
}

// EndStretch returns the call's result, once it has run the checks of the operands before it.
func EndStretch[T any](s Stretch, result T, checks func(Stretch)) T {
	if s.t != nil {
		s.run(checks)
	}
	return result
}

func (s Stretch) run(checks func(Stretch)) {
	defer func() {
		// The call may have changed what the operands lead to, so that they now lead nowhere.
		recovered := recover()
		if _, astray := recovered.(runtime.Error); recovered != nil && !astray {
			panic(recovered)
		}
	}()
	checks(s)
}

func (s Stretch) read(label string, address unsafe.Pointer, size uintptr) {
	switch {
	case s.t.Latest == s.step:
		// A call that took no step has ordered nothing, so the two times are as one.
		access(label, sched.Read, address, size)
	case size > 0 && address != nil:
		s.t.Point(label, sched.Read, address)
		s.t.Glimpse(size, s.event)
	}
}

// GlimpseRead marks a read of *p at some time in the stretch.
func GlimpseRead[T any](s Stretch, label string, p *T) {
	s.read(label, unsafe.Pointer(p), unsafe.Sizeof(*p))
}

// GlimpseReadMap is GlimpseRead for a map.
func GlimpseReadMap[M ~map[K]V, K comparable, V any](s Stretch, label string, m M) {
	s.read(label, wordOf(m), 1)
}

// GlimpseReadSlice is GlimpseRead for the elements of a slice.
func GlimpseReadSlice[S ~[]E, E any](s Stretch, label string, elements S) {
	if len(elements) > 0 {
		s.read(label, unsafe.Pointer(&elements[0]), uintptr(len(elements))*unsafe.Sizeof(elements[0]))
	}
}
