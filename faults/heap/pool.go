// Package heap gives Go manual memory management, so that ABA, use after free
// and leaks really happen.
//
// Under the scheduler every step that touches a node is checked, so the fields
// of a node should have the types of faults/atomic. The first argument of each
// operation is the failpoint's label.
package heap

import (
	"sync"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
)

// Pool is an allocator of nodes that hands out the most recently freed first.
// It stands for malloc: each call is one step. The zero value is ready to use.
type Pool[T any] struct {
	// TypeStable makes it legal to use a node that has been freed. Such a pool hands
	// out the oldest first, as a newest-first one would only rebuild the same chain of
	// nodes and hide ABA. Set it before the first call.
	TypeStable bool

	// mu makes a call indivisible on ordinary goroutines. No failpoint lies inside it.
	mu   sync.Mutex
	free []*T
}

// Allocate returns a node. One that is reused keeps its old contents.
func (p *Pool[T]) Allocate(label string) *T {
	t := atom.Step(label, sched.Allocate, nil)
	node := p.take()
	if t != nil {
		t.Allocated(unsafe.Pointer(node), max(unsafe.Sizeof(*node), 1), p.TypeStable)
		if t.Tracing() {
			t.Show(sched.Outcome{New: node})
		}
	}
	return node
}

func (p *Pool[T]) take() *T {
	p.mu.Lock()
	defer p.mu.Unlock()
	last := len(p.free) - 1
	if last < 0 {
		return new(T)
	}
	if p.TypeStable {
		node := p.free[0]
		p.free = p.free[1:]
		return node
	}
	node := p.free[last]
	p.free = p.free[:last]
	return node
}

// Retire declares that a node has been unlinked. It counts as garbage until Free.
func (p *Pool[T]) Retire(label string, node *T) {
	if t := atom.Step(label, sched.Retire, unsafe.Pointer(node)); t != nil {
		t.Released(unsafe.Pointer(node), sched.Retired)
	}
}

// Free gives a node back, retired or not, for the next Allocate.
func (p *Pool[T]) Free(label string, node *T) {
	if t := atom.Step(label, sched.Free, unsafe.Pointer(node)); t != nil && !t.Released(unsafe.Pointer(node), sched.Freed) {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.free = append(p.free, node)
}
