package memory_test

import (
	stdatomic "sync/atomic"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/internal/engine/memory"
	"github.com/chaos/chaos/internal/engine/sched"
)

type node struct {
	value int
	next  atomic.Pointer[node]
}

func chain(n int) []*node {
	nodes := make([]*node, n)
	for i := range nodes {
		if nodes[i] = (&node{value: i}); i > 0 {
			nodes[i-1].next.Init(nodes[i])
		}
	}
	return nodes
}

// visits returns how often Reach visits each address.
func visits(w *memory.Walker, root any) map[unsafe.Pointer]int {
	counts := map[unsafe.Pointer]int{}
	w.Reach(root, func(p unsafe.Pointer) bool {
		counts[p]++
		return true
	})
	return counts
}

func TestReachLooksIntoEveryContainer(t *testing.T) {
	holders := map[string]func(*node) any{
		"the root itself":  func(n *node) any { return n },
		"unexported field": func(n *node) any { return struct{ a, hidden *node }{nil, n} },
		"array":            func(n *node) any { return &[3]*node{2: n} },
		"nested slices":    func(n *node) any { return [][]*node{nil, {nil, n}} },
		"map value":        func(n *node) any { return &struct{ m map[int]*node }{map[int]*node{1: n}} },
		"map key":          func(n *node) any { return map[*node]bool{n: true} },
		"boxed struct":     func(n *node) any { return &struct{ i any }{struct{ x, n *node }{n: n}} },
		"plain":            func(n *node) any { return with(func(p *atomic.Plain[*node]) { p.Init(n) }) },
		"stamped":          func(n *node) any { return with(func(p *atomic.Markable[node]) { p.Init(n, true) }) },
		"standard pointer": func(n *node) any { return with(func(p *stdatomic.Pointer[node]) { p.Store(n) }) },
		"standard value":   func(n *node) any { return with(func(p *stdatomic.Value) { p.Store(n) }) },
		"linked": func(n *node) any {
			return with(func(p *atomic.Linked[*node]) { p.StoreConditional("", atomic.Reservation[*node]{}, n) })
		},
	}
	var w memory.Walker
	for name, hold := range holders {
		nodes := chain(3)
		counts := visits(&w, hold(nodes[1]))
		assert.Equal(t, []int{0, 1, 1},
			[]int{counts[unsafe.Pointer(nodes[0])], counts[unsafe.Pointer(nodes[1])], counts[unsafe.Pointer(nodes[2])]}, name)
	}
}

func with[T any](prepare func(*T)) *T {
	value := new(T)
	prepare(value)
	return value
}

func TestReachStopsWhereItIsTold(t *testing.T) {
	nodes := chain(4)
	var seen []int
	new(memory.Walker).Reach(nodes[0], func(p unsafe.Pointer) bool {
		seen = append(seen, (*node)(p).value)
		return (*node)(p).value < 2
	})
	assert.Equal(t, []int{0, 1, 2}, seen)
}

func TestReachLeavesOut(t *testing.T) {
	n := new(node)
	for name, root := range map[string]any{
		"nil":             nil,
		"beyond a length": []*node{nil, n}[:1],
		"the scheduler":   &struct{ t *sched.Thread }{&sched.Thread{Seen: []unsafe.Pointer{unsafe.Pointer(n)}}},
	} {
		assert.NotContains(t, visits(new(memory.Walker), root), unsafe.Pointer(n), name)
	}
}

func TestReachGoesThroughAnUnsafePointerOnlyWithAType(t *testing.T) {
	type both struct {
		raw   unsafe.Pointer
		typed *node
	}
	nodes := chain(2)
	first, second := unsafe.Pointer(nodes[0]), unsafe.Pointer(nodes[1])
	assert.Equal(t, map[unsafe.Pointer]int{first: 1}, visits(new(memory.Walker), both{raw: first}))
	assert.Equal(t, map[unsafe.Pointer]int{first: 1, second: 1}, visits(new(memory.Walker), both{first, nodes[0]}))
}

type (
	selfSlice []selfSlice
	selfMap   map[int]selfMap
)

// tangles returns values that refer to themselves in each way that Go allows.
func tangles() []any {
	ring := chain(3)
	ring[2].next.Init(ring[0])
	slice, table, boxed := make(selfSlice, 1), selfMap{}, new(any)
	slice[0], table[0], *boxed = slice, table, boxed
	return []any{ring[0], slice, table, boxed}
}

func TestReachEndsOnCycles(t *testing.T) {
	for i, root := range tangles() {
		assert.Len(t, visits(new(memory.Walker), root), []int{3, 0, 0, 1}[i])
	}
}

func TestReachOrdersMapsByContent(t *testing.T) {
	table := map[*node]bool{}
	for value := range 50 {
		table[&node{value: value * 7 % 50}] = true
	}
	var seen []int
	new(memory.Walker).Reach(table, func(p unsafe.Pointer) bool {
		seen = append(seen, (*node)(p).value)
		return false
	})
	assert.Len(t, seen, 50)
	assert.IsIncreasing(t, seen)
}

func TestReachAllocatesNothingOnceWarm(t *testing.T) {
	var w memory.Walker
	root := &struct{ nodes []*node }{chain(8)}
	assert.Zero(t, testing.AllocsPerRun(10, func() { w.Reach(root, func(unsafe.Pointer) bool { return true }) }))
}

func BenchmarkReach(b *testing.B) {
	var w memory.Walker
	root := chain(10)[0]
	for b.Loop() {
		w.Reach(root, func(unsafe.Pointer) bool { return true })
	}
}
