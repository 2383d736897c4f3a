// Package hashmap holds Michael's lock-free hash map: a fixed array of sorted
// lists whose nodes are freed through hazard pointers.
package hashmap

import (
	"cmp"

	"github.com/chaos/chaos/algos/hazard"
	"github.com/chaos/chaos/algos/internal/hazardlist"
)

// HazardSlots is how many nodes a thread of a Hazard map protects at once.
const HazardSlots = hazardlist.Slots

// Hazard is a lock-free map. A key always lives in the same bucket, so each call
// is one call on one list, and takes effect where that does. The buckets share a
// domain, so garbage is bounded by threads, however many buckets there are.
//
// Each method takes the calling thread's number.
type Hazard[K cmp.Ordered, V any] struct {
	buckets []hazardlist.List[K, V]
	hash    func(K) uint
	domain  *hazard.Domain[hazardlist.Node[K, V]]
}

// NewHazard returns an empty map with at least one bucket. The config needs
// HazardSlots slots.
func NewHazard[K cmp.Ordered, V any](buckets int, hash func(K) uint, config hazard.Config) *Hazard[K, V] {
	return &Hazard[K, V]{
		buckets: make([]hazardlist.List[K, V], max(buckets, 1)),
		hash:    hash,
		domain:  hazard.New[hazardlist.Node[K, V]](config),
	}
}

// Domain returns the manager of the map's nodes.
func (m *Hazard[K, V]) Domain() *hazard.Domain[hazardlist.Node[K, V]] { return m.domain }

// Load returns the value of a key, if it is present.
func (m *Hazard[K, V]) Load(thread int, key K) (V, bool) { return m.open(thread, key).Load() }

// Store sets the value of a key.
func (m *Hazard[K, V]) Store(thread int, key K, value V) { m.open(thread, key).Store(value) }

// StoreIfAbsent sets the value of a key that has none, and reports whether it did.
func (m *Hazard[K, V]) StoreIfAbsent(thread int, key K, value V) bool {
	return m.open(thread, key).Insert(value)
}

// Delete removes a key, and reports whether it was present.
func (m *Hazard[K, V]) Delete(thread int, key K) bool { return m.open(thread, key).Delete() }

func (m *Hazard[K, V]) open(thread int, key K) *hazardlist.Cursor[K, V] {
	return m.buckets[m.hash(key)%uint(len(m.buckets))].Open(m.domain, thread, key)
}
