package fingerprint

import (
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
)

type cell struct {
	value int
	next  atomic.Pointer[cell]
}

func chain(values ...int) (head *cell) {
	for _, value := range values {
		c := &cell{value: value}
		c.next.Store(head)
		head = c
	}
	return head
}

func hashOf(root any) (hash uint64, obstacle string) {
	g := &New(nil, nil).graph
	g.boxed(&root)
	g.finish()
	return g.hash, g.obstacle
}

func TestHeapsHashAlikeOnlyIfTheyHaveOneShapeAndContent(t *testing.T) {
	heaps := []func() any{
		func() any { return chain(1, 2) },
		func() any { return chain(2, 1) },
		func() any { return [2]*cell{chain(1), chain(1)} },
		func() any { c := chain(1); return [2]*cell{c, c} },
		func() any { s := []int{0, 0}; return []any{&s[0], s} },
		func() any { s := []int{0, 0}; return []any{&s[1], s} },
		func() any { return []int{1, 2}[:1] },
		func() any { return []int{1, 3}[:1] },
		func() any { return map[string]*cell{"a": chain(1), "b": chain(2), "c": nil} },
		func() any { return map[string]*cell{"a": chain(2), "b": chain(1), "c": nil} },
		func() any { c := chain(1, 1); return []any{map[unsafe.Pointer]int{unsafe.Pointer(c): 1}, c} },
		func() any {
			c := chain(1, 1)
			return []any{map[unsafe.Pointer]int{unsafe.Pointer(c.next.Load()): 1}, c}
		},
		func() any { return []any{1, chain} },
		func() any { return []any{uint(1), chain} },
	}
	seen := map[uint64]int{}
	for i, build := range heaps {
		hash, obstacle := hashOf(build())
		again, _ := hashOf(build())
		assert.Empty(t, obstacle, i)
		assert.Equal(t, hash, again, i)
		assert.NotContains(t, seen, hash, i)
		seen[hash] = i
	}
}

func TestWhatCannotBeSeenIntoIsAnObstacle(t *testing.T) {
	count := 0
	for want, root := range map[string]any{
		"closure": func() { count++ }, "channel": make(chan int), "unsafe": unsafe.Pointer(&count),
		"keys": map[*int]bool{&count: true}, "large": chain(make([]int, maxObjects+1)...),
	} {
		_, obstacle := hashOf(root)
		assert.Contains(t, obstacle, want)
	}
}
