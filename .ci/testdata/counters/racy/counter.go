// Package racy holds a counter that an installed chaos must catch.
package racy

import "sync/atomic"

// Counter loses updates.
type Counter struct{ n atomic.Int64 }

// Inc adds one and returns the new count.
func (c *Counter) Inc() int64 {
	n := c.n.Load() + 1
	c.n.Store(n)
	return n
}

// Get returns the count.
func (c *Counter) Get() int64 { return c.n.Load() }
