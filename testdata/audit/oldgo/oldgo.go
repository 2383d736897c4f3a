// Package oldgo has types that are sound only under a later go line than its own.
package oldgo

import (
	"sync"
	"sync/atomic"
	"time"
)

// Adder has goroutines that share a loop's variable.
type Adder struct{ sum atomic.Int32 }

func (a *Adder) Work() {
	var wg sync.WaitGroup
	for _, n := range []int32{1, 2} {
		wg.Add(1)
		go func() {
			defer wg.Done()
			a.sum.Add(n)
		}()
	}
	wg.Wait()
}

// Watchdog stops a timer without draining it.
type Watchdog struct{ mu sync.Mutex }

func (w *Watchdog) Feed() {
	timer := time.NewTimer(time.Second)
	if !w.mu.TryLock() {
		time.Sleep(time.Minute)
		w.mu.Lock()
	}
	defer w.mu.Unlock()
	timer.Stop()
	select {
	case <-timer.C:
		panic("a stale tick")
	default:
	}
}
