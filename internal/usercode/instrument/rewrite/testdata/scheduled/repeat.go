package main

import (
	secure "crypto/rand"
	"fmt"
	"hash/maphash"
	"maps"
	oldrand "math/rand"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/chaos/chaos/probe/testdata/scheduled/native"
)

//go:linkname fastrand runtime.fastrand
func fastrand() uint32

//go:linkname memhash runtime.memhash
func memhash(p unsafe.Pointer, seed, size uintptr) uintptr

//go:linkname typehash runtime.typehash
func typehash(t uintptr, p unsafe.Pointer, seed uintptr) uintptr

//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()

//go:linkname nanotime runtime.nanotime
func nanotime() int64

//go:linkname semacquire sync.runtime_Semacquire
func semacquire(*uint32)

//go:linkname semrelease sync.runtime_Semrelease
func semrelease(*uint32, bool, int)

type mapRecord struct {
	_      [9]uintptr
	hasher func(unsafe.Pointer, uintptr) uintptr
}

func typeWord(v any) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&v)) }

var (
	seed      = maphash.MakeSeed()
	initial   = maphash.String(seed, "key")
	generator = oldrand.New(oldrand.NewSource(time.Now().UnixNano()))
	shards    = runtime.GOMAXPROCS(0)

	registry = struct {
		sync.Mutex
		names map[string]*record
		head  atomic.Pointer[record]
		cache sync.Map
	}{names: map[string]*record{"first": {}}}
	erased   = unsafe.Pointer(&record{})
	sequence = counter()
	lazy     = sync.OnceValue(func() *record { return new(record) })
	setUp    sync.Once
	setUps   int
)

func counter() func() int {
	n := 0
	return func() int { n++; return n }
}

func stackAddress() uintptr {
	var marker byte
	return uintptr(unsafe.Pointer(&marker))
}

// The test also requires that every process gives each of these the same digest.
func init() {
	registry.head.Store(&record{next: &record{}})
	for name, draw := range map[string]func() any{
		"math/rand":     func() any { return oldrand.Perm(9) },
		"math/rand/v2":  func() any { return rand.N(time.Hour) },
		"crypto/rand":   func() any { b := make([]byte, 9); secure.Reader.Read(b); return fmt.Sprint(b, secure.Text()) },
		"fastrand":      func() any { return fastrand() },
		"maphash":       func() any { return maphash.Comparable(maphash.MakeSeed(), [2]any{new(int), "key"}) },
		"zero hash":     func() any { var h maphash.Hash; h.WriteString("key"); return h.Sum64() },
		"map order":     func() any { return slices.Collect(maps.Keys(map[int]int{1: 1, 2: 2, 3: 3})) },
		"stack address": func() any { return stackAddress() },
		"pointer keys": func() (order any) {
			m := map[*record]int{}
			for i := range 9 {
				r := new(record)
				m[r] = id(i)
			}
			for _, i := range m {
				order = fmt.Sprint(order, i)
			}
			return order
		},
		"sync.Map order": func() (order any) {
			var m sync.Map
			for i := range 9 {
				m.Store(i, i)
			}
			m.Range(func(k, _ any) bool { order = fmt.Sprint(order, k); return true })
			return order
		},
		"runtime hashes": func() any {
			key, word := fmt.Sprint(rand.Int()), uint64(7)
			return []uintptr{
				memhash(unsafe.Pointer(&word), 1, 8), typehash(uintptr(typeWord(key)), unsafe.Pointer(&key), 1),
				(*mapRecord)(typeWord(map[string]int{})).hasher(unsafe.Pointer(&key), 1),
			}
		},
		"values from initialisation": func() any { return []any{initial, generator.Int(), nanotime(), time.Now(), rand.Int()} },
	} {
		expect(name, varies, draw)
	}
	expect("hash from initialisation", "true", func() any { return maphash.String(seed, "key") == initial })
	expect("a thread keeps its stack address", "true", func() any { return stackAddress() == stackAddress() })
	expect("an address that is followed", "7", func() any {
		var pair [2]byte
		pair[1] = 7
		return *(*byte)(unsafe.Pointer(uintptr(unsafe.Pointer(&pair)) + 1))
	})
	expect("processors", "[4 4 4]", func() any { return []int{native.Shards, runtime.NumCPU(), runtime.GOMAXPROCS(0)} })
	expect("a table for each processor", "ok", func() any {
		table := make([]int, shards)
		add := func() { table[procPin()]++; procUnpin() }
		return together(add, add, add, add, add, add)
	})
	expect("runtime semaphore", "2", func() any {
		sema := uint32(1)
		return count(func() { semacquire(&sema) }, func() { semrelease(&sema, false, 0) })
	})
	expect("package-level state", "[1 2 1 false 1 1 1 1]", func() any {
		registry.Lock()
		registry.names["first"].a++
		registry.names[fmt.Sprint(rand.Int())] = nil
		registry.head.Load().next.a++
		_, cached := registry.cache.LoadOrStore(1, 1)
		(*record)(erased).a++
		lazy().a++
		setUp.Do(func() { setUps++ })
		return []any{registry.names["first"].a, len(registry.names), registry.head.Swap(nil).next.a, cached, (*record)(erased).a, sequence(), lazy().a, setUps}
	})
}
