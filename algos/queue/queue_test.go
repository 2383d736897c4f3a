package queue_test

import (
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/algos/hazard"
	"github.com/chaos/chaos/algos/queue"
)

const pairs, items = 3, 1000

// requireFIFO runs producers against consumers on real goroutines. Every item
// must arrive once, and each consumer must see each producer's items in order.
func requireFIFO(t *testing.T, put func(thread, value int), take func(thread int) (int, bool)) {
	t.Helper()
	received := make([][]int, pairs)
	var wg sync.WaitGroup
	for pair := range pairs {
		wg.Go(func() {
			for i := range items {
				put(pair, pair*items+i)
			}
		})
		wg.Go(func() {
			for len(received[pair]) < items {
				if value, ok := take(pairs + pair); ok {
					received[pair] = append(received[pair], value)
				} else {
					runtime.Gosched()
				}
			}
		})
	}
	wg.Wait()

	for _, values := range received {
		var least [pairs]int
		for _, value := range values {
			require.GreaterOrEqual(t, value, least[value/items])
			least[value/items] = value + 1
		}
	}
	for want, value := range slices.Sorted(slices.Values(slices.Concat(received...))) {
		require.Equal(t, want, value)
	}
}

func TestGarbageCollectedQueues(t *testing.T) {
	for name, q := range map[string]interface {
		Enqueue(int)
		Dequeue() (int, bool)
	}{"michael-scott": queue.NewMichaelScott[int](), "no-helping": queue.NewNoHelping[int]()} {
		t.Run(name, func(t *testing.T) {
			requireFIFO(t, func(_, value int) { q.Enqueue(value) }, func(int) (int, bool) { return q.Dequeue() })
			_, ok := q.Dequeue()
			assert.False(t, ok)
		})
	}
}

func TestHazard(t *testing.T) {
	q := queue.NewHazard[int](hazard.Config{Threads: 2 * pairs, Slots: queue.HazardSlots, Threshold: 2})
	requireFIFO(t, q.Enqueue, q.Dequeue)
	_, ok := q.Dequeue(0)
	assert.False(t, ok)
}

func TestSynchronous(t *testing.T) {
	q := queue.NewSynchronous[int]()
	requireFIFO(t, func(_, value int) { q.Put(value) }, func(int) (int, bool) { return q.Take(), true })
}

func TestSharedHeadTailLosesItemsEvenOnOneThread(t *testing.T) {
	q := queue.NewSharedHeadTail[string]()
	q.Enqueue("lost")
	_, ok := q.Dequeue()
	assert.False(t, ok)
}
