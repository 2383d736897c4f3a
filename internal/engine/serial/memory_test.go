package serial

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// shelf holds one item, and does something further with each that it gives out.
type shelf struct {
	item   *int
	slots  [2]*int
	spare  []*int
	counts []int
	pool   sync.Pool
}

func checkShelf(t *testing.T, ops int, dispose func(*shelf, *int)) Memory {
	s, err := workload.Bind(subject.Spec[*shelf]{
		Model: oracle.Queue(0), New: func(subject.Env) *shelf { return new(shelf) },
		Ops: []subject.Op[*shelf]{{Name: "enqueue", Do: func(s *shelf, c subject.Call) oracle.Result {
			s.item = new(c.Value)
			c.Hand.Track(s.item)
			return oracle.Void()
		}}, {Name: "dequeue", Do: func(s *shelf, _ subject.Call) oracle.Result {
			dispose(s, s.item)
			s.item = nil
			return oracle.OK(true)
		}}}[:ops],
	})
	require.NoError(t, err)
	r := NewRunner(s)
	defer r.Close()
	return r.CheckMemory(Conditions{Env: subject.Env{Threads: 1}})
}

func TestWhatAnObjectKeeps(t *testing.T) {
	for name, c := range map[string]struct {
		dispose func(*shelf, *int)
		kind    result.Kind
		path    string
	}{
		"nothing":        {func(*shelf, *int) {}, "", ""},
		"spare capacity": {func(s *shelf, item *int) { s.spare = append(s.spare[:0], item)[:0] }, "", ""},
		"a pool":         {func(s *shelf, item *int) { s.pool.Put(item) }, "", ""},
		"a long history": {func(s *shelf, item *int) { s.counts = append(s.counts[max(len(s.counts)-5000, 0):], *item) }, "", ""},
		"the last item":  {func(s *shelf, item *int) { s.slots[1] = item }, result.Retained, "slots[1]"},
		"every number":   {func(s *shelf, item *int) { s.counts = append(s.counts, *item) }, result.Unbounded, "counts"},
	} {
		m := checkShelf(t, 2, c.dispose)
		assert.Equal(t, c.kind, m.Kind, name)
		assert.Equal(t, c.path, m.Path, name)
		assert.Empty(t, m.Unchecked, name)
	}
}

func TestAnObjectWithNoWayOutIsNotChecked(t *testing.T) {
	assert.Contains(t, checkShelf(t, 1, nil).Unchecked, "no way to remove")
	assert.Contains(t, checkShelf(t, 2, func(*shelf, *int) { panic("full") }).Unchecked, "do not keep passing")
}
