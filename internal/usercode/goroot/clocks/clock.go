package clocks

// A vector clock is a persistent trie. Copying one is free, and joining two visits only the
// parts in which they differ, so that the cost does not grow with the number of goroutines.

const (
	fanBits = 4
	fan     = 1 << fanBits
)

// node is never changed once it is shared. A leaf has times, and any other node has children.
type node struct {
	times    *[fan]uint32
	children *[fan]node
}

// clock holds, for each thread, the latest of its moments that is known to have happened.
type clock struct {
	root node
	// shift is the position of the bits of a thread's number that pick among the root's children.
	shift uint8
	// owner and time, unless that is 0, say that this is all that a thread knew at a moment. Any
	// clock that knows of that moment then holds all of this one, which settles most joins at once.
	owner, time uint32
}

func (c clock) holds(other clock) bool {
	return other.root == node{} || other.time != 0 && c.at(other.owner) >= other.time
}

func (c clock) at(thread uint32) uint32 {
	if thread>>c.shift >= fan {
		return 0
	}
	n := c.root
	for shift := c.shift; n.children != nil; shift -= fanBits {
		n = n.children[thread>>shift%fan]
	}
	if n.times == nil {
		return 0
	}
	return n.times[thread%fan]
}

func (c clock) taller() clock {
	if c.root != (node{}) {
		c.root = node{children: &[fan]node{c.root}}
	}
	c.shift += fanBits
	return c
}

// with returns the clock that a thread publishes at a moment.
func (c clock) with(thread, time uint32) clock {
	for thread>>c.shift >= fan {
		c = c.taller()
	}
	return clock{c.root.with(c.shift, thread, time), c.shift, thread, time}
}

func (n node) with(shift uint8, thread, time uint32) node {
	if shift == 0 {
		times := copyOf(n.times)
		times[thread%fan] = time
		return node{times: times}
	}
	children := copyOf(n.children)
	child := &children[thread>>shift%fan]
	*child = child.with(shift-fanBits, thread, time)
	return node{children: children}
}

func copyOf[T any](old *T) *T {
	fresh := new(T)
	if old != nil {
		*fresh = *old
	}
	return fresh
}

// join counts the nodes that it visits in work.
func (c clock) join(other clock, work *int) clock {
	switch {
	case other.holds(c):
		return other
	case c.holds(other):
		return c
	}
	for c.shift < other.shift {
		c = c.taller()
	}
	for other.shift < c.shift {
		other = other.taller()
	}
	return clock{root: c.root.join(other.root, work), shift: c.shift}
}

// join returns one of the two if that holds all that both do, so that clocks come to share their nodes.
func (n node) join(other node, work *int) node {
	switch *work++; {
	case n == other || n == node{}:
		return other
	case other == node{}:
		return n
	case n.times != nil:
		var times [fan]uint32
		for i := range times {
			times[i] = max(n.times[i], other.times[i])
		}
		return node{times: shared(&times, other.times, n.times)}
	}
	children := *other.children
	for i, child := range n.children {
		if child != children[i] {
			children[i] = child.join(children[i], work)
		}
	}
	return node{children: shared(&children, other.children, n.children)}
}

func shared[T comparable](value, first, second *T) *T {
	switch *value {
	case *first:
		return first
	case *second:
		return second
	}
	return copyOf(value)
}
