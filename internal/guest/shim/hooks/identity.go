package hooks

import (
	"reflect"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/guest/shim/stable"
)

// Addresses differ from process to process. So a pointer that is hashed, or is
// a key, is numbered when it is first met.
var (
	identities = sched.NewLocal[map[unsafe.Pointer]uint64]()
	// initialIdentities holds the pointers that initialisation met. They keep their numbers.
	initialIdentities sync.Map
	initialCount      atomic.Uint64
)

// knownIdentity returns a pointer's number, or else its address.
func knownIdentity(p unsafe.Pointer) uint64 {
	if id, ok := findIdentity(p); ok {
		return id
	}
	return uint64(uintptr(p))
}

func findIdentity(p unsafe.Pointer) (uint64, bool) {
	if id, ok := initialIdentities.Load(p); ok {
		return id.(uint64), true
	}
	if t := inRun(); t != nil {
		id, ok := (*identities.In(t.Run))[p]
		return id, ok
	}
	return 0, false
}

// identity returns a pointer's number, giving it one if the caller is seeded.
func identity(p unsafe.Pointer) uint64 {
	if _, ok := findIdentity(p); ok {
		return knownIdentity(p)
	}
	if t := inRun(); t != nil {
		ids := identities.In(t.Run)
		if *ids == nil {
			*ids = map[unsafe.Pointer]uint64{}
		}
		(*ids)[p] = uint64(len(*ids) + 1)
	} else if initialising() {
		initialIdentities.LoadOrStore(p, -initialCount.Add(1))
	}
	return knownIdentity(p)
}

// Key numbers the pointers in a key, which also keeps them alive until the schedule ends.
func Key[K any](key K) K {
	if Seeded() {
		if v := reflect.ValueOf(key); v.IsValid() && v.Comparable() {
			stable.Value(0, v, identity)
		}
	}
	return key
}

// stacks holds the address that stands for each thread's stack.
var stacks = sched.NewLocal[map[*sched.Thread]uintptr]()

// StackAddress marks an address that serves as a goroutine's identity, such as
// to pick a stripe. A thread gets one that follows from the seed.
func StackAddress(address uintptr) uintptr {
	const alignment = 64
	t := inRun()
	if t == nil {
		return address
	}
	known := stacks.In(t.Run)
	if *known == nil {
		*known = map[*sched.Thread]uintptr{}
	}
	if (*known)[t] == 0 {
		(*known)[t] = uintptr(Random()>>33)&^(alignment-1) | alignment
	}
	return (*known)[t]
}
