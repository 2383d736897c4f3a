package main

import (
	"encoding/binary"
	"fmt"
	"hash"
	"hash/fnv"
	"hash/maphash"
	"maps"
	"math/rand"
	randv2 "math/rand/v2"
	"slices"
	"sort"
	"sync"
)

// shared is what two threads pass to the standard library.
type shared struct {
	s []int
	m map[int]int
}

// expectConflict runs two functions together, with no lock and with one.
func expectConflict[T any](name string, create func() T, first, second func(T)) {
	expect(name, "race", func() any {
		v := create()
		return together(func() { first(v) }, func() { second(v) })
	})
	expect("locked "+name, "ok", func() any {
		var mu sync.Mutex
		v := create()
		return together(func() { mu.Lock(); first(v); mu.Unlock() }, func() { mu.Lock(); second(v); mu.Unlock() })
	})
}

func init() {
	create := func() shared { return shared{append(make([]int, 0, 8), 3, 1, 2), map[int]int{1: 1}} }
	write := func(v shared) { v.s[1], v.m[1] = 0, 0 }
	read := func(v shared) { id(v.s[0] + v.m[0]) }
	for name, reader := range map[string]func(shared){
		"slices.Contains":     func(v shared) { _ = slices.Contains(v.s, 9) },
		"slices.BinarySearch": func(v shared) { slices.BinarySearch(v.s, 9) },
		"slices.Clone":        func(v shared) { _ = slices.Clone[[]int](v.s) },
		"slices.Values":       func(v shared) { _ = slices.Collect(slices.Values(v.s)) },
		"slices.Backward":     func(v shared) { _ = maps.Collect(slices.Backward(v.s)) },
		"sort.SearchInts":     func(v shared) { sort.SearchInts(v.s, 9) },
		"sorting in order":    func(v shared) { sort.Ints(v.s[1:]) },
		"maps.Clone":          func(v shared) { _ = maps.Clone(v.m) },
		"maps.Copy from":      func(v shared) { maps.Copy(map[int]int{}, v.m) },
	} {
		expectConflict(name, create, reader, write)
		expect(name+" twice", "ok", func() any { v := create(); return twice(func() { reader(v) }) })
	}
	for name, writer := range map[string]func(shared){
		"slices.Insert":         func(v shared) { _ = slices.Insert(v.s, 0, 9) },
		"slices.Delete":         func(v shared) { _ = slices.Delete(v.s, 0, 1) },
		"slices.DeleteFunc":     func(v shared) { _ = slices.DeleteFunc(v.s, func(e int) bool { return e == 3 }) },
		"slices.Replace":        func(v shared) { _ = slices.Replace(v.s, 0, 1, 9) },
		"slices.AppendSeq":      func(v shared) { _ = slices.AppendSeq(v.s[:0], slices.Values([]int{9})) },
		"maps.Insert":           func(v shared) { maps.Insert(v.m, slices.All([]int{9})) },
		"slices.Reverse":        func(v shared) { slices.Reverse(v.s) },
		"slices.Sort":           func(v shared) { slices.Sort(v.s) },
		"sort.Slice":            func(v shared) { sort.Slice(v.s, func(i, j int) bool { return v.s[i] < v.s[j] }) },
		"slices.SortStableFunc": func(v shared) { slices.SortStableFunc(v.s, func(a, b int) int { return a - b }) },
		"maps.Copy to":          func(v shared) { maps.Copy(v.m, map[int]int{2: 2}) },
	} {
		expectConflict(name, create, writer, read)
	}
	expect("elements that package slices leaves alone", "ok", func() any {
		v := create()
		return together(func() { _ = slices.Index(v.s, 3) }, func() { _ = slices.Delete(slices.Insert(v.s, 1, 9), 1, 2) })
	})
	expect("other forms of call", "[true true] [3 2 1 1 2]", func() (result any) {
		s, contains := []int{1, 2}, slices.Contains[[]int]
		pair := func() ([]int, int) { return s, 2 }
		found := []bool{contains(s, 1), slices.Contains(pair())}
		s = (slices.Insert[[]int, int])(
			s, 0,
			[]int{3, 2, 1}...,
		)
		defer slices.Reverse(s)
		return fmt.Sprint(found, s)
	})
	expect("results of package slices", "[1 3 4] 1 true 3 false 2", func() any {
		s := slices.DeleteFunc([]int{4, 2, 3, 2, 1}, func(e int) bool { return e == 2 })
		slices.Sort(s)
		i, found := slices.BinarySearch(s, 3)
		j, beyond := slices.BinarySearch(s, 5)
		return fmt.Sprint(s, i, found, j, beyond, slices.Index(s, 4))
	})
}

// lockedSource makes a rand.Rand safe to share.
type lockedSource struct {
	sync.Mutex
	rand.Source
}

func (s *lockedSource) Int63() int64 {
	s.Lock()
	defer s.Unlock()
	return s.Source.Int63()
}

func init() {
	draw := func(r *rand.Rand) { r.Intn(2) }
	expectConflict("generator", func() *rand.Rand { return rand.New(rand.NewSource(1)) }, draw, draw)
	drawV2 := func(r *randv2.Rand) { r.IntN(2) }
	expectConflict("generator of v2", func() *randv2.Rand { return randv2.New(randv2.NewPCG(1, 2)) }, drawV2, drawV2)
	expect("generator on a locked source", "ok", func() any {
		r := rand.New(&lockedSource{Source: rand.NewSource(1)})
		return twice(func() { draw(r) })
	})

	feed := func(h hash.Hash32) { h.Write([]byte("key")) }
	expectConflict("hasher", fnv.New32a, feed, feed)
	expect("a hasher each", "ok", func() any { return twice(func() { feed(fnv.New32a()) }) })
	expectConflict("maphash.Hash", func() *maphash.Hash { return new(maphash.Hash) },
		func(h *maphash.Hash) { h.WriteString("key") }, func(h *maphash.Hash) { h.Sum64() })

	expectConflict("byte order", func() []byte { return make([]byte, 8) },
		func(b []byte) { binary.BigEndian.PutUint16(b[6:], 1) }, func(b []byte) { binary.NativeEndian.Uint64(b) })
	expect("neighbouring words", "ok", func() any {
		b := make([]byte, 8)
		return together(func() { binary.LittleEndian.PutUint32(b, 1) }, func() { binary.LittleEndian.Uint32(b[4:]) })
	})
}
