package native

import (
	"fmt"
	"sync"
	"testing"

	"github.com/chaos/chaos/algos/stack"
	faultsync "github.com/chaos/chaos/faults/sync"
)

type intStack interface {
	Push(int)
	Pop() (int, bool)
}

// lockedStack is linked like its rivals, so that all three allocate alike.
type lockedStack struct {
	mu  faultsync.Mutex
	top *lockedNode
}

type lockedNode struct {
	value int
	next  *lockedNode
}

func (s *lockedStack) Push(value int) {
	node := &lockedNode{value: value}
	s.mu.Lock("lock")
	defer s.mu.Unlock("unlock")
	node.next, s.top = s.top, node
}

func (s *lockedStack) Pop() (int, bool) {
	s.mu.Lock("lock")
	defer s.mu.Unlock("unlock")
	node := s.top
	if node == nil {
		return 0, false
	}
	s.top = node.next
	return node.value, true
}

// BenchmarkContention times a push and a pop on one shared stack as the goroutines multiply.
func BenchmarkContention(b *testing.B) {
	const exchangers, patience = 4, 16
	for _, goroutines := range []int{1, 2, 4, 8, 16, 64} {
		for _, rival := range []struct {
			name  string
			fresh func() intStack
		}{
			{"lock", func() intStack { return new(lockedStack) }},
			{"cas", func() intStack { return new(stack.Treiber[int]) }},
			{"elimination", func() intStack { return stack.NewElimination[int](exchangers, patience) }},
		} {
			b.Run(fmt.Sprintf("goroutines=%d/stack=%s", goroutines, rival.name), func(b *testing.B) {
				contend(b, rival.fresh(), goroutines)
			})
		}
	}
}

func contend(b *testing.B, s intStack, goroutines int) {
	var group sync.WaitGroup
	for first := range goroutines {
		group.Go(func() {
			for i := first; i < b.N; i += goroutines {
				s.Push(i)
				if _, ok := s.Pop(); !ok {
					b.Error("a pop found nothing after its own push")
					return
				}
			}
		})
	}
	group.Wait()
}
