package hooks

import (
	"sync"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
)

// mapWrites is what a reader of a sync.Map can observe: the writes of each key, and the clears.
type mapWrites struct {
	keys    map[any]*moment
	cleared moment
}

var syncMaps = newTable[mapWrites]()

// Map stands for sync.Map. The real map holds the entries, and each call is one step.
type Map struct {
	label string
	m     *sync.Map
}

// OnSyncMap hooks the methods of m.
func OnSyncMap(label string, m *sync.Map) Map { return Map{label, m} }

// keyed is a call on one key. Its zero value stands for a call outside a run.
type keyed struct {
	t       *sched.Thread
	written *moment
}

func (m Map) step(method string) *sched.Thread {
	t := atom.Step(m.label, sched.Other, addressOf(m.m))
	if t != nil {
		say(t, method)
		relyOn(t)
	}
	return t
}

func (m Map) begin(method string, key any) keyed {
	t := m.step(method)
	if Key(key); t == nil {
		return keyed{}
	}
	writes := syncMaps.of(t, unsafe.Pointer(m.m))
	if writes.keys == nil {
		writes.keys = map[any]*moment{}
	}
	if writes.keys[key] == nil {
		writes.keys[key] = new(moment)
	}
	writes.cleared.precede(t)
	writes.keys[key].precede(t)
	return keyed{t, writes.keys[key]}
}

func (k keyed) end(wrote bool) {
	if k.t != nil && wrote {
		k.t.Changed(true)
		k.t.Release(unsafe.Pointer(k.written))
	}
}

// Load stands for the method.
func (m Map) Load(key any) (any, bool) {
	m.begin("Load", key)
	return m.m.Load(key)
}

// Store stands for the method.
func (m Map) Store(key, value any) {
	m.begin("Store", key).end(true)
	m.m.Store(key, value)
}

// Swap stands for the method.
func (m Map) Swap(key, value any) (any, bool) {
	m.begin("Swap", key).end(true)
	return m.m.Swap(key, value)
}

// LoadOrStore stands for the method.
func (m Map) LoadOrStore(key, value any) (any, bool) {
	call := m.begin("LoadOrStore", key)
	actual, loaded := m.m.LoadOrStore(key, value)
	call.end(!loaded)
	return actual, loaded
}

// Delete stands for the method.
func (m Map) Delete(key any) { m.remove("Delete", key) }

// LoadAndDelete stands for the method.
func (m Map) LoadAndDelete(key any) (any, bool) { return m.remove("LoadAndDelete", key) }

func (m Map) remove(method string, key any) (any, bool) {
	call := m.begin(method, key)
	value, loaded := m.m.LoadAndDelete(key)
	call.end(loaded)
	return value, loaded
}

// CompareAndSwap stands for the method.
func (m Map) CompareAndSwap(key, old, value any) bool {
	call := m.begin("CompareAndSwap", key)
	swapped := m.m.CompareAndSwap(key, old, value)
	call.end(swapped)
	return swapped
}

// CompareAndDelete stands for the method.
func (m Map) CompareAndDelete(key, old any) bool {
	call := m.begin("CompareAndDelete", key)
	deleted := m.m.CompareAndDelete(key, old)
	call.end(deleted)
	return deleted
}

// Clear stands for the method.
func (m Map) Clear() {
	if t := m.step("Clear"); t != nil {
		keyed{t, &syncMaps.of(t, unsafe.Pointer(m.m)).cleared}.end(true)
	}
	m.m.Clear()
}

// Range stands for the method. Like the real one, it sees no consistent snapshot.
func (m Map) Range(visit func(key, value any) bool) {
	if !Seeded() {
		m.m.Range(visit)
		return
	}
	if t := m.step("Range"); t != nil {
		// Missing a key observes its deletion.
		writes := syncMaps.of(t, unsafe.Pointer(m.m))
		writes.cleared.precede(t)
		for _, written := range writes.keys {
			written.precede(t)
		}
	}
	for _, e := range shuffled(m.m.Range) {
		m.begin("Range", e.key)
		if value, ok := m.m.Load(e.key); ok && !visit(e.key, value) {
			return
		}
	}
}
