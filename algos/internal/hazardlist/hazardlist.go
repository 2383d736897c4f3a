// Package hazardlist is the Harris-Michael list with hazard pointers (Michael,
// "Hazard Pointers: Safe Memory Reclamation for Lock-Free Objects", 2004). One
// such list is a set, and an array of them is a hash map.
//
// Read set.HarrisMichael first: the marks work in the same way. What is new is
// that a node may be used only while a hazard pointer protects it, and that the
// thread whose CAS unlinks a node retires it.
package hazardlist

import (
	"cmp"

	"github.com/chaos/chaos/algos/hazard"
	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/faults/atomic"
)

// Slots is how many nodes a walk protects: the current one, and the one before it.
const Slots = 2

// List is a sorted list of keys and values. The zero value is empty.
type List[K cmp.Ordered, V any] struct{ head atomic.Markable[Node[K, V]] }

// Node is an entry of a List. Its key and value change only when it is reused.
type Node[K cmp.Ordered, V any] struct {
	key   atomic.Plain[K]
	value atomic.Plain[V]
	// next is marked once this node is removed, and never changes after that.
	next atomic.Markable[Node[K, V]]
}

// Cursor is one operation on one key. It serves one method call.
type Cursor[K cmp.Ordered, V any] struct {
	list    *List[K, V]
	key     K
	domain  *hazard.Domain[Node[K, V]]
	me      *hazard.Thread[Node[K, V]]
	hazards *hazard.Record[Node[K, V]]

	// After find, link led to curr, the first node that is not before the key. Curr
	// and the node that holds link are protected. Succ is not, and is never followed.
	link       *atomic.Markable[Node[K, V]]
	curr, succ *Node[K, V]
}

// Open begins an operation by a thread. All of a list's nodes belong to one domain.
func (l *List[K, V]) Open(domain *hazard.Domain[Node[K, V]], thread int, key K) *Cursor[K, V] {
	me := domain.Thread(thread)
	return &Cursor[K, V]{list: l, key: key, domain: domain, me: me, hazards: me.Acquire()}
}

// Contains reports whether the key is present.
func (c *Cursor[K, V]) Contains() bool {
	found := c.find()
	c.me.Release()
	return found
}

// Load returns the key's value, if it is present.
func (c *Cursor[K, V]) Load() (value V, found bool) {
	if found = c.find(); found {
		value = c.curr.value.Read("read-value")
	}
	c.me.Release()
	return value, found
}

// Insert adds the key unless it is present, and reports whether it did.
func (c *Cursor[K, V]) Insert(value V) (inserted bool) {
	node := c.newNode(value)
	for !inserted && !c.find() {
		inserted = c.insert(node)
	}
	c.me.Release()
	if !inserted {
		c.domain.Heap.Free("discard", node)
	}
	return inserted
}

// Store adds the key, or replaces its node.
func (c *Cursor[K, V]) Store(value V) {
	node := c.newNode(value)
	for stored := false; !stored; {
		if c.find() {
			// One CAS removes the old node and puts the new one right behind it, so
			// the key is never absent in between.
			node.next.Store("set-successor", c.succ, false)
			stored = c.remove(node)
		} else {
			stored = c.insert(node)
		}
	}
	c.me.Release()
}

// Delete removes the key, and reports whether it was present.
func (c *Cursor[K, V]) Delete() (deleted bool) {
	for !deleted && c.find() {
		deleted = c.remove(c.succ)
	}
	c.me.Release()
	return deleted
}

func (c *Cursor[K, V]) newNode(value V) *Node[K, V] {
	node := c.domain.Heap.Allocate("allocate")
	node.key.Write("write-key", c.key)
	node.value.Init(value)
	return node
}

// insert tries to link a node before curr. Curr is protected, so it cannot have
// been freed and linked here again under another key.
func (c *Cursor[K, V]) insert(node *Node[K, V]) bool {
	node.next.Store("set-next", c.curr, false)
	return c.link.CompareAndSwap("link", c.curr, false, node, false) // Linearization point.
}

// remove tries to mark curr, leaving heir as its successor. ABA on succ does no
// harm: whatever node is at that address then is curr's successor.
func (c *Cursor[K, V]) remove(heir *Node[K, V]) bool {
	if !c.curr.next.CompareAndSwap("mark", c.succ, false, heir, true) { // Linearization point.
		return false
	}
	// One try is enough, because the next walk finishes the job.
	if c.link.CompareAndSwap("unlink", c.curr, false, heir, false) {
		c.me.Retire(c.curr)
	}
	return true
}

// find moves the cursor to the key, and reports whether that is present. A call
// that changes nothing takes effect here: at the load of curr's link if it found
// the key, and otherwise when link last led to curr.
func (c *Cursor[K, V]) find() bool {
	for {
		if found, valid := c.walk(); valid {
			return found
		}
	}
}

// walk is one attempt of find. It is not valid if it may have left the list.
func (c *Cursor[K, V]) walk() (found, valid bool) {
	c.link = &c.list.head
	c.curr, _ = c.link.Load("load-head")
	for slot := 0; c.curr != nil; c.curr = c.succ {
		c.hazards.Publish("publish", slot, c.curr)
		// Curr may have been freed before it was published. It was not if it is
		// still in the list, and only a link with no mark proves that: a removed
		// node goes on pointing at its successor after that is gone too.
		if now, marked := c.link.Load("validate"); now != c.curr || marked {
			return false, false
		}
		var removed bool
		if c.succ, removed = c.curr.next.Load("load-next"); removed {
			if !c.link.CompareAndSwap("snip", c.curr, false, c.succ, false) {
				return false, false
			}
			faults.Count("snips")
			c.me.Retire(c.curr)
			continue
		}
		if key := c.curr.key.Read("read-key"); key >= c.key {
			return key == c.key, true
		}
		// Curr now holds the link, so it keeps its slot and the next node takes the other.
		c.link, slot = &c.curr.next, 1-slot
	}
	return false, true
}
