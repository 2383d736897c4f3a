package set

import (
	"cmp"

	"github.com/chaos/chaos/faults/atomic"
)

// NoSnip is HarrisMichael with one mistake: Add and Remove step over marked nodes
// without unlinking them. Nothing can be linked behind a marked node, so an Add
// there spins until the remover unlinks it. If the remover dies first, or its one
// try fails, that is for ever. The zero value is an empty set.
type NoSnip[K cmp.Ordered] struct{ head atomic.Markable[markNode[K]] }

// Add puts a key in, or spins.
func (s *NoSnip[K]) Add(key K) bool { return addAt(s.find, key) }

// Remove takes a key out.
func (s *NoSnip[K]) Remove(key K) bool { return removeAt(s.find, key) }

// Contains reports whether a key is in.
func (s *NoSnip[K]) Contains(key K) bool { return lookUp(&s.head, key) }

func (s *NoSnip[K]) find(key K) place[K] {
	link := &s.head
	for curr, _ := link.Load("load-head"); curr != nil; {
		succ, marked := curr.next.Load("load-next")
		if !marked && curr.key >= key {
			return place[K]{link, curr, succ}
		}
		link, curr = &curr.next, succ
	}
	return place[K]{link: link}
}
