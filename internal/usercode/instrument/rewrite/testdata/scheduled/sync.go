package main

import (
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/chaos/chaos/probe/testdata/scheduled/native"
)

type embedding struct{ *inner }

type inner struct{ sync.RWMutex }

// unlocked hides the methods of its lock.
type unlocked struct{ sync.Mutex }

func (*unlocked) Lock()   {}
func (*unlocked) Unlock() {}

func count(lock, unlock func()) any {
	n := 0
	twice(func() { lock(); n++; unlock() })
	return n
}

func countWith(l sync.Locker) any { return count(l.Lock, l.Unlock) }

// publish writes a variable, and reads it on another thread if that sees the flag.
func publish(raise func(), raised func() bool) any {
	data, seen := 0, 0
	together(func() { data = 1; raise() }, func() {
		if raised() {
			seen = data
		}
	})
	return seen
}

func init() {
	expect("mutex", "2", func() any { var mu sync.Mutex; return count(mu.Lock, mu.Unlock) })
	expect("promoted through an interface", "2", func() any { return countWith(embedding{new(inner)}) })
	expect("promoted from an interface", "2", func() any { return countWith(struct{ sync.Locker }{new(sync.Mutex)}) })
	expect("promoted from another package", "2", func() any { var l native.Locked; return count(l.Lock, l.Unlock) })
	expect("overridden", "race", func() any { return countWith(new(unlocked)) })
	expect("read lock", "race", func() any { return countWith(new(sync.RWMutex).RLocker()) })
	expect("method expression", "2", func() any {
		l := new(inner)
		return count(func() { (*inner).Lock(l) }, func() { sync.Locker.Unlock(l) })
	})
	expect("lock order", "deadlock | ok", func() any {
		var a, b sync.Mutex
		both := func(a, b *sync.Mutex) func() { return func() { a.Lock(); b.Lock(); a.Unlock(); b.Unlock() } }
		return together(both(&a, &b), both(&b, &a))
	})
	expect("writer preference", "deadlock | ok", func() any {
		var mu sync.RWMutex
		return together(func() { mu.RLock(); mu.RLock(); mu.RUnlock(); mu.RUnlock() }, func() { mu.Lock(); mu.Unlock() })
	})
	expect("reader and writer", "0 | 1", func() any {
		var mu sync.RWMutex
		n, seen := 0, 0
		together(func() { mu.RLock(); seen = n; mu.RUnlock() }, func() { mu.Lock(); n++; mu.Unlock() })
		return seen
	})
	expect("try", "[true false false true true false]", func() any {
		var a, b sync.RWMutex
		return []bool{a.TryLock(), a.TryLock(), a.TryRLock(), b.TryRLock(), b.TryRLock(), b.TryLock()}
	})
	expect("unlock of a free lock", "panic sync: unlock of unlocked mutex", func() any {
		defer func() { recover() }()
		new(sync.Mutex).Unlock()
		return nil
	})
	expect("lock that is written over", "[true false]", func() any {
		var records [2]record
		records[0].lock()
		records[1].lock()
		records[0] = record{}
		return []bool{records[0].mu.TryLock(), records[1].mu.TryLock()}
	})
	expect("cond", "ok", func() any {
		c, ready := sync.NewCond(new(sync.Mutex)), false
		wait := func() {
			c.L.Lock()
			defer c.L.Unlock()
			if !ready {
				if c.Wait(); !ready {
					panic("spurious")
				}
			}
		}
		return together(wait, wait, func() { c.L.Lock(); ready = true; c.L.Unlock(); c.Broadcast() })
	})
	expect("lost signal", "deadlock | ok", func() any {
		c := sync.NewCond(new(sync.Mutex))
		return together(func() { c.L.Lock(); c.Wait() }, c.Signal)
	})
	expect("negative counter", "panic sync: negative WaitGroup counter", func() any { new(sync.WaitGroup).Done(); return nil })
	expect("once", "2", func() any {
		var once sync.Once
		n := 0
		for range 2 {
			twice(func() { once.Do(func() { n++ }); id(n) })
			once = sync.Once{}
		}
		return n
	})
	expect("once value", "1", func() any {
		n := 0
		get := sync.OnceValue(func() int { n++; return n })
		twice(func() { get() })
		return get()
	})
	expect("pool", "0 | 1", func() any {
		pool, seen := sync.Pool{New: func() any { return new(int) }}, 0
		together(func() { p := new(int); *p = 1; pool.Put(p) }, func() { seen = *pool.Get().(*int) })
		return seen
	})
	expect("pool that drops", "1 | <nil>", func() any { var pool sync.Pool; pool.Put(1); return pool.Get() })
	expect("map", "0 | 1", func() any {
		var m sync.Map
		return publish(func() { m.Store(1, 1) }, func() bool { _, ok := m.Load(1); return ok })
	})
	expect("map, another key", "0 | race", func() any {
		var m sync.Map
		return publish(func() { m.Store(1, 1) }, func() bool { m.Load(2); return runtime.NumGoroutine() < 3 })
	})
	expect("atomic flag", "0 | 1", func() any { var b atomic.Bool; return publish(func() { b.Store(true) }, b.Load) })
	expect("atomic value", "0 | 1", func() any {
		var v atomic.Value
		return publish(func() { v.Store(1) }, func() bool { return v.Load() != nil })
	})
	expect("atomic pointer behind an interface", "0 | 1", func() any {
		var p interface {
			Load() *int
			Store(*int)
		} = new(atomic.Pointer[int])
		return publish(func() { p.Store(new(int)) }, func() bool { return p.Load() != nil })
	})
	expect("atomic pointer, cast", "0 | 1", func() any {
		var p atomic.Pointer[int]
		return publish(func() { p.Store(new(int)) }, func() bool { return atomic.LoadPointer((*unsafe.Pointer)(unsafe.Pointer(&p))) != nil })
	})
	expect("lost update", "1 | 2", func() any {
		var n atomic.Int64
		twice(func() { n.Store(n.Load() + 1) })
		return n.Load()
	})
	expect("goexit", "[<nil> after]", func() any {
		var seen []any
		together(func() {
			defer func() { seen = append(seen, recover(), "after") }()
			func() {
				defer func() { recover() }()
				runtime.Goexit()
			}()
			seen = append(seen, "went on")
		})
		return seen
	})
	expect("recover around a deadlock", "deadlock", func() any {
		for {
			func() {
				defer func() { recover() }()
				select {}
			}()
		}
	})
	expect("observer", "[true false false]", func() any {
		var mu sync.Mutex
		var flag atomic.Bool
		free := observe(func() { mu.Lock(); mu.Unlock() })
		mu.Lock()
		return []bool{free, observe(mu.Lock), observe(func() {
			for !flag.Load() {
				runtime.Gosched()
			}
		})}
	})
	expect("finalizers", "[finalizer cleanup]", func() any {
		r, ran := new(record), make(chan string, 3)
		runtime.SetFinalizer(r, func(*record) { ran <- "finalizer" })
		runtime.AddCleanup(r, func(s string) { ran <- s }, "stopped").Stop()
		runtime.AddCleanup(r, func(s string) { ran <- s }, "cleanup")
		runtime.KeepAlive(r)
		collect()
		return []string{<-ran, <-ran}
	})
}
