package hooks

import (
	"cmp"
	"iter"
	"maps"
	"reflect"
	"slices"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/guest/shim/stable"
)

// ReadMap marks a read of a map.
func ReadMap[M ~map[K]V, K comparable, V any](label string, m M) M {
	access(label, sched.Read, wordOf(m), 1)
	return m
}

// WriteMap marks a write of a map that the caller makes.
func WriteMap[M ~map[K]V, K comparable, V any](label string, m M) M {
	access(label, sched.Write, wordOf(m), 1)
	return m
}

// Builtins has the built-in functions that change a map.
type Builtins[K comparable, V any] struct {
	label string
	m     map[K]V
}

// OnMap returns the built-in functions of m.
func OnMap[K comparable, V any](label string, m map[K]V) Builtins[K, V] {
	return Builtins[K, V]{label, m}
}

// Delete is delete.
func (b Builtins[K, V]) Delete(key K) { delete(WriteMap(b.label, b.m), key) }

// Clear is clear.
func (b Builtins[K, V]) Clear() { clear(WriteMap(b.label, b.m)) }

type entry[K comparable, V any] struct {
	rank  uint64
	key   K
	value V
}

// shuffled lists entries in an order that depends only on their keys and the schedule's seed.
func shuffled[K comparable, V any](all iter.Seq2[K, V]) []entry[K, V] {
	seed, _ := seededRandom()
	var entries []entry[K, V]
	for key, value := range all {
		entries = append(entries, entry[K, V]{stable.Of(seed, key, knownIdentity), key, value})
	}
	slices.SortFunc(entries, func(a, b entry[K, V]) int { return cmp.Compare(a.rank, b.rank) })
	return entries
}

// MapCursor steps through a map for a range statement.
type MapCursor[K comparable, V any] struct {
	Key   K
	Value V
	label string
	m     map[K]V
	// native is the runtime's own order, and left what remains of a seeded one.
	native *reflect.MapIter
	left   []entry[K, V]
	// began holds the entries that the map had at first.
	began []entry[K, V]
}

// RangeMap starts a range statement. The other results declare its variables.
func RangeMap[K comparable, V any](label string, m map[K]V) (cursor *MapCursor[K, V], key K, value V) {
	cursor = &MapCursor[K, V]{label: label, m: m}
	if Seeded() {
		cursor.left = shuffled(maps.All(ReadMap(label, m)))
		cursor.began = cursor.left
	} else {
		cursor.native = reflect.ValueOf(m).MapRange()
	}
	return cursor, key, value
}

// Next moves to the next entry, and reports whether there is one.
func (c *MapCursor[K, V]) Next() bool {
	if c.native != nil {
		if !c.native.Next() {
			return false
		}
		reflect.ValueOf(&c.Key).Elem().SetIterKey(c.native)
		reflect.ValueOf(&c.Value).Elem().SetIterValue(c.native)
		return true
	}
	for len(c.left) > 0 || c.findAdded() {
		next := c.left[0]
		c.left = c.left[1:]
		value, present := ReadMap(c.label, c.m)[next.key]
		if next.key != next.key { //nolint:gocritic // no lookup finds a NaN
			value, present = next.value, len(c.m) > 0
		}
		if present {
			c.Key, c.Value = next.key, value
			return true
		}
	}
	return false
}

// findAdded may go on, once, to the entries that were added during the range, as Go allows.
func (c *MapCursor[K, V]) findAdded() bool {
	t, began := sched.Current(), c.began
	if c.began = nil; t == nil || began == nil || len(c.m) <= len(began) || t.Choose(2) == 0 {
		return false
	}
	added := maps.Clone(ReadMap(c.label, c.m))
	for _, e := range began {
		delete(added, e.key)
	}
	c.left = shuffled(maps.All(added))
	return len(c.left) > 0
}

// mapsLabel serves package maps, whose generic functions cannot be methods of At.
const mapsLabel = "range@maps"

// MapsClone is maps.Clone.
func MapsClone[M ~map[K]V, K comparable, V any](label string, m M) M {
	return maps.Clone(ReadMap(label, m))
}

// MapsCopy is maps.Copy.
func MapsCopy[To ~map[K]V, From ~map[K]V, K comparable, V any](label string, to To, from From) {
	if len(ReadMap(label, from)) > 0 {
		maps.Copy(WriteMap(label, to), from)
	}
}

// MapsInsert is maps.Insert.
func MapsInsert[M ~map[K]V, K comparable, V any](label string, m M, entries iter.Seq2[K, V]) {
	for key, value := range entries {
		WriteMap(label, m)[Key(key)] = value
	}
}

// MapsAll is maps.All.
func MapsAll[M ~map[K]V, K comparable, V any](m M) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		cursor, _, _ := RangeMap(mapsLabel, m)
		for cursor.Next() {
			if !yield(cursor.Key, cursor.Value) {
				return
			}
		}
	}
}

// MapsKeys is maps.Keys.
func MapsKeys[M ~map[K]V, K comparable, V any](m M) iter.Seq[K] {
	return func(yield func(K) bool) { MapsAll(m)(func(key K, _ V) bool { return yield(key) }) }
}

// MapsValues is maps.Values.
func MapsValues[M ~map[K]V, K comparable, V any](m M) iter.Seq[V] {
	return func(yield func(V) bool) { MapsAll(m)(func(_ K, value V) bool { return yield(value) }) }
}

// MapsDeleteFunc is maps.DeleteFunc.
func MapsDeleteFunc[M ~map[K]V, K comparable, V any](m M, doomed func(K, V) bool) {
	for key, value := range MapsAll(m) {
		if doomed(key, value) {
			OnMap("write@maps", m).Delete(key)
		}
	}
}
