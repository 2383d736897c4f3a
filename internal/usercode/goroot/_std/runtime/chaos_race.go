package runtime

// This file takes the place of race0.go and of the race detector's own runtime. The compiler
// and the standard library report to it just what they report under -race.

import (
	"internal/abi"
	"internal/chaos/kernel"
	"internal/chaos/wire"
	"internal/runtime/sys"
	"unsafe"
)

const raceenabled = true

// The compiler calls the next six. It passes addresses as numbers; as pointers, they follow a stack that moves.

func raceread(p unsafe.Pointer)                     { chaosPlain(p, 1, false, sys.GetCallerPC()) }
func racewrite(p unsafe.Pointer)                    { chaosPlain(p, 1, true, sys.GetCallerPC()) }
func racereadrange(p unsafe.Pointer, size uintptr)  { chaosPlain(p, size, false, sys.GetCallerPC()) }
func racewriterange(p unsafe.Pointer, size uintptr) { chaosPlain(p, size, true, sys.GetCallerPC()) }

//go:nosplit
func racefuncexit() {}

func racefuncenter(caller uintptr) {
	if self := chaosSelf(); self != nil && chaosClassAt(caller) >= chaosUser {
		self.Call, self.Entered = chaosSite(caller), true
	}
}

// chaosPlain is chaosAccess at a place where goroutines may switch.
func chaosPlain(p unsafe.Pointer, size uintptr, write bool, pc uintptr) {
	self := chaosSelf()
	if self == nil {
		return
	}
	if chaos.Loops() {
		chaosStep(wire.Loop, nil)
	}
	if chaosOnStack(getg(), p) {
		return
	}
	if chaos.Plan.Fine && chaosClassAt(pc) >= chaosUser {
		chaosStep(wire.Read+wire.Op(bool2int(write)), p)
	}
	chaosCheck(self, uintptr(p), size, write, false, pc)
}

func chaosAccess(p unsafe.Pointer, size uintptr, write bool, pc uintptr) {
	if self := chaosSelf(); self != nil && !chaosOnStack(getg(), p) {
		chaosCheck(self, uintptr(p), size, write, false, pc)
	}
}

func chaosCheck(self *kernel.Goroutine, address, size uintptr, write, atomic bool, pc uintptr) {
	site := self.Call
	if pc != 0 && (site == 0 || chaosClassAt(pc) >= chaosUser) {
		site = chaosSite(pc)
	} else if atomic {
		site = self.Place.Site
	}
	chaosOn = false
	if earlier := chaos.Access(self, site, address, size, write, atomic); earlier != nil {
		stack := chaosStack(0, getfp())
		if stack[0] == 0 {
			stack[0] = site
		}
		chaos.ReportRace(self, stack, address, write, atomic, earlier)
	}
	chaosOn = true
}

// chaosCaller returns the site of the user's call of the runtime or of package sync.
//
//go:noinline
func chaosCaller(pc uintptr) uintptr {
	if self := chaosSelf(); self != nil && (pc == 0 || chaosClassAt(pc) <= chaosSync) {
		at, _ := chaosLocate(self, wire.Lock, getfp())
		return firstmoduledata.text + uintptr(at.Site)
	}
	return pc
}

//go:linkname racereadpc internal/race.ReadPC
func racereadpc(p unsafe.Pointer, caller, _ uintptr) { chaosAccess(p, 1, false, caller) }

//go:linkname racewritepc internal/race.WritePC
func racewritepc(p unsafe.Pointer, caller, _ uintptr) { chaosAccess(p, 1, true, caller) }

func racereadrangepc(p unsafe.Pointer, size, caller, _ uintptr)  { chaosAccess(p, size, false, caller) }
func racewriterangepc(p unsafe.Pointer, size, caller, _ uintptr) { chaosAccess(p, size, true, caller) }

//go:linkname raceReadObjectPC internal/race.ReadObjectPC
func raceReadObjectPC(t *_type, p unsafe.Pointer, caller, _ uintptr) {
	chaosAccess(p, chaosExtent(t), false, caller)
}

//go:linkname raceWriteObjectPC internal/race.WriteObjectPC
func raceWriteObjectPC(t *_type, p unsafe.Pointer, caller, _ uintptr) {
	chaosAccess(p, chaosExtent(t), true, caller)
}

// chaosExtent is how much of an object is marked. Any write of a scalar writes its first byte.
func chaosExtent(t *_type) uintptr {
	if kind := t.Kind(); kind == abi.Array || kind == abi.Struct {
		return t.Size_
	}
	return 1
}

//go:linkname chaosRead internal/race.Read
func chaosRead(p unsafe.Pointer) { chaosStated(p, false, sys.GetCallerPC()) }

//go:linkname chaosWrite internal/race.Write
func chaosWrite(p unsafe.Pointer) { chaosStated(p, true, sys.GetCallerPC()) }

// chaosStated checks an access that the library states. It counts even while ordering is disabled, as in a WaitGroup.
func chaosStated(p unsafe.Pointer, write bool, pc uintptr) {
	gp := getg()
	ignoring := gp.raceignore
	gp.raceignore = 0
	chaosAccess(p, 1, write, chaosCaller(pc))
	gp.raceignore = ignoring
}

//go:linkname chaosReadRange internal/race.ReadRange
func chaosReadRange(p unsafe.Pointer, size int) { chaosAccess(p, uintptr(size), false, 0) }

//go:linkname chaosWriteRange internal/race.WriteRange
func chaosWriteRange(p unsafe.Pointer, size int) { chaosAccess(p, uintptr(size), true, 0) }

//go:linkname chaosErrors internal/race.Errors
func chaosErrors() int { return 0 }

//go:linkname chaosDisable internal/race.Disable
func chaosDisable() { getg().raceignore++ }

//go:linkname chaosEnable internal/race.Enable
func chaosEnable() { getg().raceignore-- }

// RaceDisable and RaceEnable are the runtime's API under -race.
func RaceDisable() { chaosDisable() }
func RaceEnable()  { chaosEnable() }

type chaosOrdering uint8

const (
	chaosAcquire chaosOrdering = iota
	chaosRelease
	chaosMerge
	chaosExchange
)

func chaosOrder(gp *g, p unsafe.Pointer, how chaosOrdering) {
	if !chaosOn || gp.racectx == 0 || getg().raceignore != 0 {
		return
	}
	chaosOn = false
	switch self := chaosOf(gp); how {
	case chaosAcquire:
		chaos.Acquire(self, uintptr(p))
	case chaosExchange:
		chaos.Races.Exchange(&self.Clock, uintptr(p))
		chaos.Changed()
	default:
		chaos.Races.Release(&self.Clock, uintptr(p), how == chaosMerge)
	}
	chaosOn = true
}

//go:linkname raceacquire internal/race.Acquire
func raceacquire(p unsafe.Pointer) { chaosOrder(getg(), p, chaosAcquire) }

//go:linkname racerelease internal/race.Release
func racerelease(p unsafe.Pointer) { chaosOrder(getg(), p, chaosRelease) }

//go:linkname racereleasemerge internal/race.ReleaseMerge
func racereleasemerge(p unsafe.Pointer) { chaosOrder(getg(), p, chaosMerge) }

func racereleaseacquire(p unsafe.Pointer)         { chaosOrder(getg(), p, chaosExchange) }
func raceacquireg(gp *g, p unsafe.Pointer)        { chaosOrder(gp, p, chaosAcquire) }
func racereleasemergeg(gp *g, p unsafe.Pointer)   { chaosOrder(gp, p, chaosMerge) }
func racereleaseacquireg(gp *g, p unsafe.Pointer) { chaosOrder(gp, p, chaosExchange) }

// racereleaseg is called as two goroutines meet on a channel.
func racereleaseg(gp *g, p unsafe.Pointer) {
	chaosOrder(gp, p, chaosRelease)
	chaos.Changed()
}

// racefingo orders finalizers after all that has happened.
func racefingo() { chaos.Races.ForgetAll() }

// ChaosMallocs counts allocations, without the kernel's.
var ChaosMallocs uint64

//go:yeswritebarrierrec
func racemalloc(p unsafe.Pointer, size uintptr) {
	if chaosSelf() != nil {
		ChaosMallocs++
		chaos.Allocated(size)
	}
	if chaosReuses && chaosOn {
		chaosOn = false
		chaos.Races.Forget(uintptr(p), size)
		chaosOn = true
	}
}

func raceinit() (uintptr, uintptr)          { return 0, 0 }
func racefini()                             {}
func raceproccreate() uintptr               { return 0 }
func raceprocdestroy(uintptr)               {}
func racemapshadow(unsafe.Pointer, uintptr) {}
func racefree(unsafe.Pointer, uintptr)      {}
func racegoend()                            {}
func racectxstart(_, own uintptr) uintptr   { return own }
func racectxend(uintptr)                    {}

// ChaosBefore is called before an atomic operation. It reports whether ChaosAfter must follow.
//
//go:noinline
func ChaosBefore(op uint8, p unsafe.Pointer) bool {
	self := chaosSelf()
	if self == nil {
		return false
	}
	frame := (*chaosFrame)(unsafe.Pointer(getfp()))
	for frame.caller != nil && chaosClassAt(frame.pc) == chaosPlumbing {
		frame = frame.caller
	}
	// A mutex reports its own ordering.
	if chaosClassAt(frame.pc) == chaosMutex {
		return false
	}
	at, counts := chaosLocateFrom(self, wire.Op(op), frame)
	if chaos.Loops() {
		chaosStep(wire.Loop, nil)
	}
	chaosStop(self, wire.Op(op), p, at, counts)
	return !chaosOnStack(getg(), p)
}

// ChaosAfter is told what an atomic operation did, and the value that it left.
func ChaosAfter(op uint8, p unsafe.Pointer, size uintptr, wrote, changed bool, value int64) {
	if changed {
		chaos.Changed()
	}
	if wire.Op(op) != wire.Store {
		raceacquire(p)
	}
	chaosCheck(chaosSelf(), uintptr(p), size, wrote, true, 0)
	if wire.Op(op) == wire.Store {
		racerelease(p)
	} else if wrote {
		racereleasemerge(p)
	}
	if wire.Op(op) == wire.CompareAndSwap {
		value = int64(bool2int(wrote))
	}
	chaosResult(value, nil, 0)
}
