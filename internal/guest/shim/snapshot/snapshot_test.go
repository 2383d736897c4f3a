package snapshot

import (
	"container/list"
	"log"
	"reflect"
	"sync"
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/internal/guest/shim"
)

type node struct {
	value int
	next  *node
}

type state struct {
	mu     sync.Mutex
	ring   *node
	spare  []int
	table  map[string][]*node
	boxed  any
	head   atomic.Pointer[node]
	erased unsafe.Pointer
	recent list.List
	logger *log.Logger
}

func TestMain(m *testing.M) {
	shim.Register(reflect.TypeFor[node]().PkgPath())
	m.Run()
}

func newState() *state {
	s := &state{ring: new(node), spare: make([]int, 0, 1), table: map[string][]*node{"k": {{}}}, boxed: node{next: new(node)}}
	s.ring.next = s.ring
	s.head.Store(new(node))
	s.recent.PushBack(1)
	return s
}

func TestRestoreUndoesEveryChange(t *testing.T) {
	s, hiddenNode := newState(), new(node)
	s.erased = unsafe.Pointer(hiddenNode)
	Reveal(s.erased, hiddenNode)
	var saved Snapshot
	saved.Save(s)

	s.ring.next.value, s.ring.next = 1, nil
	s.spare = append(s.spare, 1)
	s.table["k"][0].value, s.table["new"], s.table = 1, nil, nil
	s.boxed.(node).next.value = 1
	s.head.Swap(nil).value = 1
	hiddenNode.value, s.erased = 1, nil
	s.recent.Front().Value = 2
	s.recent.PushBack(3)
	saved.Save(s)
	saved.Restore()

	want := newState()
	want.erased = unsafe.Pointer(hiddenNode)
	assert.Equal(t, new(node), s.head.Swap(want.head.Load()))
	assert.Equal(t, want, s)
	assert.Equal(t, []int{0}, s.spare[:1])
	assert.Zero(t, hiddenNode.value)
}

func TestTheOldestCopyWins(t *testing.T) {
	n := new(node)
	var saved Snapshot
	saved.Save(&n.value)
	n.value = 1
	saved.Save(n)
	saved.Restore()
	assert.Zero(t, n.value)
}

func TestLocksAndForeignObjectsAreLeftAlone(t *testing.T) {
	s := &state{logger: log.New(nil, "before", 0)}
	var saved Snapshot
	saved.Save(s)
	s.mu.Lock()
	s.logger.SetPrefix("after")
	saved.Restore()
	assert.False(t, s.mu.TryLock())
	assert.Equal(t, "after", s.logger.Prefix())
}
