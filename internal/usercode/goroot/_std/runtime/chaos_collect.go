package runtime

import "internal/chaos/wire"

// The collector runs only when a goroutine asks for it, and to its end, while all others stand still.

const chaosLeastHeapGoal = 64 << 20

var (
	// chaosCollector is the goroutine that is running the collector, if any.
	chaosCollector *g
	// chaosWoken holds the kernel's goroutines that became ready meanwhile.
	chaosWoken    gList
	chaosHeapGoal uint64 = chaosLeastHeapGoal
	// chaosReuses says that an address may now be allocated for a second time.
	chaosReuses bool
)

// chaosCollect runs collect out of the kernel's sight. It reports false if that is where the caller is already.
func chaosCollect(collect func()) bool {
	if !chaosOn {
		return false
	}
	chaosOn, chaosCollector = false, getg()
	collect()
	const cost, bytesPerCost = 4000, 1 << 10
	live := gcController.heapLive.Load()
	chaos.Cost += cost + int64(live/bytesPerCost)
	chaos.Changed()
	chaosOn, chaosCollector, chaosHeapGoal, chaosReuses = true, nil, max(2*live, chaosLeastHeapGoal), true
	return true
}

// chaosFinalizer is told that the moment of a collection may now make a difference.
//
//go:noinline
func chaosFinalizer() {
	if self := chaosSelf(); self != nil && !chaos.Finalizers {
		at, _ := chaosLocate(self, wire.Load, getfp())
		chaos.Finalizers = at.Flags&wire.Inside == 0
	}
}

// chaosMeasure is told that the statistics of memory are being read, which include the kernel's.
//
//go:noinline
func chaosMeasure() {
	if self := chaosSelf(); self != nil {
		at, _ := chaosLocate(self, wire.Load, getfp())
		chaos.Measured = chaos.Measured || at.Flags&wire.InTest != 0
	}
}

// chaosScansLoosely says that the stack being scanned may hold junk where the compiler promises pointers.
var chaosScansLoosely bool

// chaosScan is told of each goroutine whose stack is about to be scanned. One that has stopped at
// a memory access is at a place where the compiler expects no collection.
func chaosScan(gp *g) {
	self := chaosOf(gp)
	chaosScansLoosely = self != nil && self.Op >= wire.Loop && self.Op <= wire.Write
}
