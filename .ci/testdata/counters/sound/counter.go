// Package sound holds a counter that an installed chaos must pass.
package sound

import "sync/atomic"

// Counter is lock-free.
type Counter struct{ n atomic.Int64 }

// Inc adds one and returns the new count.
func (c *Counter) Inc() int64 {
	for {
		if n := c.n.Load(); c.n.CompareAndSwap(n, n+1) {
			return n + 1
		}
	}
}

// Get returns the count.
func (c *Counter) Get() int64 { return c.n.Load() }
