// Stress hammers the ABA stack on plain goroutines, and prints the seconds until
// an item is lost or handed out twice. It gives up after ten.
package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/chaos/chaos/algos/stack"
)

const itemsEach = 3

func main() {
	goroutines, err := strconv.Atoi(os.Args[1])
	if err != nil {
		panic(err)
	}
	start, s := time.Now(), stack.NewABA[int]()
	inside := make([]atomic.Bool, goroutines*itemsEach)
	seen := make(chan struct{})
	for g := range goroutines {
		go func() {
			hammer(s, inside, g*itemsEach)
			seen <- struct{}{}
		}()
	}
	select {
	case <-seen:
	case <-time.After(10 * time.Second):
	}
	fmt.Println(time.Since(start).Seconds())
}

// hammer returns on seeing the bug. It never pops more than it has pushed, so the stack cannot be empty.
func hammer(s *stack.ABA[int], inside []atomic.Bool, first int) {
	held := []int{first, first + 1, first + 2}
	for {
		if last := len(held) - 1; last == itemsEach-1 || last >= 0 && rand.IntN(2) == 0 {
			inside[held[last]].Store(true)
			s.Push(held[last])
			held = held[:last]
		} else if item, ok := s.Pop(); ok && inside[item].Swap(false) {
			held = append(held, item)
		} else {
			return
		}
	}
}
