package main

import (
	"container/list"
	"errors"
	"sync"
	"sync/atomic"
)

type record struct {
	a, b  int
	small [2]byte
	next  *record
	any   any
	err   error
	mu    sync.Mutex
}

func (r *record) lock() int   { r.mu.Lock(); return 0 }
func (r *record) unlock() int { r.mu.Unlock(); return 0 }
func (r *record) pair() (int, error) {
	return r.lock(), errors.New("")
}

type part struct{ a int }

func (p part) get() int { return p.a }

var tally int

//go:norace
func unchecked(r *record) { r.a++ }

func id(n int) int { return n }

func init() {
	racy := map[string]func(r *record, s []int, m map[int]int){}
	racy["field"] = func(r *record, _ []int, _ map[int]int) { r.a = 1 }
	racy["increment"] = func(r *record, _ []int, _ map[int]int) { r.a++ }
	racy["converted"] = func(r *record, _ []int, _ map[int]int) { r.any = id(1) }
	racy["sum of a call"] = func(r *record, _ []int, _ map[int]int) { r.a += id(1) }
	racy["two results"] = func(r *record, _ []int, _ map[int]int) { r.a, r.err = new(record).pair() }
	racy["element"] = func(_ *record, s []int, _ map[int]int) { s[id(0)] = id(1) }
	racy["append"] = func(_ *record, s []int, _ map[int]int) { _ = append(s[:0], 1) }
	racy["copy"] = func(_ *record, s []int, _ map[int]int) { copy(s, []int{1}) }
	racy["clear"] = func(_ *record, s []int, _ map[int]int) { clear(s) }
	racy["map"] = func(_ *record, _ []int, m map[int]int) { m[1] = id(1) }
	racy["delete"] = func(_ *record, _ []int, m map[int]int) { delete(m, 1) }
	racy["global"] = func(*record, []int, map[int]int) { tally++ }
	for name, write := range racy {
		expect("write of "+name, "race", func() any {
			r, s, m := new(record), make([]int, 2), map[int]int{}
			return twice(func() { write(r, s, m) })
		})
		expect("locked write of "+name, "ok", func() any {
			r, s, m := new(record), make([]int, 2), map[int]int{}
			return twice(func() { r.lock(); write(r, s, m); r.unlock() })
		})
	}
	expect("captured variable", "race", func() any { n := 0; return twice(func() { n++ }) })
	expect("read before a call", "race", func() any {
		r := new(record)
		return together(func() { r.a = 1 }, func() { id(r.a + id(1)) })
	})
	expect("range over a slice", "race", func() any {
		s := []int{1, 2}
		return together(func() { s[1] = 1 }, func() {
			for _, v := range s {
				id(v)
			}
		})
	})
	expect("read of a map", "race", func() any {
		m := map[int]int{}
		return together(func() { m[1] = 1 }, func() { id(m[id(2)]) })
	})
	expect("plain read of an atomic", "race", func() any {
		n := new(int32)
		return together(func() { atomic.AddInt32(n, 1) }, func() { id(int(*n)) })
	})
	expect("list", "race", func() any { l := list.New(); return twice(func() { l.PushBack(1) }) })

	expect("neighbours", "ok", func() any {
		r := new(record)
		return together(func() { r.a, r.small[0] = 1, 1 }, func() { (*r).b, r.small[1] = 1, 1 })
	})
	expect("accesses that follow the call which locks", "ok", func() any {
		r, m := new(record), map[int]int{}
		return twice(func() {
			r.a = r.a + r.lock()
			r.unlock()
			r.a += r.lock()
			r.unlock()
			r.any = r.lock()
			r.unlock()
			m[r.a] = r.lock()
			r.unlock()
			r.a, r.err = r.pair()
			defer r.unlock()
			defer delete(m, 0)
		})
	})
	expect("operands that are not read", "ok", func() any {
		r, s, whole := new(record), []int{1}, &struct {
			part
			b int
		}{}
		return together(func() { r.small[0], r.a, s[0], whole.b = 1, 1, 1, 1 }, func() {
			for range r.small {
			}
			for i := range s {
				id(i + len(r.small[:]) + whole.get())
			}
			if p := &r.a; p == nil && r.a > 0 {
				id(r.a)
			}
		})
	})
	expect("length of a list that is reordered", "ok", func() any {
		l := list.New()
		first := l.PushBack(1)
		l.PushBack(2)
		return together(func() { l.Len() }, func() { l.MoveToBack(first) })
	})
	expect("go:norace", "ok", func() any { r := new(record); return twice(func() { unchecked(r) }) })
	expect("loop variables", "ok", func() any {
		var wg sync.WaitGroup
		for _, v := range []int{1, 2} {
			wg.Go(func() { v++ })
		}
		wg.Wait()
		return "ok"
	})
	expect("loop with no primitive", "endless", func() any {
		for {
		}
	})
	expect("goto with no primitive", "endless", func() any {
	again:
		goto again
	})
}
