package hooks

import (
	"runtime"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// processors is how many processors a run seems to have.
const processors = 4

// pinning says that some package asks the runtime which processor it is on. Such
// code needs tables as large as the real machine, also outside a run.
var pinning atomic.Bool

// Pins is evaluated first by a package that links to runtime.procPin.
func Pins() struct{} {
	pinning.Store(true)
	return struct{}{}
}

// seeming returns the count of processors that the caller is told, in place of the real one.
func seeming(actual int) int {
	switch {
	case !Seeded():
		return actual
	case inRun() == nil && pinning.Load():
		return max(actual, processors)
	}
	return processors
}

// NumCPU is runtime.NumCPU.
func NumCPU() int { return seeming(runtime.NumCPU()) }

// GOMAXPROCS is runtime.GOMAXPROCS.
func GOMAXPROCS(n int) int {
	if n > 0 && inRun() == nil {
		return runtime.GOMAXPROCS(n)
	}
	return seeming(runtime.GOMAXPROCS(0))
}

// processor is one that a thread can pin itself to.
type processor struct {
	thread *sched.Thread
	depth  int
}

var machines = sched.NewLocal[[processors]processor]()

func pinnedBy(machine []processor, t *sched.Thread) int {
	return slices.IndexFunc(machine, func(p processor) bool { return p.thread == t })
}

// ProcPin is runtime.procPin, in a run.
func (l At) ProcPin() int {
	t := sched.Current()
	if t == nil {
		return 0
	}
	machine := machines.In(t.Run)[:]
	id := pinnedBy(machine, t)
	if id < 0 {
		free := condition(func() bool { return pinnedBy(machine, nil) >= 0 })
		t.Await(string(l), sched.Other, unsafe.Pointer(&machine[0]), free)
		say(t, "procPin")
		if id = t.ID % processors; machine[id].thread != nil {
			id = pinnedBy(machine, nil)
		}
		machine[id].thread = t
		t.ChangedBits(0, 1<<id)
		t.Acquire(unsafe.Pointer(&machine[id]))
	}
	machine[id].depth++
	return id
}

// ProcUnpin is runtime.procUnpin, in a run.
func (l At) ProcUnpin() {
	t := sched.Current()
	if t == nil {
		return
	}
	machine := machines.In(t.Run)[:]
	id := pinnedBy(machine, t)
	if id < 0 {
		fatal(t, "runtime: procUnpin without procPin")
	}
	if machine[id].depth--; machine[id].depth == 0 {
		t.Step(string(l), sched.Other, unsafe.Pointer(&machine[0]))
		say(t, "procUnpin")
		machine[id].thread = nil
		t.ChangedBits(1<<id, 0)
		t.Release(unsafe.Pointer(&machine[id]))
	}
}

// Semacquire is the runtime's semaphore operation, in a run.
func (l At) Semacquire(count *uint32) {
	t := sched.Current()
	if t == nil {
		sched.Obstruct()
	}
	t.Await(string(l), sched.Wait, addressOf(count), condition(func() bool { return *count > 0 }))
	*count--
	t.ChangedBits(1, 0)
	t.Acquire(unsafe.Pointer(count))
}

// Semrelease is the runtime's semaphore operation, in a run.
func (l At) Semrelease(count *uint32) {
	if t := sched.Current(); t != nil {
		t.Step(string(l), sched.Signal, addressOf(count))
		t.ChangedBits(0, 1)
		t.Release(unsafe.Pointer(count))
	}
	*count++
}

// InRun reports whether the caller is a thread or an observer.
func InRun() bool { return inRun() != nil }
