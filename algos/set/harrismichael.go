package set

import (
	"cmp"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/faults/atomic"
)

// HarrisMichael is the lock-free list of Harris, as Michael refined it. The zero
// value is an empty set.
//
// A key is removed by marking its node's own link. Mark and pointer change in one
// CAS, so nothing can be linked behind a removed node. Whoever meets a marked node
// unlinks it, so nobody depends on the thread that marked it.
type HarrisMichael[K cmp.Ordered] struct{ head atomic.Markable[markNode[K]] }

type markNode[K cmp.Ordered] struct {
	// key never changes.
	key K
	// next is marked once this node is removed, and never changes after that.
	next atomic.Markable[markNode[K]]
}

// place is where a key belongs: link led to curr, the first node that is not before it.
type place[K cmp.Ordered] struct {
	link       *atomic.Markable[markNode[K]]
	curr, succ *markNode[K]
}

func (p place[K]) holds(key K) bool { return p.curr != nil && p.curr.key == key }

// Add puts a key in.
func (s *HarrisMichael[K]) Add(key K) bool { return addAt(s.find, key) }

// Remove takes a key out.
func (s *HarrisMichael[K]) Remove(key K) bool { return removeAt(s.find, key) }

// Contains reports whether a key is in. It writes nothing and never retries.
// Its linearization points are those of Lazy.Contains.
func (s *HarrisMichael[K]) Contains(key K) bool { return lookUp(&s.head, key) }

// find returns the key's place, and unlinks the marked nodes on the way. A call
// that changes nothing takes effect here: at the load of curr's link if it found
// the key, and otherwise when link last led to curr.
func (s *HarrisMichael[K]) find(key K) place[K] {
restart:
	for {
		link := &s.head
		curr, _ := link.Load("load-head")
		for curr != nil {
			succ, marked := curr.next.Load("load-next")
			switch {
			case marked:
				// This fails if link leads elsewhere by now, or its own node is
				// marked. Either way the walk may have left the list.
				if !link.CompareAndSwap("snip", curr, false, succ, false) {
					continue restart
				}
				faults.Count("snips")
			case curr.key >= key:
				return place[K]{link, curr, succ}
			default:
				link = &curr.next
			}
			curr = succ
		}
		return place[K]{link: link}
	}
}

func addAt[K cmp.Ordered](find func(K) place[K], key K) bool {
	for {
		p := find(key)
		if p.holds(key) {
			return false
		}
		node := &markNode[K]{key: key}
		node.next.Init(p.curr, false)
		// Expecting no mark keeps the new node from hanging off a removed one.
		if p.link.CompareAndSwap("link", p.curr, false, node, false) { // Linearization point.
			return true
		}
	}
}

func removeAt[K cmp.Ordered](find func(K) place[K], key K) bool {
	for {
		p := find(key)
		if !p.holds(key) {
			return false
		}
		// This fails if a rival marked the node first, or changed its successor.
		if p.curr.next.CompareAndSwap("mark", p.succ, false, p.succ, true) { // Linearization point.
			// One try is enough, because the next walk finishes the job.
			p.link.CompareAndSwap("unlink", p.curr, false, p.succ, false)
			return true
		}
	}
}

func lookUp[K cmp.Ordered](head *atomic.Markable[markNode[K]], key K) bool {
	for curr, _ := head.Load("load-head"); curr != nil; {
		succ, marked := curr.next.Load("load-next")
		if curr.key >= key {
			return curr.key == key && !marked
		}
		curr = succ
	}
	return false
}
