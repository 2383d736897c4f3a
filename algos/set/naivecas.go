package set

import (
	"cmp"

	"github.com/chaos/chaos/faults/atomic"
)

// NaiveCAS is a list changed by one CAS on a link. Its mistake is to have no mark:
// the link of a removed node can still be changed, and a key that is added or
// removed there is lost or comes back. The zero value is an empty set.
type NaiveCAS[K cmp.Ordered] struct{ head atomic.Pointer[bareNode[K]] }

type bareNode[K cmp.Ordered] struct {
	key  K
	next atomic.Pointer[bareNode[K]]
}

// Add puts a key in, unless it links it behind a node that is being removed.
func (s *NaiveCAS[K]) Add(key K) bool {
	for {
		link, curr, found := s.find(key)
		if found {
			return false
		}
		node := &bareNode[K]{key: key}
		node.next.Init(curr)
		if link.CompareAndSwap("link", curr, node) {
			return true
		}
	}
}

// Remove takes a key out, and with it any change just made to its node's link.
func (s *NaiveCAS[K]) Remove(key K) bool {
	for {
		link, curr, found := s.find(key)
		if !found {
			return false
		}
		if link.CompareAndSwap("unlink", curr, curr.next.Load("load-successor")) {
			return true
		}
	}
}

// Contains reports whether a key is in.
func (s *NaiveCAS[K]) Contains(key K) bool {
	_, _, found := s.find(key)
	return found
}

func (s *NaiveCAS[K]) find(key K) (link *atomic.Pointer[bareNode[K]], curr *bareNode[K], found bool) {
	for link = &s.head; ; link = &curr.next {
		if curr = link.Load("load-next"); curr == nil || curr.key >= key {
			return link, curr, curr != nil && curr.key == key
		}
	}
}
