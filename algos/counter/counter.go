// Package counter holds five shared counters, from one that is wrong to one that
// is wait-free. They are the smallest examples of each progress guarantee.
//
// In each, Increment adds one and returns the value before, and the zero value
// is a counter at zero.
package counter

import (
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/sync"
)

// Locked is a counter behind a mutex. It is blocking: a thread that dies inside
// the lock stops all the others.
type Locked struct {
	lock  sync.Mutex
	count atomic.Plain[int]
}

// Increment adds one and returns the value before.
func (c *Locked) Increment() int {
	c.lock.Lock("lock")
	defer c.lock.Unlock("unlock")
	before := c.count.Read("read")
	c.count.Write("write", before+1) // linearization point
	return before
}

// Read returns the value.
func (c *Locked) Read() int {
	c.lock.Lock("lock")
	defer c.lock.Unlock("unlock")
	return c.count.Read("read") // linearization point
}

// CAS is a counter that retries a compare-and-swap. It is lock-free, since one
// thread's CAS fails only if another's succeeded. It is not wait-free, since the
// same thread can lose every time.
type CAS struct{ count atomic.Int }

// Increment adds one and returns the value before.
func (c *CAS) Increment() int {
	for {
		before := c.count.Load("load")
		if c.count.CompareAndSwap("cas", before, before+1) { // linearization point
			return before
		}
	}
}

// Read returns the value.
func (c *CAS) Read() int { return c.count.Load("load") }

// FetchAdd is a counter that leaves contention to the hardware. It is wait-free.
type FetchAdd struct{ count atomic.Int }

// Increment adds one and returns the value before.
func (c *FetchAdd) Increment() int { return c.count.Add("add", 1) - 1 }

// Read returns the value.
func (c *FetchAdd) Read() int { return c.count.Load("load") }

// LLSC is a counter on load-linked and store-conditional, for hardware where one
// thread's load-linked cancels the reservation of another. It is only
// obstruction-free: a store can fail although no other store succeeded, so two
// threads in step cancel each other forever.
type LLSC struct{ count atomic.Linked[int] }

// Increment adds one and returns the value before.
func (c *LLSC) Increment() int {
	for {
		before, reservation := c.count.LoadExclusive("load-linked")
		if c.count.StoreConditional("store-conditional", reservation, before+1) { // linearization point
			return before
		}
	}
}

// Read returns the value. It cancels no reservation.
func (c *LLSC) Read() int {
	value, _ := c.count.LoadLinked("load")
	return value
}
