package set

import (
	"cmp"

	"github.com/chaos/chaos/algos/hazard"
	"github.com/chaos/chaos/algos/internal/hazardlist"
)

// HazardSlots is how many nodes a thread of a Hazard set protects at once.
const HazardSlots = hazardlist.Slots

// Hazard is HarrisMichael with its nodes freed through hazard pointers. The price
// is that Contains is only lock-free: a removed node may lead to a freed one, so it
// too must validate each step and unlink what it meets.
//
// Each method takes the calling thread's number.
type Hazard[K cmp.Ordered] struct {
	list   hazardlist.List[K, struct{}]
	domain *hazard.Domain[hazardlist.Node[K, struct{}]]
}

// NewHazard returns an empty set. The config needs HazardSlots slots.
func NewHazard[K cmp.Ordered](config hazard.Config) *Hazard[K] {
	return &Hazard[K]{domain: hazard.New[hazardlist.Node[K, struct{}]](config)}
}

// Domain returns the manager of the set's nodes.
func (s *Hazard[K]) Domain() *hazard.Domain[hazardlist.Node[K, struct{}]] { return s.domain }

// Add puts a key in.
func (s *Hazard[K]) Add(thread int, key K) bool {
	return s.list.Open(s.domain, thread, key).Insert(struct{}{})
}

// Remove takes a key out.
func (s *Hazard[K]) Remove(thread int, key K) bool {
	return s.list.Open(s.domain, thread, key).Delete()
}

// Contains reports whether a key is in.
func (s *Hazard[K]) Contains(thread int, key K) bool {
	return s.list.Open(s.domain, thread, key).Contains()
}
