package hashmap_test

import (
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/algos/hashmap"
	"github.com/chaos/chaos/algos/hazard"
)

const threads = 4

// underEachHash runs a test on a map whose keys spread out, and on one where they all collide.
func underEachHash(t *testing.T, test func(*testing.T, *hashmap.Hazard[int, int])) {
	config := hazard.Config{Threads: threads, Slots: hashmap.HazardSlots, Threshold: 1}
	for name, hash := range map[string]func(int) uint{
		"spread":    func(key int) uint { return uint(key) },
		"colliding": func(int) uint { return 0 },
	} {
		t.Run(name, func(t *testing.T) {
			m := hashmap.NewHazard[int, int](3, hash, config)
			test(t, m)
			assert.LessOrEqual(t, m.Domain().Size(), threads+config.MaxGarbage())
		})
	}
}

func onEachThread(body func(thread int)) {
	var group sync.WaitGroup
	for thread := range threads {
		group.Go(func() { body(thread) })
	}
	group.Wait()
}

func TestEachThreadsKeysActLikeAMapAmongTheOthers(t *testing.T) {
	underEachHash(t, func(t *testing.T, m *hashmap.Hazard[int, int]) {
		onEachThread(func(thread int) {
			own, random := map[int]int{}, rand.New(rand.NewPCG(1, uint64(thread)))
			for value := 1; value <= 2000; value++ {
				key := random.IntN(3)*threads + thread
				got, present := m.Load(thread, key)
				assert.Equal(t, own[key], got)
				assert.Equal(t, own[key] != 0, present)
				switch random.IntN(3) {
				case 0:
					m.Store(thread, key, value)
					own[key] = value
				case 1:
					assert.Equal(t, !present, m.StoreIfAbsent(thread, key, value))
					if !present {
						own[key] = value
					}
				default:
					assert.Equal(t, present, m.Delete(thread, key))
					delete(own, key)
				}
			}
		})
	})
}

func TestAKeyIsNeverAbsentWhileItIsOverwritten(t *testing.T) {
	underEachHash(t, func(t *testing.T, m *hashmap.Hazard[int, int]) {
		onEachThread(func(thread int) {
			for round := range 2000 {
				key := round % 2
				m.Store(thread, key, 2*round+key)
				value, present := m.Load(thread, key)
				assert.True(t, present)
				assert.Equal(t, key, value%2, "the value belongs to another key")
			}
		})
	})
}
