package main

import (
	"context"
	"errors"
	"fmt"
	"time"
)

var (
	tokens  = make(chan int, 2)
	nobody  = make(chan int)
	started = time.Now()
)

// custom is a context that package context does not know.
type custom struct {
	context.Context
	done chan struct{}
}

func (c custom) Done() <-chan struct{} { return c.done }

func (c custom) Err() error {
	select {
	case <-c.done:
		return errors.New("custom")
	default:
		return nil
	}
}

func init() {
	tokens <- 1
	expect("send before receive", "1", func() any {
		ch, n := make(chan error, 1), 0
		go func() { n = 1; ch <- nil }()
		<-ch
		return n
	})
	for capacity, want := range []string{"1", "race"} {
		expect(fmt.Sprint("receive before the end of a send, capacity ", capacity), want, func() any {
			ch, n, seen := make(chan int, capacity), 0, 0
			together(func() { n = 1; <-ch }, func() { ch <- 1; seen = n })
			return seen
		})
	}
	for capacity, want := range []string{"deadlock", "2", "race"} {
		expect(fmt.Sprint("semaphore of ", capacity), want, func() any {
			ch := make(chan bool, capacity)
			return count(func() { ch <- true }, func() { <-ch })
		})
	}
	expect("order and close", "[1 2 3 0]", func() any {
		ch, got := make(chan int, 1), []int{}
		go func() { defer close(ch); ch <- 1; ch <- 2; ch <- 3 }()
		for v := range ch {
			got = append(got, v)
		}
		return append(got, <-ch)
	})
	expect("send on a closed channel", "panic send on closed channel", func() any {
		ch := make(chan int)
		go close(ch)
		ch <- 1
		return nil
	})
	expect("second close", "panic close of closed channel", func() any { ch := make(chan int); return twice(func() { close(ch) }) })
	expect("nil channel", "deadlock", func() any { return <-(chan int)(nil) })
	expect("select", "1 | 2 | default", func() any {
		a, b := make(chan int), make(chan int, 1)
		go func() { a <- 1 }()
		go func() { b <- 2 }()
		select {
		case v := <-a:
			return v
		case v := <-b:
			return v
		default:
			return "default"
		}
	})
	expect("two selects meet once", "1", func() any {
		ch, got := make(chan int), make(chan int, 2)
		twice(func() {
			select {
			case ch <- 1:
			case v := <-ch:
				got <- v
			}
		})
		return len(got)
	})
	expect("channel made before the run", "[1 1 2]", func() any {
		tokens <- 2
		return []int{<-tokens, len(tokens), cap(tokens)}
	})
	expect("wait for the outside", "refused a wait on a channel that was made outside the run in channels.go", func() any { return <-nobody })

	expect("sleep", "1h0m0s", func() any { time.Sleep(time.Hour); return time.Since(started).Round(time.Second) })
	expect("timers", "[true false true 2m0s]", func() any {
		begin, timer := time.Now(), time.NewTimer(time.Second)
		time.Sleep(time.Minute)
		unheard := timer.Stop()
		idle := timer.Reset(time.Hour)
		return []any{unheard, idle, timer.Reset(time.Minute), (<-timer.C).Sub(begin).Round(time.Second)}
	})
	expect("ticker", "3s", func() any {
		begin, ticker := time.Now(), time.NewTicker(time.Second)
		defer ticker.Stop()
		for range 3 {
			<-ticker.C
		}
		return time.Since(begin).Round(time.Second)
	})
	expect("after func", "1", func() any {
		n, ch := 0, make(chan int)
		n++
		time.AfterFunc(time.Second, func() { ch <- n })
		time.AfterFunc(time.Millisecond, func() { ch <- 0 }).Stop()
		return <-ch
	})
	expect("cancel", "0 | 1", func() any {
		ctx, cancel := context.WithCancel(context.Background())
		return publish(cancel, func() bool { return ctx.Err() != nil })
	})
	expect("deadline", "[context deadline exceeded late true]", func() any {
		outer, stop := context.WithTimeoutCause(context.Background(), time.Hour, errors.New("late"))
		defer stop()
		ctx, cancel := context.WithCancel(context.WithValue(outer, 1, 1))
		defer cancel()
		done := make(chan bool)
		context.AfterFunc(ctx, func() { done <- true })
		<-ctx.Done()
		return []any{ctx.Err(), context.Cause(ctx), <-done}
	})
	expect("custom context", "custom", func() any {
		parent := custom{context.Background(), make(chan struct{})}
		ctx, cancel := context.WithCancel(parent)
		defer cancel()
		close(parent.done)
		<-ctx.Done()
		return ctx.Err()
	})
}
