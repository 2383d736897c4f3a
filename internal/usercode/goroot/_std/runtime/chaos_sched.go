package runtime

// The files named chaos_* join the runtime to the kernel. The process has one thread and one P.
// A goroutine is the kernel's if its racectx holds a *kernel.Goroutine. The runtime's own are not.

import (
	"internal/chaos/kernel"
	"internal/chaos/wire"
	"unsafe"
)

var (
	chaos kernel.Kernel
	// chaosOn says that the user's code is running, and neither the kernel nor the collector.
	chaosOn, chaosBooted bool
	// chaosAside holds the runtime's own goroutines that are ready. They go first.
	chaosAside gList
)

// chaosProcessors is what the code is told of the machine.
var chaosProcessors = 4

func chaosBoot() {
	// The compiler does not expect a stack to move while it reports an access, and may leave junk in it.
	debug.invalidptr = 0
	gcBgMarkStartWorkers()
	chaosMapShared()
	chaosFindRoots()
	gp := getg()
	chaosAdopt(gp, chaos.Boot(chaosHost{}))
	chaosOn, chaosBooted = true, true
}

func chaosAdopt(gp *g, self *kernel.Goroutine) {
	gp.racectx, self.Handle = uintptr(unsafe.Pointer(self)), uintptr(unsafe.Pointer(gp))
}

func chaosOf(gp *g) *kernel.Goroutine { return (*kernel.Goroutine)(unsafe.Pointer(gp.racectx)) }

func chaosG(self *kernel.Goroutine) *g { return (*g)(unsafe.Pointer(self.Handle)) }

// chaosSelf returns the calling goroutine, unless what it does now is no business of the kernel's.
//
//go:nosplit
func chaosSelf() *kernel.Goroutine {
	if gp := getg(); chaosOn && gp.raceignore == 0 && gp == gp.m.curg {
		return chaosOf(gp)
	}
	return nil
}

// chaosSpawn takes the place of racegostart.
func chaosSpawn(child, parent *g) uintptr {
	if child.racectx = 0; chaosOn && parent.racectx != 0 {
		chaosOn = false
		self := chaos.Spawn(chaosOf(parent), chaosOf(parent).Place)
		if isSystemGoroutine(child, true) || isSystemGoroutine(child, false) {
			self.Flags = wire.Background
		}
		chaosAdopt(child, self)
		chaosOn = true
	}
	return child.racectx
}

//go:yeswritebarrierrec
func chaosDestroy(gp *g) {
	if gp.racectx != 0 {
		chaos.Exit(chaosOf(gp))
		gp.racectx = 0
	}
}

// chaosFindRunnable takes the place of findRunnable.
//
//go:yeswritebarrierrec
func chaosFindRunnable() (gp *g, inheritTime, tryWakeP bool) {
	for !chaosBooted || chaosCollector != nil {
		if gp, inheritTime, tryWakeP = findRunnable(); gp.racectx == 0 || gp == chaosCollector {
			return gp, inheritTime, tryWakeP
		}
		chaosWoken.push(gp)
	}
	chaosOn = false
	chaosEmptyQueues()
	if gp = chaosAside.pop(); gp == nil {
		if next := chaos.Next(); next != nil {
			gp = chaosG(next)
		} else {
			gp = chaosConclude()
		}
	}
	chaosOn = true
	return gp, false, false
}

// chaosEmptyQueues hands the kernel whatever the runtime has made runnable.
func chaosEmptyQueues() {
	pp := getg().m.p.ptr()
	for {
		gp, _ := runqget(pp)
		if gp == nil && !sched.runq.empty() {
			lock(&sched.lock)
			gp = globrunqget()
			unlock(&sched.lock)
		}
		if gp == nil {
			gp = chaosWoken.pop()
		}
		switch {
		case gp == nil:
			return
		case gp.racectx == 0:
			chaosAside.push(gp)
		default:
			chaos.Ready(chaosOf(gp))
		}
	}
}

// chaosHost is the runtime as the kernel sees it.
type chaosHost struct{}

func (chaosHost) Gather() {
	chaosOn = true
	getg().m.p.ptr().timers.check(chaos.Now, nil)
	if fingStatus.Load()&(fingWait|fingWake) == fingWait|fingWake {
		if gp := wakefing(); gp != nil {
			ready(gp, 0, true)
		}
	}
	if gcCleanups.needsWake() {
		gcCleanups.wake()
	}
	// Only pipes get here, and both their ends are in this process.
	if netpollinited() && netpollAnyWaiters() {
		list, delta := netpoll(0)
		injectglist(&list)
		netpollAdjustWaiters(delta)
	}
	chaosOn = false
	chaosEmptyQueues()
}

// ChaosStep is called before an operation on an object, and lets the kernel pick who goes next.
func ChaosStep[T any](op uint8, object *T) { chaosStep(wire.Op(op), unsafe.Pointer(object)) }

//go:yeswritebarrierrec
//go:noinline
func chaosStep(op wire.Op, object unsafe.Pointer) {
	if self := chaosSelf(); self != nil {
		at, counts := chaosLocate(self, op, getfp())
		chaosStop(self, op, object, at, counts)
	}
}

//go:noinline
func chaosStop(self *kernel.Goroutine, op wire.Op, object unsafe.Pointer, at kernel.Place, counts bool) {
	gp, address := getg(), uintptr(object)
	if chaosOnStack(gp, object) {
		// A stack moves as it grows.
		address = uintptr(gp.goid)<<32 | (gp.stack.hi - address)
	}
	chaos.Note(self, op, address, at)
	if !counts || !chaos.Stops(self, gp.m.locks != 0 || gp.m.preemptoff != "") {
		return
	}
	if chaos.Suspects(self) {
		self.Lap(chaosHashStack(getfp(), gp.stack.hi))
	}
	mcall(goyield_m)
	if chaos.CollectDue || gcController.heapLive.Load() > chaosHeapGoal {
		chaos.CollectDue = false
		GC()
	}
}

// ChaosPinned reports whether the goroutine holds its processor, so that no collection can empty a pool.
func ChaosPinned() bool { return getg().m.locks != 0 }

//go:nosplit
func chaosOnStack(gp *g, p unsafe.Pointer) bool {
	return uintptr(p)-gp.stack.lo < gp.stack.hi-gp.stack.lo
}

//go:nosplit
func chaosHashStack(from, to uintptr) (hash uint64) {
	for ; from < to; from += 8 {
		hash = (hash<<5 | hash>>59 ^ *(*uint64)(unsafe.Pointer(from))) * 0x9e3779b97f4a7c15
	}
	return hash
}

// chaosYield takes the place of Gosched, and reports false if the caller is not the kernel's.
func chaosYield() bool {
	mine := chaosSelf() != nil
	chaosStep(wire.Yield, nil)
	return mine
}

func chaosChannel(op wire.Op, c *hchan, waits bool) {
	if !waits {
		op = wire.Poll
	}
	chaosStep(op, unsafe.Pointer(c))
}

func chaosSelect(receives int, waits bool) {
	if self := chaosSelf(); self != nil {
		op := wire.Select
		if receives == 0 {
			op = wire.Send
		}
		chaosChannel(op, nil, waits)
		chaos.Chose = chaos.Chose || self.Place.Flags&wire.Tester == 0
	}
}

// chaosResult tells the trace what the goroutine's step gave. For a select, pc is that of the case.
func chaosResult(value int64, c *hchan, pc uintptr) {
	if self := chaosSelf(); self != nil && chaos.Tracing() && self.Place.Flags&wire.Inside == 0 {
		r := wire.Record{Op: self.Op, Value: value, Address: uint64(uintptr(unsafe.Pointer(c)))}
		if pc != 0 {
			r.Stack[0] = chaosSite(pc)
		}
		chaos.Report(wire.Resulted, self, r)
	}
}

func chaosSelected(cases []scase, taken int, pc func(int) uintptr) {
	if taken < 0 {
		chaosResult(0, nil, 0)
	} else {
		chaosResult(1, cases[taken].c, pc(taken))
	}
}

func chaosPolled(c *hchan, taken bool) bool {
	chaosResult(int64(bool2int(taken)), c, 0)
	return taken
}

func chaosMade(c *hchan) {
	if self := chaosSelf(); self != nil && chaos.Plan.Trace {
		if stack := chaosStack(0, getfp()); stack[0] != 0 {
			chaos.Report(wire.Made, self, wire.Record{Address: uint64(uintptr(unsafe.Pointer(c))), Value: int64(c.dataqsiz), Stack: stack})
		}
	}
}

// ChaosOrigin returns, in a traced schedule, the site of the user's call that is making a context.
//
//go:noinline
func ChaosOrigin() uint32 {
	if chaosSelf() == nil || !chaos.Plan.Trace {
		return 0
	}
	return uint32(chaosStack(0, getfp())[0])
}

// ChaosDone is told of the channel of a context that was made at a site.
func ChaosDone(done chan struct{}, origin uint32) {
	if chaosSelf() != nil && origin != 0 {
		address := uint64(*(*uintptr)(unsafe.Pointer(&done)))
		chaos.Report(wire.Made, nil, wire.Record{Address: address, Stack: wire.Stack{wire.Site(origin)}})
	}
}

//go:nosplit
func chaosRandom() (uint64, bool) {
	if gp := getg(); chaosOn && gp.racectx != 0 {
		return chaos.Random(chaosOf(gp)), true
	}
	return 0, false
}

// chaosChose is told that the order of a map matters.
//
//go:linkname chaosChose internal/race.Chose
func chaosChose() {
	if self := chaosSelf(); self != nil && !chaos.Chose {
		_, chaos.Chose = chaosLocate(self, wire.MapRead, getfp())
	}
}

func chaosSetProcessors(n int) (old int) {
	if old = chaosProcessors; n > 0 {
		chaosProcessors = n
	}
	return old
}

// ChaosFill takes the place of the system's source of random bytes.
func ChaosFill(b []byte) {
	for i := range b {
		b[i] = byte(rand())
	}
}
