package counter

import "github.com/chaos/chaos/faults/atomic"

// Racy is broken. Its mistake is to store where CAS compares and swaps, so it
// overwrites any increment made since its load.
type Racy struct{ count atomic.Int }

// Increment adds one and returns the value before, unless it is interrupted.
func (c *Racy) Increment() int {
	before := c.count.Load("load")
	c.count.Store("store", before+1)
	return before
}

// Read returns the value.
func (c *Racy) Read() int { return c.count.Load("load") }
