// Package dice is a sound set that depends on random numbers, hashing, the order
// of maps and package-level state.
package dice

import (
	"hash/maphash"
	"math/rand"
	randv2 "math/rand/v2"
	"sync"
	"sync/atomic"
)

var made atomic.Int64

// Set is a set of strings.
type Set struct {
	seed    maphash.Seed
	spins   atomic.Int64
	stripes [2]struct {
		sync.Mutex
		keys map[string]bool
	}
}

// New returns an empty set.
func New() *Set {
	s := &Set{seed: maphash.MakeSeed()}
	s.stripes[0].keys, s.stripes[1].keys = map[string]bool{}, map[string]bool{}
	return s
}

func (s *Set) with(key string, f func(keys map[string]bool)) {
	for range rand.Intn(2) + randv2.IntN(2) + int(made.Add(1)%2) {
		s.spins.Add(1)
	}
	stripe := &s.stripes[maphash.String(s.seed, key)%2]
	stripe.Lock()
	defer stripe.Unlock()
	f(stripe.keys)
}

// Add adds a key, and reports whether it is new.
func (s *Set) Add(key string) (added bool) {
	s.with(key, func(keys map[string]bool) { added, keys[key] = !keys[key], true })
	return added
}

// Contains reports whether a key is there.
func (s *Set) Contains(key string) (found bool) {
	s.with(key, func(keys map[string]bool) {
		for other := range keys {
			if s.spins.Add(1); other == key {
				found = true
				return
			}
		}
	})
	return found
}
