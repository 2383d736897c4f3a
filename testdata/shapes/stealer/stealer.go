// Package stealer is a bounded work-stealing deque in the manner of Chase and Lev.
package stealer

import "sync/atomic"

const slots = 256

// Tasks belongs to one goroutine, and others may steal from it.
type Tasks[T any] struct {
	top, bottom atomic.Int64
	ring        [slots]atomic.Pointer[T]
}

// Push adds a task, unless there is no room.
func (d *Tasks[T]) Push(task *T) bool {
	bottom := d.bottom.Load()
	if bottom-d.top.Load() == slots {
		return false
	}
	d.ring[bottom%slots].Store(task)
	d.bottom.Store(bottom + 1)
	return true
}

// Pop removes the newest task.
func (d *Tasks[T]) Pop() *T {
	bottom := d.bottom.Add(-1)
	top := d.top.Load()
	if top < bottom {
		return d.ring[bottom%slots].Load()
	}
	defer d.bottom.Store(bottom + 1)
	if top == bottom && d.top.CompareAndSwap(top, top+1) {
		return d.ring[bottom%slots].Load()
	}
	return nil
}

// Steal removes the oldest task, unless another goroutine is quicker.
func (d *Tasks[T]) Steal() *T {
	top := d.top.Load()
	if top >= d.bottom.Load() {
		return nil
	}
	if task := d.ring[top%slots].Load(); d.top.CompareAndSwap(top, top+1) {
		return task
	}
	return nil
}
