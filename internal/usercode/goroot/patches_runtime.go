package goroot

import (
	"fmt"

	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// removed lists the files whose places added ones take.
var removed = []string{
	"runtime/race0.go", "internal/race/norace.go",
	"sync/atomic/doc.go", "sync/atomic/doc_64.go",
}

// own is step for the runtime itself.
func own(call string, op wire.Op, arguments string, heads ...string) edit {
	return atStart(fmt.Sprintf("%s(%d, %s)", call, op, arguments), heads...)
}

var runtimePatches = []patch{
	in("runtime/proc.go",
		// There is one thread and one P.
		replace(`const haveSysmon = GOARCH != "wasm"`, "const haveSysmon = false"),
		replace("if procresize(procs) != nil {", "if procs = 1; procresize(procs) != nil {"),
		atStart("return", "dolockOSThread", "startTemplateThread", "defaultGOMAXPROCSUpdateEnable", "wakeNetPoller"),
		replace("last := lastmoduledatap", "chaosBoot(); $0"),
		replace(":= findRunnable()", ":= chaosFindRunnable()"),
		replace("newg.racectx = racegostart(callerpc)", "newg.racectx = chaosSpawn(newg, callergp)"),
		own("chaosStep", wire.Go, "nil", "newproc"),
		atStart("chaosDestroy(gp)", "gdestroy"),
		atStart("if chaosYield() { return }", "Gosched"),
		atStart("chaosSyscalls = true", "reentersyscall"),
	),
	in("runtime/debug.go",
		atStart("return chaosSetProcessors(n)", "GOMAXPROCS"),
		atStart("return", "SetDefaultGOMAXPROCS"),
		atStart("return 4", "NumCPU"),
	),
	in("runtime/chan.go",
		own("chaosChannel", wire.Send, "c, block", "chansend"),
		own("chaosChannel", wire.Receive, "c, block", "chanrecv"),
		own("chaosChannel", wire.Close, "c, true", "closechan"),
		own("chaosChannel", wire.Len, "c, true", "chanlen"),
		replace("lockInit(&c.lock, lockRankHchan)", "$0; chaosMade(c)"),
		replace("return chansend(c, elem, false, sys.GetCallerPC())", "return chaosPolled(c, chansend(c, elem, false, sys.GetCallerPC()))"),
		replace("return chanrecv(c, elem, false)", "selected, received = chanrecv(c, elem, false); return chaosPolled(c, selected), received"),
	),
	in("runtime/select.go",
		atStart("chaosSelect(nrecvs, block)", "selectgo"),
		own("chaosStep", wire.Pause, "nil", "block"),
		replace("cheaprandn(", "randn("),
		replace("\nretc:", "$0 chaosSelected(scases, casi, casePC);"),
	),
	in("runtime/time.go",
		replace("type timer struct {", "$0 chaos chaosTimer;"),
		replace("return nanotime()", "return chaosReadClock()"),
		replace("nanotime()", "chaosNow()"),
		atStart("chaosSleep(ns)", "timeSleep"),
		replace("gp.sleepWhen = when", "$0; chaosSetTimer(t, 0)"),
		own("chaosStep", wire.Timer, "unsafe.Pointer(t)", "stopTimer", "resetTimer"),
		atStart("chaosSetTimer(t, period)", "(t *timer) modify"),
		atStart("if chaosCollector != nil { return now, 0, false }", "(ts *timers) check"),
	),
	// Fast clocks reach time.now and runtime.nanotime by their link names. The runtime keeps the real nanotime to itself.
	in("runtime/timeasm.go", replace("mono int64)", "$0 { return chaosWallClock() }")),
	in("runtime/time_linux_amd64.s", emptied),
	in("runtime/timestub.go", replace("sec, nsec = walltime()\n\treturn sec, nsec, nanotime()", "\nreturn chaosWallClock()")),
	in("runtime/time_nofake.go", replace("//go:linkname nanotime\n", "//go:linkname nanotime runtime.chaosRealNanotime\n")),
	in("runtime/mstats.go", atStart("chaosMeasure()", "ReadMemStats")),
	in("runtime/metrics.go", atStart("chaosMeasure()", "readMetrics")),
	in("runtime/netpoll.go", replace("d += nanotime()", "d += chaosNow()")),
	in("runtime/sema.go", replace("return nanotime()", "return chaosNow()")),
	in("runtime/rand.go",
		replace("globalRand.state.Init(*seed)", "globalRand.state.Init([32]byte{1})"),
		atStart("if drawn, ok := chaosRandom(); ok { return drawn }", "rand"),
	),
	in("runtime/mgc.go",
		atStart("if chaosCollect(GC) { return }", "GC"),
		atStart("if t.kind != gcTriggerCycle { return false }", "(t gcTrigger) test"),
	),
	in("runtime/mgcmark.go",
		atStart("chaosScan(gp)", "scanstack"),
		replace("if state.conservative ||", "$0 chaosScansLoosely ||"),
	),
	in("runtime/mgcscavenge.go", atStart("return", "(s *scavengerState) wake")),
	in("runtime/mfinal.go", atStart("chaosFinalizer()", "SetFinalizer")),
	in("runtime/mcleanup.go", atStart("chaosFinalizer()", "AddCleanup")),
	in("runtime/mheap.go", atStart("chaosFinalizer()", "internal_weak_runtime_registerWeakPointer")),
	onLinux("runtime/mem_linux.go", wrapped("sysAllocOS", "sysReserveOS", "sysFreeOS", "sysMapOS")),
	in("runtime/panic.go",
		replace("preprintpanics(&p)", "$0; chaosPanic(&p)"),
		atStart("chaosFatal(s)", "fatal"),
	),
	in("runtime/cgocall.go", atStart(`ChaosRefuse("calls C", "")`, "cgocall")),
	in("runtime/atomic_pointer.go", replace("//go:linkname sync_atomic_", "// ")),
	// The file stays, empty, since it is what lets the package declare functions with no body.
	in("sync/atomic/asm.s", emptied),
	in("internal/race/race.go", replace("//go:build race", "")),
	in("internal/runtime/maps/table.go", atStart("if m != nil && m.used > 1 { race.Chose() }", "(it *Iter) Init"),
		replace(`"internal/abi"`, `$0; "internal/race"`)),
}
