package set_test

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/algos/hazard"
	"github.com/chaos/chaos/algos/set"
)

const threads, keys = 4, 6

type intSet interface {
	Add(int) bool
	Remove(int) bool
	Contains(int) bool
}

// handle is one thread's view of a Hazard set.
type handle struct {
	set    *set.Hazard[int]
	thread int
}

func (h handle) Add(key int) bool      { return h.set.Add(h.thread, key) }
func (h handle) Remove(key int) bool   { return h.set.Remove(h.thread, key) }
func (h handle) Contains(key int) bool { return h.set.Contains(h.thread, key) }

// views gives each thread its way to call one set.
type views func(thread int) intSet

func shared(s intSet) views { return func(int) intSet { return s } }

func soundSets() map[string]views {
	managed := set.NewHazard[int](hazard.Config{Threads: threads, Slots: set.HazardSlots, Threshold: 1})
	return map[string]views{
		"coarse":         shared(set.NewCoarse[int]()),
		"fine":           shared(set.NewFine[int]()),
		"optimistic":     shared(set.NewOptimistic[int]()),
		"lazy":           shared(set.NewLazy[int]()),
		"harris-michael": shared(new(set.HarrisMichael[int])),
		"hazard":         func(thread int) intSet { return handle{managed, thread} },
	}
}

func TestOnOneThreadEverySetActsLikeAMap(t *testing.T) {
	all := soundSets()
	all["naive-cas"], all["no-snip"] = shared(new(set.NaiveCAS[int])), shared(new(set.NoSnip[int]))
	for name, view := range all {
		t.Run(name, func(t *testing.T) {
			s, present, random := view(0), map[int]bool{}, rand.New(rand.NewPCG(1, 1))
			for range 500 {
				key := random.IntN(keys) - keys/2 // the zero key must not pass for a sentinel
				require.Equal(t, present[key], s.Contains(key))
				if add := random.IntN(2) == 0; add {
					require.Equal(t, !present[key], s.Add(key))
					present[key] = true
				} else {
					require.Equal(t, present[key], s.Remove(key))
					present[key] = false
				}
			}
		})
	}
}

func TestOnGoroutinesAddsAndRemovesBalance(t *testing.T) {
	const resident = keys / 2
	for name, view := range soundSets() {
		t.Run(name, func(t *testing.T) {
			var balance [keys]atomic.Int64
			view(0).Add(resident)
			balance[resident].Add(1)
			var group sync.WaitGroup
			for thread := range threads {
				group.Go(func() {
					s, random := view(thread), rand.New(rand.NewPCG(1, uint64(thread)))
					for range 3000 {
						switch key, add := random.IntN(keys), random.IntN(2) == 0; {
						case key == resident:
							assert.True(t, s.Contains(key), "nobody removes this key")
						case add && s.Add(key):
							balance[key].Add(1)
						case !add && s.Remove(key):
							balance[key].Add(-1)
						}
					}
				})
			}
			group.Wait()
			for key := range keys {
				var want int64
				if view(0).Contains(key) {
					want = 1
				}
				assert.Equal(t, want, balance[key].Load(), "key %d", key)
			}
		})
	}
}
