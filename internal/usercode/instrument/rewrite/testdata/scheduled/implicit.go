package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

type guarded struct {
	mu sync.Mutex
	n  int
}

func (g guarded) peek() int { g.mu.Lock(); defer g.mu.Unlock(); return g.n }

type getter interface{ get() int }

type level int

func (l level) get() int       { return int(l) }
func (l level) String() string { return strconv.Itoa(int(l)) }

// state has one of each thing that is read without the source saying so.
type state struct {
	*part
	flag  bool
	level level
	array *[2]int
	items []int
	table map[int]int
	any   any
	bytes []byte
}

func newState() *state {
	return &state{part: new(part), array: new([2]int), items: []int{0}, table: map[int]int{}, any: 1, bytes: []byte{0}}
}

func stepping() int { runtime.Gosched(); return 0 }

func sink(...any) {}

func wipe[T any](p *T) { var zero T; *p = zero }

func clone[T any](p *T) T { return *p }

func shut[C ~chan int | ~chan string](c C) { close(c) }

func size[C ~chan int | ~[]int](c C) int { return len(c) }

type wrapped struct {
	context.Context
	done chan struct{}
}

func (w wrapped) Done() <-chan struct{} { return w.done }

var (
	startedAt  = time.Now()
	heldAtInit = func() *sync.Mutex { m := new(sync.Mutex); m.Lock(); return m }()
)

func init() {
	setKey, setItem, setPart := func(s *state) { s.table[1] = 1 }, func(s *state) { s.items[0] = 1 }, func(s *state) { s.a = 1 }
	for _, c := range []struct {
		name        string
		write, read func(*state)
	}{
		{"a map before a call", setKey, func(s *state) { sink(s.table[1] > id(1)) }},
		{"a map before a call that steps", setKey, func(s *state) { sink(s.table[1] > stepping()) }},
		{"a bool before a call", func(s *state) { s.flag = true }, func(s *state) { sink(s.flag, stepping()) }},
		{"an assertion before a call", func(s *state) { s.any = 2 }, func(s *state) { id(s.any.(int) + id(1)) }},
		{"an element of a literal before a call", setItem, func(s *state) { sink([]int{s.items[0], id(1)}) }},
		{"a value receiver", setPart, func(s *state) { p := s.part; p.get() }},
		{"a value receiver behind an interface", setPart, func(s *state) { getter(s.part).get() }},
		{"a value receiver that is no struct", func(s *state) { s.level++ }, func(s *state) { getter(&s.level).get() }},
		{"a value receiver in a method expression", setPart, func(s *state) { getter.get(s.part) }},
		{"a value receiver that fmt calls", func(s *state) { s.level++ }, func(s *state) { sink(fmt.Sprint(&s.level)) }},
		{"a slice that becomes an array", setItem, func(s *state) { sink([1]int(s.items)) }},
		{"a slice that becomes a string before a call", func(s *state) { s.bytes[0]++ }, func(s *state) { sink(string(s.bytes), stepping()) }},
		{"a slice that goes to a writer", func(s *state) { s.bytes[0]++ }, func(s *state) { io.Writer(new(strings.Builder)).Write(s.bytes) }},
		{"what the header of an if assigns", func(s *state) {
			var err error
			if s.items[0], err = strconv.Atoi("1"); err != nil {
				panic(err)
			}
		}, func(s *state) { id(s.items[0]) }},
		{"an embedded pointer", func(s *state) { s.part = new(part) }, func(s *state) { id(s.a) }},
		{"an append that grows", setItem, func(s *state) { sink(append(s.items, 2)) }},
		{"a range over an array pointer", func(s *state) { s.array[1] = 1 }, func(s *state) {
			for _, v := range s.array {
				id(v)
			}
		}},
		{"what a range assigns", func(s *state) {
			for s.items[0] = range 2 {
			}
		}, func(s *state) { id(s.items[0]) }},
		{"an operand that is dropped", setItem, func(s *state) { _ = s.items[0] }},
		{"a map that is formatted", setKey, func(s *state) { sink(fmt.Sprint(s.table)) }},
		{"a buffer that the library fills", func(s *state) { io.ReadFull(strings.NewReader("x"), s.bytes) }, func(s *state) { sink(s.bytes[0]) }},
	} {
		expect("read of "+c.name, "race", func() any {
			s := newState()
			return together(func() { c.write(s) }, func() { time.Sleep(time.Second); c.read(s) })
		})
		expect("locked read of "+c.name, "ok", func() any {
			s, r := newState(), new(record)
			return together(func() { r.lock(); c.write(s); r.unlock() }, func() { r.lock(); c.read(s); r.unlock() })
		})
	}
	expect("read before the call that unlocks or locks", "ok", func() any {
		s, r := newState(), new(record)
		return twice(func() {
			sink(s.flag, r.lock())
			s.flag = true
			sink(s.flag, s.table[1], r.unlock())
		})
	})
	expect("named result", "race", func() any {
		var wg sync.WaitGroup
		func() (r int) { wg.Go(func() { id(r) }); return 20 }()
		wg.Wait()
		return "ok"
	})
	expect("recover in the header of an if", "EOF", func() any {
		s := new(struct{ err error })
		func() {
			defer func() {
				var ok bool
				if s.err, ok = recover().(error); !ok {
					panic("not recovered")
				}
			}()
			panic(io.EOF)
		}()
		return s.err
	})
	expect("named result of a bare return", "race", func() any {
		var wg sync.WaitGroup
		func() (r int) { wg.Go(func() { r = 1 }); return }()
		wg.Wait()
		return "ok"
	})
	expect("named result that a deferred call waits for", "1", func() any {
		var wg sync.WaitGroup
		return func() (r int) { defer wg.Wait(); wg.Go(func() { r = 1 }); return }()
	})
	expect("named result that is waited for", "20", func() any {
		var wg sync.WaitGroup
		return func() (r int) {
			wg.Go(func() { id(r) })
			if r := 20; true {
				wg.Wait()
				return r
			}
			return
		}()
	})

	expect("copy of a held lock", "deadlock", func() any { g := new(guarded); g.mu.Lock(); return g.peek() })
	expect("copy of a free lock", "0", func() any { g := new(guarded); g.mu.Lock(); g.mu.Unlock(); return g.peek() })
	expect("copy of a lock with two readers", "[false true false true]", func() any {
		rw := new(sync.RWMutex)
		rw.RLock()
		rw.RLock()
		duplicate := *rw
		tries := []bool{duplicate.TryLock(), duplicate.TryRLock()}
		duplicate.RUnlock()
		duplicate.RUnlock()
		tries = append(tries, duplicate.TryLock())
		duplicate.RUnlock()
		return append(tries, duplicate.TryLock())
	})
	for name, duplicate := range []func([]guarded) []guarded{
		func(g []guarded) []guarded { return append(g, guarded{}) }, func(g []guarded) []guarded { return slices.Clone(g) },
		func(g []guarded) []guarded { return []guarded{clone(&g[0])} },
		func(g []guarded) []guarded { to := make([]guarded, 1); copy(to, g); return to },
		func(g []guarded) (to []guarded) {
			for _, element := range g {
				to = append(to, element)
			}
			return to
		},
	} {
		expect(fmt.Sprint("lock that is copied as an element ", name), "true false", func() any {
			g := make([]guarded, 1)
			free := duplicate(g)[0].mu.TryLock()
			g[0].mu.Lock()
			return fmt.Sprint(free, duplicate(g)[0].mu.TryLock())
		})
	}
	expect("copy of a WaitGroup", "deadlock", func() any {
		var wg sync.WaitGroup
		wg.Add(1)
		go func(duplicate sync.WaitGroup) { duplicate.Done() }(wg)
		wg.Wait()
		return "ok"
	})
	expectConflict("sync.Map that is written over", func() *sync.Map { return new(sync.Map) },
		func(m *sync.Map) { m.Load(1) }, func(m *sync.Map) { *m = sync.Map{} })
	expectConflict("Once that is written over", func() *sync.Once { return new(sync.Once) },
		func(o *sync.Once) { o.Do(func() {}) }, func(o *sync.Once) { *o = sync.Once{} })
	sendAfter := func(pause func(closed chan int)) func() any {
		return func() any {
			c, closed := make(chan int), make(chan int)
			return together(func() { close(c); close(closed) }, func() { defer func() { recover() }(); pause(closed); c <- 1 })
		}
	}
	expect("recovered send that races with close", "race", sendAfter(func(chan int) { time.Sleep(time.Second) }))
	expect("recovered send after close", "ok", sendAfter(func(closed chan int) { <-closed }))
	expect("lock from init", "false", func() any { return heldAtInit.TryLock() })
	for name, reset := range []func([]guarded){
		func(g []guarded) { wipe(&g[0]) }, func(g []guarded) { g[0].mu, g[0].n = sync.Mutex{}, 0 },
		func(g []guarded) { clear(g) }, func(g []guarded) { copy(g, make([]guarded, 1)) },
	} {
		expect(fmt.Sprint("lock that is written over ", name), "true", func() any {
			g := make([]guarded, 1)
			g[0].mu.Lock()
			reset(g)
			return g[0].mu.TryLock()
		})
	}
	expect("copy of a Cond", "panic sync.Cond is copied", func() any {
		c := sync.NewCond(new(sync.Mutex))
		c.Signal()
		duplicate := *c
		duplicate.Signal()
		return "ok"
	})
	expect("Add that races with Wait", "race", func() any {
		var wg sync.WaitGroup
		return together(func() { wg.Add(1); time.Sleep(time.Minute); wg.Done() }, func() { time.Sleep(time.Second); wg.Wait() })
	})
	expect("time from init", "false true", func() any {
		return fmt.Sprint(time.Now().Before(startedAt), time.Until(startedAt.Add(time.Second)) <= time.Second)
	})
	expect("length of a timer's channel", "0", func() any {
		timer := time.NewTimer(time.Millisecond)
		time.Sleep(time.Second)
		return len(timer.C)
	})
	expect("generic channels", "1 0", func() any {
		c, full := make(chan int), make(chan int, 1)
		full <- 1
		go shut(c)
		return fmt.Sprint(size(full), <-c)
	})
	expect("order of cancellation", "<nil> | context canceled", func() any {
		parent, cancel := context.WithCancel(context.Background())
		child, stop := context.WithCancel(parent)
		defer stop()
		go cancel()
		<-parent.Done()
		return child.Err()
	})
	expect("cause through a wrapper", "cause", func() any {
		ctx, cancel := context.WithCancelCause(context.Background())
		cancel(errors.New("cause"))
		return context.Cause(wrapped{ctx, make(chan struct{})})
	})
	expect("map that grows during a range", "1 | 2", func() any {
		m, laps := map[int]int{0: 0}, 0
		for k := range m {
			m[k+1] = 0
			laps++
		}
		return laps
	})
}
