package runtime

import (
	"internal/chaos/kernel"
	"internal/chaos/wire"
	"unsafe"
)

// chaosShared is the memory that going back to the checkpoint leaves alone. What a plan holds
// and what is recorded stay off the heap, so that they make no difference to the test's addresses.
var chaosShared *struct {
	classes   [1 << 16]uint32
	decisions [wire.MaxDecisions]wire.Decision
	records   [wire.MaxRecords]wire.Record
	message   [wire.MaxText]byte
	output    [wire.MaxOutput]byte
	rewinder  chaosRewinder
	greeted   bool
}

// chaosMap is mmap of fresh memory. Unlike a private mapping, a shared one never merges with its neighbours.
func chaosMap(size uintptr) unsafe.Pointer {
	const shared = 1
	p, failed := mmap(nil, size, _PROT_READ|_PROT_WRITE, _MAP_ANON|shared, -1, 0)
	if failed != 0 {
		throw("chaos: out of memory")
	}
	return p
}

func chaosMapShared() {
	*(*unsafe.Pointer)(unsafe.Pointer(&chaosShared)) = chaosMap(unsafe.Sizeof(*chaosShared))
}

var (
	// These count what is in use of chaosShared.
	chaosRecords, chaosMessage, chaosOutput int
	// chaosQuitting says that the process is running to its end.
	chaosQuitting bool
	// chaosReturned is the goroutine that ran the test, once that has returned.
	chaosReturned *g
)

func (chaosHost) Emit(r wire.Record) {
	// Findings come last, and must find room.
	const reserved = wire.MaxRecords / 4
	if chaosRecords < wire.MaxRecords-reserved || r.Kind < wire.Stepped && chaosRecords < wire.MaxRecords {
		chaosShared.records[chaosRecords] = r
		chaosRecords++
	}
}

// ChaosServe is called once init and TestMain have set the tests up. It returns once for each
// schedule, with the name of its test, and at last with none.
func ChaosServe() string {
	if chaosQuitting {
		return ""
	}
	// The goroutines of the setup get to where they wait.
	const patience = 1000
	for i := 0; i == 0 || i < patience && chaos.AnyReady(); i++ {
		Gosched()
	}
	chaosOn, maxstacksize = false, 256<<20
	chaosCheckpoint()
	if !chaosShared.greeted {
		chaosShared.greeted = true
		chaosSend()
	}
	chaosReceive(wire.BytesOf(&chaos.Plan))
	decisions := chaosShared.decisions[:chaos.Plan.Decisions]
	chaosReceive(wire.Bytes(decisions))
	switch chaos.Plan.Verb {
	case wire.Resolve:
		chaosPrint(func() { chaosResolve(decisions) })
		systemstack(chaosAnswer)
	case wire.Quit:
		chaosOn, chaosQuitting, chaos.Plan.Hurry, chaos.Plan.MaxCost = true, true, true, 2*chaos.Cost+1<<20
		return ""
	}
	chaosOutput = 0
	chaos.Begin(decisions)
	chaosOn = true
	return gostringnocopy(&chaos.Plan.Test[0])
}

// ChaosReturn is called once the test has returned. It lets the other goroutines run on, and ends the schedule.
func ChaosReturn(failed bool) {
	if chaosQuitting {
		return
	}
	chaos.Failed, chaosReturned = failed, getg()
	chaos.Return(chaosSelf())
	gopark(nil, nil, waitReasonSleep, traceBlockForever, 1)
	// Only chaosConclude wakes it.
	chaosCollect(goroutineLeakGC)
	chaosOn = false
	systemstack(chaosReportAndAnswer)
}

// chaosConclude ends a schedule in which the kernel has nobody to run. If a fault or lag has cut
// the test short, it first returns a goroutine that asks the collector who can still be woken.
func chaosConclude() *g {
	if chaos.Ending == wire.Finished && chaos.Aborted && (chaos.Struck || chaos.Lagged > 0) && chaosAnyStuck() {
		casgstatus(chaosReturned, _Gwaiting, _Grunnable)
		return chaosReturned
	}
	chaosReportAndAnswer()
	return nil
}

func chaosAnyStuck() bool {
	for _, self := range chaos.Goroutines {
		if chaosWaitOf(self)&(wire.Background|wire.Idle|wire.Runnable) == 0 {
			return true
		}
	}
	return false
}

func chaosWaitOf(self *kernel.Goroutine) wire.Flags {
	gp, flags := chaosG(self), self.Flags|self.Place.Flags&^wire.Tester
	switch {
	case chaos.Moving(self):
		flags |= wire.Runnable
	case !chaos.Stuck(self):
		flags |= wire.Idle
	case readgstatus(gp) == _Gleaked:
		flags |= wire.Unreachable
	}
	return flags
}

func chaosReportAndAnswer() {
	chaos.Conclude()
	for _, self := range chaos.Goroutines {
		if chaosG(self) == chaosReturned {
			continue
		}
		chaos.Report(wire.Left, self, wire.Record{
			Op: self.Op, Address: uint64(self.Address), Value: int64(self.Origin), Flags: chaosWaitOf(self), Stack: chaosHost{}.Stack(self),
			Other: self.RanAt(),
		})
		for s := chaosG(self).waiting; s != nil && chaos.Plan.Trace; s = s.waitlink {
			chaos.Report(wire.Awaits, self, wire.Record{Address: uint64(s.c.uintptr())})
		}
	}
	chaosAnswer()
}

// chaosAnswer sends the answer, and goes back to the checkpoint. It runs on the system stack.
func chaosAnswer() {
	if chaosQuitting {
		exit(0)
	}
	chaos.Last = !chaosRewindable()
	if chaosSend(); chaos.Last {
		exit(0)
	}
	chaosRewind()
}

func chaosSend() {
	s := &chaos.Summary
	s.Records, s.Message, s.Output = uint32(chaosRecords), uint32(chaosMessage), uint32(chaosOutput)
	for _, part := range [...][]byte{
		wire.BytesOf(s), wire.Bytes(chaosShared.records[:s.Records]), chaosShared.message[:s.Message], chaosShared.output[:s.Output],
	} {
		for len(part) > 0 {
			part = part[chaosMoved(write1(wire.AnswerFD, noescape(unsafe.Pointer(&part[0])), int32(len(part)))):]
		}
	}
}

func chaosReceive(into []byte) {
	for len(into) > 0 {
		into = into[chaosMoved(read(wire.PlanFD, noescape(unsafe.Pointer(&into[0])), int32(len(into)))):]
	}
}

// chaosMoved returns the bytes that a read or a write has moved. It ends the process once chaos has let go.
func chaosMoved(n int32) int32 {
	if n <= 0 && n != -_EINTR {
		exit(0)
	}
	return max(n, 0)
}
