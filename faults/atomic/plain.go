package atomic

import (
	"unsafe"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
)

// Plain is a shared variable that is not atomic: one behind a lock, or a field
// of a managed node. An access that is not ordered with a write is a data race.
type Plain[T any] struct{ value T }

// Init sets the value with no step. It is for memory that is not shared yet.
func (p *Plain[T]) Init(value T) { p.value = value }

// Read returns the value.
func (p *Plain[T]) Read(label string) T {
	if t := atom.Step(label, sched.Read, unsafe.Pointer(p)); t != nil {
		if t.Tracing() {
			t.Show(sched.Outcome{New: p.value})
		}
		t.Plain(unsafe.Sizeof(p.value), false)
	}
	return p.value
}

// Write sets the value.
func (p *Plain[T]) Write(label string, value T) {
	if t := atom.Step(label, sched.Write, unsafe.Pointer(p)); t != nil {
		t.Changed(true)
		if t.Tracing() {
			t.Show(sched.Outcome{Old: p.value, New: value})
		}
		t.Plain(unsafe.Sizeof(p.value), true)
	}
	p.value = value
}
