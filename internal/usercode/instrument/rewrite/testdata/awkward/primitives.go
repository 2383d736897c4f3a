package main

import (
	"bytes"
	"container/list"
	"context"
	"hash/maphash"
	"io"
	"log"
	"math/rand"
	"os"
	"runtime"
	"strings"
	locks "sync"
	. "sync/atomic"
	"time"
	"unsafe"

	"example.com/awkward/other"
)

type guarded struct {
	locks.RWMutex
	*locks.WaitGroup
	inner
}

type inner struct{ Int64 }

type overriding struct{ locks.Mutex }

func (o *overriding) Lock() { show("own Lock"); o.Mutex.Lock() }

func pair(p *int32) (*int32, int32) { return p, 5 }

func primitives() {
	g := guarded{WaitGroup: new(locks.WaitGroup)}
	lock, unlock := g.Lock, (*guarded).Unlock
	lock()
	show(g.TryRLock())
	unlock(&g)
	g.Go(func() { g.Store(3) })
	g.Wait()
	for _, l := range []locks.Locker{&g, g.RLocker(), new(overriding), new(other.Locked)} {
		l.Lock()
		locks.Locker.Unlock(l)
	}
	var foreign other.Locked
	foreign.Lock()
	defer foreign.Unlock()

	var word int32
	add := AddInt32
	defer StoreInt32(&word, 0)
	show(add(&word, 1), AddInt32(pair(&word)), OrInt32(&word, 8), AndInt32(&word, 12), LoadInt32(&word), g.Load(), (*Int64).Swap(&g.Int64, 1))
	var p Pointer[node]
	var flag Bool
	var value Value
	value.Store(1)
	show(p.CompareAndSwap(nil, &node{value: 2}), p.Load().value, flag.Swap(true), flag.Load(), value.Swap(2))
	show((*node)(LoadPointer((*unsafe.Pointer)(unsafe.Pointer(&p)))).value, unsafe.Sizeof(g), unsafe.Sizeof(p))
	panics(func() { value.Store("another type") })
	panics(func() { (*locks.Mutex)(nil).Lock() })

	var m locks.Map
	m.Store(1, 2)
	for k, v := range m.Range {
		show(k, v)
	}
	calls := 0
	once := locks.OnceValue(func() int { calls++; return calls })
	broken := locks.OnceFunc(func() { panic("once") })
	show(once(), once())
	panics(broken)
	panics(broken)
	finished := make(chan any)
	go func() {
		defer func() { finished <- recover() }()
		runtime.Goexit()
	}()
	show(<-finished)
}

type box[T any, S ~[]T, M ~map[string]T, C ~chan T] struct {
	item  T
	items S
	table M
	ch    C
	last  Pointer[T]
}

func (b *box[T, S, M, C]) cycle(item T) (count int) {
	b.item = item
	b.items = append(append(b.items, b.item), b.items...)
	b.table["k"] = b.items[0]
	b.ch = make(C, 1)
	b.ch <- b.table["k"]
	count = len(b.ch)
	close(b.ch)
	for b.item = range b.ch {
		b.last.Store(&b.item)
	}
	for _, v := range b.table {
		b.items[0] = v
	}
	for _, v := range b.items {
		b.item = v
	}
	clear(b.table)
	return count + copy(b.items, b.items) + int(unsafe.Sizeof(b.item))
}

func with[L locks.Locker, B ~[]byte | ~string, A ~[2]int | ~[]int](l L, b B, a *A) int {
	l.Lock()
	defer l.Unlock()
	(*a)[0] = int(b[0])
	return len(append([]byte(nil), b...)) + len(string(b[1:])) + (*a)[0] + len(*a)
}

func generics() {
	b := box[error, []error, map[string]error, pipe]{table: map[string]error{}}
	show(b.cycle(io.EOF), *b.last.Load(), with(new(locks.Mutex), "ab", &[2]int{}))
}

func names() {
	type int32 = string
	type bool struct{ locks.Once }
	_chaos, true, len := 1, &bool{}, func(chan int32) int32 { return "shadowed" }
	time, close := struct{ Now func() int }{func() int { return 2 }}, show
	true.Do(func() { close(_chaos, len(nil), time.Now()) })
}

type logged struct {
	bytes.Buffer
	list *list.List
}

func library() {
	seed := maphash.MakeSeed()
	var h maphash.Hash
	h.SetSeed(seed)
	long := strings.Repeat("x", 255)
	h.WriteString(long)
	h.WriteByte('x')
	show(h.Sum64() == maphash.String(seed, long+"x"), h.Seed() == seed, maphash.Comparable[any](seed, 0.0) == maphash.Comparable[any](seed, -1*0.0))
	panics(func() { maphash.Comparable[any](seed, []int{}) })

	ctx, cancel := context.WithTimeout(context.Background(), time.Microsecond)
	defer cancel()
	<-ctx.Done()
	timer := time.NewTimer(time.Hour)
	show(ctx.Err(), timer.Stop(), time.Since(time.Now().Add(-time.Hour)).Round(time.Hour), rand.Intn(1), rand.New(rand.NewSource(1)).Int())

	l := logged{list: list.New()}
	l.WriteString(here())
	l.list.PushBack(l.Len())
	log.New(&l, " ", log.Lshortfile).Println(l.list.Front().Value)
	stat := os.Stat
	_, err := stat("absent")
	os.Stdout.WriteString(l.String())
	show(os.IsNotExist(err), runtime.NumCPU() == runtime.NumCPU())
}
