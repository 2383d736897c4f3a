package memory_test

import (
	"context"
	"errors"
	"os"
	"reflect"
	"strings"
	"sync"
	stdatomic "sync/atomic"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/internal/engine/memory"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
)

func atlasOf(root any) *memory.Atlas {
	a := memory.NewAtlas(new(sched.Heap))
	a.Root(root)
	return a
}

type shard struct {
	mu    sync.Mutex
	count stdatomic.Int64
}

type subject struct {
	head, tail atomic.Pointer[node]
	items      []int
	grid       [2][2]shard
	shards     []*shard
	ready      *sync.Cond
	table      map[string]int
}

func TestPlaces(t *testing.T) {
	nodes, lock := chain(3), new(sync.Mutex)
	s := &subject{items: make([]int, 4), shards: []*shard{{}, {}}, ready: sync.NewCond(lock), table: map[string]int{}}
	s.head.Init(nodes[0])
	s.tail.Init(nodes[2])
	a := atlasOf(&struct{ held *subject }{s})
	for want, addr := range map[string]unsafe.Pointer{
		"head":             unsafe.Pointer(s),
		"tail":             unsafe.Pointer(&s.tail),
		"items[2]":         unsafe.Pointer(&s.items[2]),
		"grid[1][0].count": unsafe.Pointer(&s.grid[1][0].count),
		"shards[1].mu":     unsafe.Pointer(s.shards[1]),
		"ready":            unsafe.Pointer(s.ready),
		"ready.L":          unsafe.Pointer(lock),
		"table":            reflect.ValueOf(s.table).UnsafePointer(),
		"n1.next":          unsafe.Pointer(&nodes[1].next),
		"n2.value":         unsafe.Pointer(nodes[2]),
		"v0":               unsafe.Pointer(new(int)),
	} {
		assert.Equal(t, want, a.Place(addr, nil))
	}
	assert.Equal(t, "n2", a.Place(unsafe.Pointer(nodes[2]), node{}))
}

func TestObjectsLearntLate(t *testing.T) {
	s := new(struct {
		top   unsafe.Pointer
		items []int
	})
	a, nodes := atlasOf(s), chain(2)
	s.top = unsafe.Pointer(nodes[0])
	assert.Equal(t, "n0", a.Format(s.top))
	assert.False(t, a.Knows(unsafe.Pointer(nodes[1])))

	a.Learn(nil, nodes[0])
	assert.Equal(t, "n0.next", a.Place(unsafe.Pointer(&nodes[0].next), nil), "the type is new, the name is not")
	assert.Equal(t, "n1", a.Format(nodes[1]))
	assert.Equal(t, "n1+1", a.Format(unsafe.Add(unsafe.Pointer(nodes[1]), 1)))

	told, untold := make([]int, 2), make([]int, 4)
	a.Learn(unsafe.Pointer(&s.items), told)
	s.items = untold
	a.Refresh()
	assert.Equal(t, "items[1]", a.Place(unsafe.Pointer(&told[1]), nil))
	assert.Equal(t, "items[3]", a.Place(unsafe.Pointer(&untold[3]), nil))
}

var registry struct{ hits, misses int }

func TestAGlobalGoesByItsName(t *testing.T) {
	a := atlasOf(nil)
	a.Learn(nil, memory.Global{Name: "registry", Pointer: &registry})
	assert.Equal(t, "registry.hits", a.Place(unsafe.Pointer(&registry.hits), 0))
	assert.Equal(t, "registry.misses", a.Place(unsafe.Pointer(&registry.misses), 0))
}

type treacherous int

func (treacherous) String() string { panic("the code under test was run") }

func TestFormat(t *testing.T) {
	n := new(node)
	s := &struct {
		first *node
		size  int
	}{first: n}
	a := atlasOf(s)
	for want, value := range map[string]any{
		"nil":                         (*node)(nil),
		"-3":                          -3,
		"7":                           treacherous(7),
		"1.5s":                        1500 * time.Millisecond,
		"n0(marked)":                  sched.Stamped{Pointer: n, Stamp: true},
		"n0":                          sched.Stamped{Pointer: n, Stamp: false},
		"n0#4":                        sched.Stamped{Pointer: n, Stamp: 4},
		"&size":                       &s.size,
		"{0 nil}":                     node{},
		"[len 2]":                     []int{1, 2},
		"[0 0 0 0 0 0 0 0 …]":         [100]int{},
		`"\x1b[2J"`:                   "\x1b[2J",
		`"aaaaaaaaaaaaaaaaaaaaaaaa…"`: strings.Repeat("a", 100),
	} {
		assert.Equal(t, want, a.Format(value))
	}
}

type markedNode struct {
	key  int
	next atomic.Markable[markedNode]
}

type hazardRecord struct {
	guards []atomic.Pointer[markedNode]
	active stdatomic.Bool
}

func TestDraw(t *testing.T) {
	first, second := &markedNode{key: 1}, &markedNode{key: 2}
	first.next.Init(second, true)
	record := &hazardRecord{guards: make([]atomic.Pointer[markedNode], 2)}
	record.guards[1].Init(second)
	record.active.Store(true)
	s := new(struct {
		head    *markedNode
		spare   atomic.Tagged[markedNode]
		records stdatomic.Pointer[hazardRecord]
		sizes   []int
	})
	s.head, s.sizes = first, []int{4, 5}
	s.records.Store(record)
	a := atlasOf(s)
	a.Edit(func() { second.next.Init(first, false) })

	assert.Equal(t, result.Picture{
		Roots:  []result.Link{{Name: "head", To: "n0"}, {Name: "spare", Tag: "0"}, {Name: "records", To: "r0"}},
		Fields: []string{"sizes=[4 5]"},
		Nodes: []result.Node{
			{Name: "n0", Type: "markedNode", Fields: []string{"key=1"}, Links: []result.Link{{Name: "next", To: "n1", Marked: true}}},
			{Name: "n1", Type: "markedNode", Fields: []string{"key=2"}, Links: []result.Link{{Name: "next", To: "n0", Edited: true}}},
			{Name: "r0", Type: "hazardRecord", Fields: []string{"active=true"}, Links: []result.Link{{Name: "guards[1]", To: "n1"}}},
		},
	}, a.Draw())

	second.next.Init(nil, false)
	assert.False(t, a.Draw().Nodes[1].Links[0].Edited, "the subject has overwritten the edit")
}

func TestDrawKeepsToWhatIsNearARoot(t *testing.T) {
	nodes := chain(10_000)
	picture := atlasOf(&struct{ head, hare *node }{nodes[0], nodes[5000]}).Draw()
	require.Len(t, picture.Nodes, 48)
	assert.True(t, picture.More)
	assert.Equal(t, "n0", picture.Nodes[0].Name)
	assert.Equal(t, "n5000", picture.Nodes[24].Name)
}

func TestAnyTypeIsSafe(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var syncMap sync.Map
	syncMap.Store(1, 2)
	roots := append(tangles(), nil, 0, "text", struct{}{}, &struct{}{}, (*node)(nil), []struct{}{{}}, [0]*node{},
		func() {}, make(chan int), t, os.Stdout, ctx, errors.New("no"), time.Now(), reflect.ValueOf(1), &syncMap,
		new(sync.Pool), new(sync.WaitGroup), new(stdatomic.Value), new(atomic.Linked[[]int]), new(atomic.Plain[struct{}]),
		new(atomic.Plain[atomic.Int]), map[any]any{1: 2, "a": nil, [1]int{}: t, 1.5: 1i}, make([]*node, 1<<20),
		unsafe.Pointer(new(int)), uintptr(8), new([1 << 16]shard), new([1 << 10][1 << 10]*node), treacherous(1))
	for _, value := range roots {
		for _, root := range []any{value, &struct{ a, b any }{value, value}} {
			a := atlasOf(root)
			a.Learn(nil, root)
			a.Edit(a.Refresh)
			assert.NotContains(t, a.Format(root), "0x", "%T", value)
			assert.LessOrEqual(t, len(a.Draw().Nodes), 48)
			new(memory.Walker).Reach(root, func(unsafe.Pointer) bool { return true })
		}
	}
}
