package chaos_test

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/chaos/chaos"
	"github.com/chaos/chaos/oracle"
)

// t stands for the argument of the test function in which an example's call is made.
var t *testing.T

// With a load and a store in place of the CompareAndSwap, this fails, and prints the steps that show why.
func ExampleExplore() {
	chaos.Explore(t, func(t *testing.T) {
		var claimed atomic.Bool
		var winners atomic.Int32
		var wg sync.WaitGroup
		for range 2 {
			wg.Go(func() {
				if claimed.CompareAndSwap(false, true) {
					winners.Add(1)
				}
			})
		}
		if wg.Wait(); winners.Load() != 1 {
			t.Errorf("%d winners", winners.Load())
		}
	}, chaos.Schedules(200))
}

// The counter must give the results of a sequential one, and go on although a thread is killed.
func ExampleCheck() {
	chaos.Check(t, chaos.Spec[*atomic.Int64]{
		Model: oracle.Counter(),
		Claim: oracle.WaitFree,
		New:   func(chaos.Env) *atomic.Int64 { return new(atomic.Int64) },
		Ops: []chaos.Op[*atomic.Int64]{{Name: "increment-and-get", Do: func(n *atomic.Int64, _ chaos.Call) oracle.Result {
			return oracle.Value(int(n.Add(1)))
		}}},
	}, chaos.Faults(chaos.Fault{Do: chaos.Kill}))
}

// An operation turns the arguments that chaos draws into a call, and the answer into a result that a model can judge.
func ExampleOp() {
	receive := chaos.Op[chan int]{Name: "dequeue", Do: func(queue chan int, _ chaos.Call) oracle.Result {
		select {
		case item := <-queue:
			return oracle.Pair(item, true)
		default:
			return oracle.Pair(0, false)
		}
	}}

	queue := make(chan int, 1)
	queue <- 7
	fmt.Println(receive.Do(queue, chaos.Call{}))
	fmt.Println(receive.Do(queue, chaos.Call{}))
	// Output:
	// 7, true
	// 0, false
}
