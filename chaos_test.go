package chaos_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos"
	"github.com/chaos/chaos/oracle"
)

// Queue is the subject of the example in the package comment.
type Queue struct {
	mu    sync.Mutex
	items []int
}

func NewQueue() *Queue { return new(Queue) }

func (q *Queue) Enqueue(item int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.items = append(q.items, item)
}

func (q *Queue) Dequeue() (int, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.dequeueUnlocked()
}

func (q *Queue) dequeueUnlocked() (item int, ok bool) {
	if len(q.items) == 0 {
		return 0, false
	}
	item, q.items = q.items[0], q.items[1:]
	return item, true
}

func queueSpec(dequeue func(*Queue) (int, bool)) chaos.Spec[*Queue] {
	return chaos.Spec[*Queue]{
		Model: oracle.Queue(0),
		New:   func(chaos.Env) *Queue { return NewQueue() },
		Ops: []chaos.Op[*Queue]{
			{Name: "enqueue", Do: func(q *Queue, c chaos.Call) oracle.Result {
				q.Enqueue(c.Value)
				return oracle.Void()
			}},
			{Name: "dequeue", Do: func(q *Queue, _ chaos.Call) oracle.Result { return oracle.Pair(dequeue(q)) }},
		},
	}
}

// witness keeps a check's failure to itself.
type witness struct {
	testing.TB
	failure string
}

func (w *witness) Errorf(format string, args ...any) { w.failure += fmt.Sprintf(format, args...) }

func TestASoundSubjectPasses(t *testing.T) {
	t.Parallel()
	chaos.Check(t, queueSpec((*Queue).Dequeue), chaos.Schedules(300))
}

func TestAFailureShowsItsLinesAndHowToRerunIt(t *testing.T) {
	t.Parallel()
	w := &witness{TB: t}
	chaos.Check(w, queueSpec((*Queue).dequeueUnlocked), chaos.Seed(7))
	assert.Contains(t, w.failure, "data race")
	assert.Regexp(t, `chaos_test\.go:\d+`, w.failure)
	assert.Contains(t, w.failure, "chaos test --seed 7 ")
	assert.Contains(t, w.failure, "-run '^"+t.Name()+"$'")
}

func TestASearchThatProvesNothingFails(t *testing.T) {
	t.Parallel()
	w := &witness{TB: t}
	chaos.Check(w, queueSpec((*Queue).Dequeue), chaos.Schedules(20), chaos.Faults(chaos.Fault{Do: chaos.Kill, Hit: 1000}))
	assert.Contains(t, w.failure, "INCONCLUSIVE")
}

func TestAKillRefutesALockFreeClaim(t *testing.T) {
	t.Parallel()
	spec := queueSpec((*Queue).Dequeue)
	spec.Claim = oracle.LockFree
	chaos.Check(t, spec, chaos.Program("enqueue 1", "dequeue"), chaos.Faults(chaos.Fault{Do: chaos.Kill}), chaos.Expect(oracle.Progress))
}
