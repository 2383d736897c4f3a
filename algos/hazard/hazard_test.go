package hazard_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/algos/hazard"
	"github.com/chaos/chaos/faults/atomic"
)

type node struct{ value int }

func newDomain(threshold int) *hazard.Domain[node] {
	return hazard.New[node](hazard.Config{Threads: 3, Slots: 2, Threshold: threshold})
}

// freed relies on the heap handing out the latest freed node first.
func freed(d *hazard.Domain[node], n *node) bool { return d.Heap.Allocate("probe") == n }

func TestANodeIsFreedOnlyOnceNoSlotHoldsIt(t *testing.T) {
	for slot := range 2 {
		d := newDomain(1)
		first, second, writer := d.Thread(0), d.Thread(1), d.Thread(2)
		n := d.Heap.Allocate("allocate")
		first.Acquire().Publish("publish", slot, n)
		second.Acquire().Publish("publish", slot, n)

		writer.Retire(n)
		assert.False(t, freed(d, n))
		first.Release()
		writer.Scan()
		assert.False(t, freed(d, n), "the second reader still protects it")
		second.Release()
		writer.Scan()
		assert.True(t, freed(d, n))
	}
}

func TestScanningWaitsForTheThreshold(t *testing.T) {
	d := newDomain(3)
	var sizes []int
	for range 4 {
		d.Thread(0).Retire(d.Heap.Allocate("allocate"))
		sizes = append(sizes, d.Size())
	}
	assert.Equal(t, []int{1, 2, 0, 1}, sizes)
}

func TestAReleasedRecordIsReusedAndAnAbandonedOneIsNot(t *testing.T) {
	d := newDomain(1)
	first := d.Thread(0).Acquire()
	d.Thread(0).Release()
	assert.Same(t, first, d.Thread(1).Acquire())

	assert.True(t, d.Thread(1).CanAbandon())
	d.Thread(1).Abandon()
	assert.False(t, d.Thread(1).CanAbandon())
	d.Thread(1).Release()
	assert.NotSame(t, first, d.Thread(1).Acquire())
	assert.False(t, d.Thread(1).CanAbandon(), "a thread abandons one record at most")
}

func TestAdoptionUndoesThePenalty(t *testing.T) {
	d := newDomain(10)
	dead, survivor := d.Thread(0), d.Thread(1)
	abandoned, held := d.Heap.Allocate("allocate"), d.Heap.Allocate("allocate")
	dead.Acquire().Publish("publish", 0, abandoned)
	dead.Abandon()
	dead.Acquire().Publish("publish", 1, held)
	dead.Retire(d.Heap.Allocate("allocate"))
	survivor.Retire(abandoned)
	survivor.Retire(held)
	survivor.Scan()

	records, pinned := dead.Penalty()
	assert.Equal(t, []int{2, 3}, []int{records, pinned})
	records, pinned = survivor.Penalty()
	assert.Equal(t, []int{0, 0}, []int{records, pinned}, "what the dead thread pins is its own penalty")

	survivor.Adopt(dead)
	records, pinned = dead.Penalty()
	assert.Equal(t, []int{0, 0}, []int{records, pinned})
	assert.Equal(t, 2, d.Size(), "only the two records are left")
}

func TestGoroutinesNeverSeeAProtectedNodeReused(t *testing.T) {
	const threads, rounds = 4, 2000
	d := hazard.New[node](hazard.Config{Threads: threads, Slots: 1, Threshold: 1})
	var shared atomic.Pointer[node]
	shared.Init(d.Heap.Allocate("allocate"))

	var group sync.WaitGroup
	for thread := range threads {
		group.Go(func() {
			me := d.Thread(thread)
			for round := range rounds {
				seen := me.Acquire().Protect(0, &shared)
				before := seen.value
				fresh := d.Heap.Allocate("allocate")
				fresh.value = round*threads + thread
				me.Retire(shared.Swap("swap", fresh))
				assert.Equal(t, before, seen.value)
				me.Release()
			}
		})
	}
	group.Wait()
	for thread := range threads {
		d.Thread(thread).Scan()
	}
	assert.LessOrEqual(t, d.Size(), threads, "no garbage, and a record per thread at most")
}
