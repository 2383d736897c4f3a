// Package sharded is a map in shards, with a hash function of the caller's.
package sharded

import (
	"errors"
	"sync"
)

// ErrMissing says that a key is not there.
var ErrMissing = errors.New("missing")

// Shard is one part of a Table.
type Shard[K comparable, V any] struct {
	mu      sync.RWMutex
	entries map[K]V
}

// Get returns the value under key.
func (s *Shard[K, V]) Get(key K) (V, bool) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	value, ok := s.entries[key]
	return value, ok
}

// Put sets the value under key, and reports whether the key is new.
func (s *Shard[K, V]) Put(key K, value V) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, had := s.entries[key]
	s.entries[key] = value
	return !had
}

// Table is the map.
type Table[K comparable, V any] struct {
	hash   func(K) uint64
	shards []Shard[K, V]
}

// New returns an empty table.
func New[K comparable, V any](shards int, hash func(K) uint64) *Table[K, V] {
	t := &Table[K, V]{hash, make([]Shard[K, V], shards)}
	for i := range t.shards {
		t.shards[i].entries = map[K]V{}
	}
	return t
}

func (t *Table[K, V]) shard(key K) *Shard[K, V] { return &t.shards[t.hash(key)%uint64(len(t.shards))] }

// Put sets the value under key, and reports whether the key is new.
func (t *Table[K, V]) Put(key K, value V) bool { return t.shard(key).Put(key, value) }

// Lookup returns the value under key.
func (t *Table[K, V]) Lookup(key K) (V, error) {
	value, ok := t.shard(key).Get(key)
	if !ok {
		return value, ErrMissing
	}
	return value, nil
}

// PutIfAbsent returns the value under key, or stores one and returns the zero value.
func (t *Table[K, V]) PutIfAbsent(key K, value V) V {
	s := t.shard(key)
	s.mu.Lock()
	defer s.mu.Unlock()
	old, had := s.entries[key]
	if !had {
		s.entries[key] = value
	}
	return old
}

// GetOrCompute returns the value under key, making it first if need be.
func (t *Table[K, V]) GetOrCompute(key K, compute func() V) V {
	s := t.shard(key)
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, had := s.entries[key]; !had {
		s.entries[key] = compute()
	}
	return s.entries[key]
}

// Del removes key.
func (t *Table[K, V]) Del(key K) error {
	s := t.shard(key)
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.entries, key)
	return nil
}
