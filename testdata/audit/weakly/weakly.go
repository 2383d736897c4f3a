// Package weakly has caches whose entries the garbage collector may take.
package weakly

import (
	"runtime"
	"sync"
	"weak"
)

type page struct {
	key, hits int
	_         [4]int
}

type pages struct {
	mu    sync.Mutex
	byKey map[int]weak.Pointer[page]
}

func (c *pages) load(key int) *page {
	if c.byKey == nil {
		c.byKey = map[int]weak.Pointer[page]{}
	}
	p := &page{key: key}
	c.byKey[key] = weak.Make(p)
	return p
}

// Unchecked takes an entry for a page.
type Unchecked struct{ pages }

func (c *Unchecked) Render(key int) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	if entry, ok := c.byKey[key]; ok {
		return entry.Value().key
	}
	return c.load(key).key
}

// Rereading lets go of the page that it has checked.
type Rereading struct{ pages }

func (c *Rereading) Render(key int) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	if p := c.byKey[key].Value(); p == nil || p.hits > 0 {
		return c.load(key).key
	}
	return c.byKey[key].Value().key
}

// Sweeping drops entries without its lock.
type Sweeping struct{ pages }

func (c *Sweeping) Render(key int) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	p := c.byKey[key].Value()
	if p == nil {
		p = c.load(key)
		runtime.AddCleanup(p, func(key int) { delete(c.byKey, key) }, key)
	}
	return p.key
}

// Holding reads an entry again only while a local variable holds its page.
type Holding struct{ pages }

func (c *Holding) Render(key int) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	p := c.byKey[key].Value()
	if p == nil {
		return c.load(key).key
	}
	c.byKey[key].Value().hits++
	return p.key
}

func (c *Holding) Page(key int) any {
	c.mu.Lock()
	defer c.mu.Unlock()
	p := c.byKey[key].Value()
	if p == nil {
		p = c.load(key)
	}
	c.byKey[key].Value().hits++
	return p
}

// Pinning keeps every page alive: by a package-level variable, by a closure, or as part of itself.
type Pinning struct {
	pages
	counters []func() int
	slots    [2]page
}

var pinned sync.Map

func (c *Pinning) Render(key int) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	if entry, ok := c.byKey[key]; ok {
		return entry.Value().hits
	}
	switch p := c.load(key); key % 3 {
	case 0:
		pinned.Store(p, true)
	case 1:
		c.counters = append(c.counters, func() int { return p.hits })
	default:
		c.byKey[key] = weak.Make(&c.slots[1])
	}
	return 0
}

// Map forgets a value that nobody else holds.
type Map[K comparable, V any] struct{ entries sync.Map }

func (m *Map[K, V]) Set(key K, value *V) {
	entry := weak.Make(value)
	m.entries.Store(key, entry)
	runtime.AddCleanup(value, func(key K) {
		if entry.Value() != nil {
			panic("a weak pointer outlives its object")
		}
		m.entries.CompareAndDelete(key, entry)
	}, key)
}

func (m *Map[K, V]) Get(key K) (*V, bool) {
	stored, _ := m.entries.Load(key)
	entry, _ := stored.(weak.Pointer[V])
	value := entry.Value()
	return value, value != nil
}

func (m *Map[K, V]) Delete(key K) { m.entries.Delete(key) }
