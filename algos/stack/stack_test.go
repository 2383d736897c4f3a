package stack_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/algos/epoch"
	"github.com/chaos/chaos/algos/hazard"
	"github.com/chaos/chaos/algos/stack"
)

const threads = 4

type calls struct {
	push func(value int)
	pop  func(thread int) (int, bool)
}

func anonymous(s interface {
	Push(int)
	Pop() (int, bool)
}) calls {
	return calls{s.Push, func(int) (int, bool) { return s.Pop() }}
}

func soundStacks() map[string]calls {
	hazards := stack.NewHazard[int](hazard.Config{Threads: threads, Slots: stack.HazardSlots, Threshold: 2})
	epochs := stack.NewEpoch[int](epoch.Config{Threads: threads, Threshold: 2})
	return map[string]calls{
		"treiber":     anonymous(new(stack.Treiber[int])),
		"tagged":      anonymous(stack.NewTagged[int]()),
		"llsc":        anonymous(stack.NewLLSC[int]()),
		"elimination": anonymous(stack.NewElimination[int](2, 50)),
		"hazard":      {hazards.Push, hazards.Pop},
		"epoch":       {epochs.Push, epochs.Pop},
	}
}

func (s calls) drain() (values []int) {
	for value, ok := s.pop(0); ok; value, ok = s.pop(0) {
		values = append(values, value)
	}
	return values
}

func TestEveryStackIsLastInFirstOutOnOneThread(t *testing.T) {
	stacks := soundStacks()
	stacks["aba"] = anonymous(stack.NewABA[int]())
	stacks["unpaired"] = anonymous(stack.NewUnpaired[int](2, 3))
	for name, s := range stacks {
		for range 3 { // Later rounds run on reused nodes.
			s.push(1)
			s.push(2)
			s.push(3)
			assert.Equal(t, []int{3, 2, 1}, s.drain(), name)
		}
	}
}

func TestGoroutinesPopEachValueExactlyOnce(t *testing.T) {
	want := make([]int, threads*2000)
	for i := range want {
		want[i] = i
	}
	for name, s := range soundStacks() {
		t.Run(name, func(t *testing.T) {
			popped := make([]int, len(want))
			var group sync.WaitGroup
			for thread := range threads {
				group.Go(func() {
					for i := thread; i < len(want); i += threads {
						s.push(i)
						value, ok := s.pop(thread)
						assert.True(t, ok, "each pop follows a push, so the stack is never empty")
						popped[i] = value
					}
				})
			}
			group.Wait()
			slices.Sort(popped)
			assert.Equal(t, want, popped)
			assert.Empty(t, s.drain())
		})
	}
}
