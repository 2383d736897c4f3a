package runtime

import (
	"internal/chaos/wire"
	"unsafe"
)

// chaosPrint makes what f prints the message.
func chaosPrint(f func()) {
	gp := getg()
	gp.writebuf = chaosShared.message[:0]
	f()
	chaosMessage, gp.writebuf = len(gp.writebuf), nil
}

// chaosStopFor ends the schedule for what the calling goroutine does. It returns if that is not the kernel's.
//
//go:yeswritebarrierrec
func chaosStopFor(ending wire.Ending, say func()) {
	gp := getg()
	if !chaosOn || gp != gp.m.curg || gp.racectx == 0 {
		return
	}
	chaosOn, chaos.Ending = false, ending
	chaosPrint(say)
	chaos.Report(wire.Stopped, chaosOf(gp), chaosHere())
	chaos.Conclude()
	systemstack(chaosAnswer)
}

// chaosHere returns a record of the caller's stack. Unlike frame pointers, callers can see past a signal.
func chaosHere() (r wire.Record) {
	var pcs [128]uintptr
	n := 0
	for _, pc := range pcs[:callers(1, pcs[:])] {
		if n == 0 && chaosClassAt(pc) == chaosUserTest {
			r.Flags |= wire.InTest
		}
		n = chaosPush(&r.Stack, n, pc)
	}
	return r
}

func chaosPanic(p *_panic) {
	// Only the first panic with a value has been made ready to print.
	for p.link != nil && p.link.repanicked {
		p = p.link
	}
	chaosStopFor(wire.Panicked, func() { printpanicval(p.arg) })
}

func chaosFatal(text string) { chaosStopFor(wire.Panicked, func() { print("fatal error: ", text) }) }

// ChaosExit is called by os.Exit.
func ChaosExit(code int) { chaosStopFor(wire.Exited, func() { print(code) }) }

// ChaosRefuse is called before what the kernel cannot control. Its words follow "the test".
func ChaosRefuse(what, name string) { chaosStopFor(wire.Uncontrolled, func() { print(what, name) }) }

// ChaosFail is called as a test fails.
func ChaosFail(aborts bool) {
	self := chaosSelf()
	if self == nil {
		return
	}
	if chaos.Late() {
		// Under go test, the process would have ended before this timeout did.
		self.Flags |= wire.Background
		gopark(nil, nil, waitReasonSleep, traceBlockForever, 1)
	}
	if chaos.Aborted = chaos.Aborted || aborts; !chaos.Failed {
		chaos.Failed = true
		chaos.Report(wire.Complained, self, chaosHere())
	}
}

// ChaosSkip is called as a top-level test skips itself.
func ChaosSkip() { chaos.Skipped = true }

// ChaosOutput keeps the end of what is written to standard output or standard error.
func ChaosOutput(text []byte) {
	kept := chaosShared.output[:]
	text = text[max(len(text)-len(kept)/2, 0):]
	if chaosOutput+len(text) > len(kept) {
		chaosOutput = len(kept) / 2
		memmove(unsafe.Pointer(&kept[0]), unsafe.Pointer(&kept[len(kept)-chaosOutput]), uintptr(chaosOutput))
	}
	if len(text) > 0 {
		memmove(unsafe.Pointer(&kept[chaosOutput]), unsafe.Pointer(&text[0]), uintptr(len(text)))
	}
	chaosOutput += len(text)
}
