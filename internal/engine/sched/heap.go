package sched

import (
	"slices"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/race"
)

const (
	// fewNodes is the size up to which the heap is searched from end to end.
	fewNodes  = 24
	blockSize = 256
)

// NodeState is where a managed node is in its life.
type NodeState uint8

// The states of a node.
const (
	Allocated NodeState = iota
	Retired
	Freed
)

// extent is a range of memory. It keeps that memory alive.
type extent struct {
	Base unsafe.Pointer
	Size uintptr
}

// Holds reports whether addr lies inside.
func (e extent) Holds(addr unsafe.Pointer) bool { return uintptr(addr)-uintptr(e.Base) < e.Size }

// Node is one object of the managed heap.
type Node struct {
	extent
	State NodeState
	// Stable says that the node may be used while it is free.
	Stable bool
	// Reached is for the director to mark the node with.
	Reached bool
	// number counts from 1.
	number int32
	// allocatedAt and releasedAt are event numbers.
	allocatedAt, releasedAt int
	// reborn is when the node was last reused, and formerLife holds the two events from before.
	reborn     race.Moment
	formerLife [2]int
}

// Level is the amount of garbage after a step.
type Level struct{ Step, Nodes int }

// Heap is the record of a schedule's managed nodes.
type Heap struct {
	// Nodes lists them in the order of their first allocation.
	Nodes []*Node
	// Garbage counts the nodes that are retired and not yet freed.
	Garbage int
	// History holds Garbage after each change.
	History []Level
	// Reused counts the allocations that returned a freed node.
	Reused int
	// blocks lists the nodes that overlap each block of memory.
	blocks map[uintptr][]*Node
}

func (h *Heap) reset() { *h = Heap{Nodes: h.Nodes[:0], History: h.History[:0]} }

// add lists a new node, in the record of an earlier schedule's if there is one.
func (h *Heap) add(node Node) *Node {
	last := len(h.Nodes)
	node.number = int32(last + 1)
	if h.Nodes = slices.Grow(h.Nodes, 1)[:last+1]; h.Nodes[last] == nil {
		h.Nodes[last] = new(Node)
	}
	if *h.Nodes[last] = node; last >= fewNodes {
		h.index(h.Nodes[last:])
	}
	return h.Nodes[last]
}

func (h *Heap) index(unlisted []*Node) {
	if h.blocks == nil {
		h.blocks, unlisted = map[uintptr][]*Node{}, h.Nodes
	}
	for _, n := range unlisted {
		for block := uintptr(n.Base) / blockSize; block <= (uintptr(n.Base)+n.Size-1)/blockSize; block++ {
			h.blocks[block] = append(h.blocks[block], n)
		}
	}
}

// Find returns the node that holds addr, or nil.
func (h *Heap) Find(addr unsafe.Pointer) *Node {
	candidates := h.Nodes
	if h.blocks != nil {
		candidates = h.blocks[uintptr(addr)/blockSize]
	}
	for _, n := range candidates {
		if n.Holds(addr) {
			return n
		}
	}
	return nil
}

func (h *Heap) access(t *Thread) {
	n := h.Find(t.Addr)
	if n == nil || t.Kind == Retire || t.Kind == Free {
		return
	}
	t.Node = n.number
	t.remember(t.Addr)
	if n.State == Freed && !n.Stable {
		t.Fail(Violation{Cause: UseAfterFree, Events: []int{n.allocatedAt, n.releasedAt}})
	}
	// A pointer to a node's new life can only come from its allocator, so a thread
	// that has heard nothing from that one is using a pointer to the old life.
	if t.Run.Races && !n.Stable && !t.Run.races.After(t.ID, n.reborn) {
		t.Fail(Violation{Cause: UseAfterFree, Events: []int{n.formerLife[0], n.formerLife[1]}})
	}
}

func (t *Thread) remember(pointer unsafe.Pointer) {
	if pointer != nil && t.Laps == 0 {
		t.Seen = append(t.Seen, pointer)
	}
}

// Allocated records that the thread's Allocate step returned the node at base.
func (t *Thread) Allocated(base unsafe.Pointer, size uintptr, stable bool) {
	h := &t.Run.Heap
	n := h.Find(base)
	if n == nil {
		n = h.add(Node{extent: extent{base, size}, Stable: stable})
		t.Run.watched = true
	} else {
		h.Reused++
		if t.Run.Races {
			n.reborn, n.formerLife = t.Run.races.Now(t.ID), [2]int{n.allocatedAt, n.releasedAt}
		}
	}
	t.Run.NeedsRaces = t.Run.NeedsRaces || !stable
	n.State, n.allocatedAt = Allocated, t.Run.Events
	t.Seen = append(t.Seen, base)
	t.Acquire(base)
	t.changedHeap(n)
}

// Released records that the thread's step moved the node at base on to state.
// It reports false if a type-stable node was there already.
func (t *Thread) Released(base unsafe.Pointer, state NodeState) bool {
	h := &t.Run.Heap
	n := h.Find(base)
	switch {
	case n == nil:
		panic("heap: the node did not come from a pool")
	case n.State >= state:
		v := Violation{Cause: DoubleFree, Events: []int{n.allocatedAt, n.releasedAt}}
		if !n.Stable {
			t.Fail(v)
		}
		// Type-stable memory survives this, so the wrong answers behind it can still show.
		t.record(v)
		t.Heaped, t.Node = true, n.number
		return false
	case n.State == Retired:
		h.Garbage--
	case state == Retired:
		h.Garbage++
	}
	n.State, n.releasedAt = state, t.Run.Events
	h.History = append(h.History, Level{t.Run.Steps, h.Garbage})
	t.Release(base)
	t.changedHeap(n)
	return true
}

// changedHeap does not count as the operation taking effect, so it leaves Effect alone.
func (t *Thread) changedHeap(n *Node) {
	t.Heaped, t.Node = true, n.number
	t.Run.Disturb()
}
