package register_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/algos/epoch"
	"github.com/chaos/chaos/algos/hazard"
	"github.com/chaos/chaos/algos/register"
)

const threads, rounds = 4, 2000

type intRegister interface {
	Read(thread int) int
	Write(thread, value int)
}

type locked struct{ inner register.Locked[int] }

func (r *locked) Read(int) int       { return r.inner.Read() }
func (r *locked) Write(_, value int) { r.inner.Write(value) }

func newHazard() *register.Hazard[int] {
	return register.NewHazard[int](hazard.Config{Threads: threads, Slots: register.HazardSlots, Threshold: 2})
}

func newEpoch() *register.Epoch[int] {
	return register.NewEpoch[int](epoch.Config{Threads: threads, Threshold: 2})
}

func soundRegisters() map[string]intRegister {
	return map[string]intRegister{"locked": new(locked), "hazard": newHazard(), "epoch": newEpoch()}
}

func TestEveryRegisterHoldsTheLastWriteOnOneThread(t *testing.T) {
	registers := soundRegisters()
	registers["reread"] = register.Reread[int]{Hazard: newHazard()}
	registers["wrong release"] = register.WrongRelease[int]{Hazard: newHazard()}
	registers["shared set"] = register.NewSharedSet[int](threads, 2)
	for name, r := range registers {
		for value := range 10 {
			assert.Equal(t, value, r.Read(0), name)
			r.Write(0, value+1)
		}
	}
}

func TestReadersNeverSeeARisingValueFall(t *testing.T) {
	for name, r := range soundRegisters() {
		t.Run(name, func(t *testing.T) {
			var group sync.WaitGroup
			for reader := 1; reader < threads; reader++ {
				group.Go(func() {
					last := 0
					for range rounds {
						now := r.Read(reader)
						assert.LessOrEqual(t, last, now)
						last = now
					}
				})
			}
			for value := range rounds {
				r.Write(0, value+1)
			}
			group.Wait()
			assert.Equal(t, rounds, r.Read(0))
		})
	}
}

func TestConcurrentUpdatesAllCount(t *testing.T) {
	r := newEpoch()
	var group sync.WaitGroup
	for thread := range threads {
		group.Go(func() {
			for range rounds {
				r.Update(thread, func(value int) int { return value + 1 })
			}
		})
	}
	group.Wait()
	assert.Equal(t, threads*rounds, r.Read(0))
}

func TestAdoptionFreesWhatAGoroutineLeftBehind(t *testing.T) {
	r := register.Adopting[int]{Hazard: newHazard()}
	var group sync.WaitGroup
	group.Go(func() { r.Write(1, 7) })
	group.Wait()
	assert.Equal(t, 1, r.Domain().Size())

	r.Adopt(0, 1)
	assert.Zero(t, r.Domain().Size())
	assert.Equal(t, 7, r.Read(0))
}
