// Package updater has a Swap that leaves an absent key absent.
package updater

import "sync"

type Map struct {
	mu     sync.Mutex
	values map[string]int
}

func New() *Map { return &Map{values: map[string]int{}} }

func (m *Map) Get(key string) (int, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	value, ok := m.values[key]
	return value, ok
}

func (m *Map) Set(key string, value int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.values[key] = value
}

func (m *Map) Swap(key string, value int) (old int, swapped bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if old, swapped = m.values[key]; swapped {
		m.values[key] = value
	}
	return old, swapped
}
