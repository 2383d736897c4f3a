// Package set holds sets of ordered keys, each kept as a sorted linked list.
//
// They form a ladder. Coarse locks the list, Fine locks each node that it passes,
// Optimistic locks only the two nodes where it stops, Lazy looks keys up with no
// lock, and HarrisMichael takes none at all. Hazard is the last of these without
// a garbage collector. NaiveCAS and NoSnip each make one mistake.
//
// Add and Remove report whether they changed the set.
package set

import (
	"cmp"

	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/sync"
)

// lockNode is a node of the lists with locks. Those begin and end with a
// sentinel, so that every key lies between two nodes that can be locked.
type lockNode[K cmp.Ordered] struct {
	// key and last never change.
	key  K
	last bool
	next atomic.Pointer[lockNode[K]]
	// mu guards next against other writers. Coarse does not use it.
	mu sync.Mutex
	// marked says that Lazy has removed the key.
	marked atomic.Bool
}

func emptyList[K cmp.Ordered]() *lockNode[K] {
	head := new(lockNode[K])
	head.next.Init(&lockNode[K]{last: true})
	return head
}

func (n *lockNode[K]) before(key K) bool { return !n.last && n.key < key }

// window is the place of a key: pred is before it, and curr is not.
type window[K cmp.Ordered] struct {
	key        K
	pred, curr *lockNode[K]
}

// walk finds the place of a key, and locks nothing.
func walk[K cmp.Ordered](head *lockNode[K], key K) window[K] {
	for pred := head; ; {
		curr := pred.next.Load("load-next")
		if !curr.before(key) {
			return window[K]{key, pred, curr}
		}
		pred = curr
	}
}

// lock takes the two locks in list order, as every thread does, so none deadlocks.
func (w window[K]) lock() {
	w.pred.mu.Lock("lock-pred")
	w.curr.mu.Lock("lock-curr")
}

func (w window[K]) unlock() {
	w.curr.mu.Unlock("unlock-curr")
	w.pred.mu.Unlock("unlock-pred")
}

func (w window[K]) found() bool { return !w.curr.last && w.curr.key == w.key }

// add and remove need a window that is in the list and that nobody else can
// change. A call that changes nothing takes effect at any moment while that holds.
func (w window[K]) add() bool {
	if w.found() {
		return false
	}
	node := &lockNode[K]{key: w.key}
	node.next.Init(w.curr)
	w.pred.next.Store("link", node) // Linearization point.
	return true
}

func (w window[K]) remove() bool {
	if !w.found() {
		return false
	}
	w.pred.next.Store("unlink", w.curr.next.Load("load-successor")) // Linearization point, unless a mark came first.
	return true
}

// finish does one thing in a locked window, and unlocks it.
func (w window[K]) finish(action func(window[K]) bool) bool {
	result := action(w)
	w.unlock()
	return result
}
