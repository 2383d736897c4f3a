package goroot

import "github.com/chaos/chaos/internal/usercode/goroot/wire"

const (
	noObject = "(*byte)(nil)"
	// nothingHandled leaves a copy between files and sockets to plain reads and writes.
	nothingHandled = "return 0, nil, false"
)

func inMemory(call string, heads ...string) edit {
	return atStart("if fd.chaos != nil { return fd.chaos."+call+" }", heads...)
}

func refuse(what, name string, heads ...string) edit {
	return atStart(`chaosrt.ChaosRefuse("`+what+`", `+name+`)`, heads...)
}

var libraryPatches = []patch{
	in("sync/mutex.go",
		step(wire.Lock, "m", "(m *Mutex) Lock"), step(wire.TryLock, "m", "(m *Mutex) TryLock"), step(wire.Unlock, "m", "(m *Mutex) Unlock"),
	),
	in("sync/rwmutex.go",
		step(wire.Lock, "rw", "(rw *RWMutex) Lock"), step(wire.Unlock, "rw", "(rw *RWMutex) Unlock"),
		step(wire.RLock, "rw", "(rw *RWMutex) RLock"), step(wire.RUnlock, "rw", "(rw *RWMutex) RUnlock"),
		step(wire.TryLock, "rw", "(rw *RWMutex) TryLock", "(rw *RWMutex) TryRLock"),
	),
	in("sync/waitgroup.go",
		atStart("if delta < 0 { "+stepOn(wire.GroupDone, "wg")+" } else { "+stepOn(wire.GroupAdd, "wg")+" }", "(wg *WaitGroup) Add"),
		step(wire.GroupWait, "wg", "(wg *WaitGroup) Wait"),
	),
	in("sync/cond.go",
		step(wire.CondWait, "c", "(c *Cond) Wait"), step(wire.CondSignal, "c", "(c *Cond) Signal", "(c *Cond) Broadcast"),
		replace("runtime_notifyListWait(&c.notify, t)", stepOn(wire.CondWait, "c")+"; $0"),
	),
	in("sync/once.go", step(wire.Once, "o", "(o *Once) Do")),
	in("sync/pool.go",
		step(wire.Pool, "p", "(p *Pool) Put", "(p *Pool) Get"),
		replace("runtime_randn(4) == 0", "p != nil && !chaosrt.ChaosPinned() && $0"),
	),
	in("sync/map.go",
		step(wire.MapRead, "m", "(m *Map) Load", "(m *Map) Range"),
		step(wire.MapWrite, "m", "(m *Map) Store", "(m *Map) Clear", "(m *Map) LoadOrStore", "(m *Map) LoadAndDelete",
			"(m *Map) Delete", "(m *Map) Swap", "(m *Map) CompareAndSwap", "(m *Map) CompareAndDelete"),
	),
	in("sync/atomic/value.go",
		step(wire.MapRead, "v", "(v *Value) Load"),
		step(wire.MapWrite, "v", "(v *Value) Store", "(v *Value) Swap", "(v *Value) CompareAndSwap"),
	),
	in("context/context.go",
		replace("c.propagateCancel(parent, c)\n\treturn c", "c.propagateCancel(parent, c)\n\tchaosrt.ChaosContext(func() { c.cancel(true, Canceled, nil) }); return c"),
		replace("type cancelCtx struct {", "$0 chaosOrigin uint32;"),
		replace("c.Context = parent", "$0; c.chaosOrigin = chaosrt.ChaosOrigin()"),
		replace("d = make(chan struct{})", "$0; chaosrt.ChaosDone(d.(chan struct{}), c.chaosOrigin)"),
		replace("dur := time.Until(d)", "chaosrt.ChaosContext(func() { c.cancel(true, Canceled, nil) }); $0"),
	),
	in("testing/allocs.go", replace("memstats.Mallocs", "chaosrt.ChaosMallocs")),
	in("testing/testing.go",
		// Chaos asks for verbose output, to have it before the test ends.
		atStart("return false", "Verbose"), replace("if Verbose() {", "if chatty.on {"),
		replace("deadline := m.startAlarm()", "m.chaosSelect(); $0"),
		replace("fuzzTargetsRan, fuzzTargetsOk :=", "chaosrt.ChaosReturn(!testOk); $0"),
		atStart("chaosrt.ChaosFail(false)", "(c *common) Fail"),
		atStart("chaosrt.ChaosFail(true)", "(c *common) FailNow"),
		atStart("if c.level == 1 { chaosrt.ChaosSkip() }", "(c *common) SkipNow"),
		atStart("chaosrt.ChaosContext(c.cancelCtx)", "(c *common) Context"),
	),

	in("os/file.go",
		step(wire.File, noObject, "Mkdir", "Chdir", "OpenFile", "Rename"),
		step(wire.File, "f", "(f *File) Read", "(f *File) ReadAt", "(f *File) WriteAt", "(f *File) Seek"),
		atStart("if f != nil && f.pfd.Sysfd > 2 { "+stepOn(wire.File, "f")+" }", "(f *File) Write"),
	),
	in("os/file_posix.go", step(wire.File, "f", "(f *File) Close", "(f *File) Truncate"),
		// Nothing outlives a schedule, and a disk takes as long as thousands of them.
		atStart(`return f.checkValid("sync")`, "(f *File) Sync"),
	),
	in("os/file_unix.go", step(wire.File, noObject, "Truncate", "Remove", "Link", "Symlink")),
	in("os/stat.go", step(wire.File, noObject, "Stat", "Lstat")),
	in("os/dir.go", step(wire.File, noObject, "ReadDir")),
	in("os/path.go", step(wire.File, noObject, "RemoveAll")),
	in("os/proc.go", atStart("chaosrt.ChaosExit(code)", "Exit")),
	in("os/exec.go", refuse("starts a process, ", "name", "StartProcess"), refuse("sends a signal", `""`, "(p *Process) Signal", "(p *Process) Kill")),
	in("os/signal/signal_unix.go", atStart("return", "loop", "enableSignal", "disableSignal")),
	in("os/signal/signal.go", replace("\tsignalWaitUntilIdle()", "")),
	in("syscall/exec_unix.go", refuse("starts a process, ", "argv0", "forkExec", "Exec")),
	in("syscall/syscall_unix.go", refuse("uses a raw socket", `""`, "Connect", "Bind", "Sendto")),
	in("crypto/internal/sysrand/rand.go", atStart("chaosrt.ChaosFill(b); return", "Read")),
	in("internal/poll/fd_unix.go",
		replace("ignoringEINTRIO(syscall.Write, fd.Sysfd, p[nn:max])", "ignoringEINTRIO(chaosWrite, fd.Sysfd, p[nn:max])"),
		atStart("chaosrt.ChaosClosed(fd.Sysfd)", "(fd *FD) destroy"),
	),
	in("internal/poll/sockopt.go",
		atStart("if fd.Sysfd == ChaosInMemory { return nil }", "(fd *FD) SetsockoptInt", "(fd *FD) SetsockoptLinger"),
	),

	in("net/sock_posix.go", atStart("return chaosOpen(net, family, sotype, laddr, raddr)", "socket")),
	in("net/ipsock_posix.go",
		atStart("p.ipv4Enabled, p.ipv6Enabled, p.ipv4MappedIPv6Enabled = true, true, true; return", "(p *ipStackCapabilities) probe"),
	),
	in("net/fd_posix.go",
		replace("type netFD struct {", "$0 chaos *chaosSocket;"),
		inMemory("read(p)", "(fd *netFD) Read"), inMemory("write(p)", "(fd *netFD) Write"),
		inMemory("close()", "(fd *netFD) Close"), inMemory("shutdown(how)", "(fd *netFD) shutdown"),
		inMemory("setDeadlines(t, chaosReading, chaosWriting)", "(fd *netFD) SetDeadline"),
		inMemory("setDeadlines(t, chaosReading)", "(fd *netFD) SetReadDeadline"),
		inMemory("setDeadlines(t, chaosWriting)", "(fd *netFD) SetWriteDeadline"),
		refuse("passes messages over a socket", `""`, "(fd *netFD) readMsg", "(fd *netFD) writeMsg"),
	),
	in("net/fd_unix.go", inMemory("accept()", "(fd *netFD) accept"), refuse("asks for a socket's descriptor", `""`, "(fd *netFD) dup")),
	in("net/rawconn.go", refuse("asks for a socket's descriptor", `""`, "(c *rawConn) Control", "(c *rawConn) Read", "(c *rawConn) Write"),
		atStart("return nil", "(c *rawConn) PollFD"),
	),
	in("net/writev_unix.go", atStart("for len(*v) > 0 && err == nil { var wrote int; wrote, err = fd.Write((*v)[0]); "+
		"v.consume(int64(wrote)); n += int64(wrote) }; return", "(fd *netFD) writeBuffers")),
	in("net/sendfile.go", atStart(nothingHandled, "sendFile")),
	onLinux("net/splice_linux.go", atStart(nothingHandled, "spliceFrom", "spliceTo")),
}
