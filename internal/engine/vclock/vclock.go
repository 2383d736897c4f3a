// Package vclock holds vector clocks as persistent tries. Copying one is free, and joining two visits
// only the parts in which they differ, so that the cost does not grow with the number of threads.
//
// It is compiled into the Go runtime too, and so imports nothing.
package vclock

import "unsafe"

const (
	fanBits = 3
	fan     = 1 << fanBits
)

// node points to a leaf if its shift is 0, and otherwise to a branch. Neither changes once it is shared.
type node unsafe.Pointer

type (
	leaf   [fan]uint32
	branch [fan]node
)

// Clock holds, for each thread, the latest of its moments that is known to have happened. The zero Clock knows of none.
type Clock struct {
	root node
	// shift is the position of the bits of a thread's number that pick among the root's children.
	shift uint8
	// owner and time, unless that is 0, say that this is all that a thread knew at a moment. Any clock
	// that knows of that moment then holds all of this one, which settles most joins at once. The moment
	// enters the trie only when another takes its place, so a thread that hears no news allocates nothing.
	owner, time uint32
}

func (c Clock) holds(other Clock) bool {
	return other == Clock{} || other.time != 0 && c.At(other.owner) >= other.time
}

// At returns the latest moment of a thread that the clock knows of.
func (c Clock) At(thread uint32) uint32 {
	if thread == c.owner && c.time != 0 {
		return c.time
	}
	if thread>>c.shift >= fan {
		return 0
	}
	n := c.root
	for shift := c.shift; shift > 0 && n != nil; shift -= fanBits {
		n = (*branch)(n)[thread>>shift%fan]
	}
	if n == nil {
		return 0
	}
	return (*leaf)(n)[thread%fan]
}

// With returns the clock that a thread publishes at a moment.
func (c Clock) With(thread, time uint32) Clock {
	if c.owner != thread {
		c = c.trie().raised(c.owner, c.time)
	}
	c.owner, c.time = thread, time
	return c
}

// Join returns all that either clock knows, and counts the nodes that it visits in work.
func (c Clock) Join(other Clock, work *int) Clock {
	switch {
	case other.holds(c):
		return other
	case c.holds(other):
		return c
	}
	a, b := c.trie(), other.trie()
	for a.shift < b.shift {
		a = a.taller()
	}
	for b.shift < a.shift {
		b = b.taller()
	}
	a.root = join(a.root, b.root, a.shift, work)
	return a.raised(c.owner, c.time).raised(other.owner, other.time)
}

// trie returns the clock without its owner's moment.
func (c Clock) trie() Clock { return Clock{root: c.root, shift: c.shift} }

func (c Clock) taller() Clock {
	if c.root != nil {
		c.root = node(&branch{c.root})
	}
	c.shift += fanBits
	return c
}

// raised enters a moment in a clock that has no owner.
func (c Clock) raised(thread, time uint32) Clock {
	if time <= c.At(thread) {
		return c
	}
	for thread>>c.shift >= fan {
		c = c.taller()
	}
	c.root = with(c.root, c.shift, thread, time)
	return c
}

func with(n node, shift uint8, thread, time uint32) node {
	if shift == 0 {
		times := copyOf((*leaf)(n))
		times[thread%fan] = time
		return node(times)
	}
	children := copyOf((*branch)(n))
	child := &children[thread>>shift%fan]
	*child = with(*child, shift-fanBits, thread, time)
	return node(children)
}

func copyOf[T leaf | branch](old *T) *T {
	fresh := new(T)
	if old != nil {
		*fresh = *old
	}
	return fresh
}

// join returns one of the two if that holds all that both do, so that clocks come to share their nodes.
func join(a, b node, shift uint8, work *int) node {
	switch *work++; {
	case a == b || a == nil:
		return b
	case b == nil:
		return a
	case shift == 0:
		times := *(*leaf)(b)
		for i, time := range (*leaf)(a) {
			times[i] = max(times[i], time)
		}
		return node(shared(&times, (*leaf)(b), (*leaf)(a)))
	}
	children := *(*branch)(b)
	for i, child := range (*branch)(a) {
		if child != children[i] {
			children[i] = join(child, children[i], shift-fanBits, work)
		}
	}
	return node(shared(&children, (*branch)(b), (*branch)(a)))
}

func shared[T leaf | branch](value, first, second *T) *T {
	switch *value {
	case *first:
		return first
	case *second:
		return second
	}
	return copyOf(value)
}
