package hooks

import (
	"runtime"
	"strings"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
)

// Go starts a thread for a go statement. Outside a run it reports false, and the
// caller starts a goroutine.
func Go(label string, body func()) bool {
	t := atom.Step(label, sched.Spawn, nil)
	if t == nil {
		sched.Obstruct()
		return false
	}
	t.Changed(true)
	t.Go(body)
	return true
}

// observerPatience is the iterations after which an observer is taken to be
// spinning on something that a thread holds.
const observerPatience = 1 << 18

// observedLoops counts the iterations that observers have made since the latest event.
var observedLoops = sched.NewLocal[struct{ event, iterations int }]()

// Loop marks an iteration of a loop.
func Loop(label string) {
	if t := sched.Current(); t != nil {
		t.Loop(label)
	} else if t := sched.Observing(); t != nil {
		observeLoop(t)
	}
}

func observeLoop(t *sched.Thread) {
	loops := observedLoops.In(t.Run)
	if loops.event != t.Run.Events {
		loops.event, loops.iterations = t.Run.Events, 0
	}
	if loops.iterations++; loops.iterations > observerPatience {
		loops.iterations = 0
		sched.Obstruct()
	}
}

// Gosched is runtime.Gosched.
func (l At) Gosched() {
	if atom.Step(string(l), sched.Yield, nil) == nil {
		sched.Obstruct()
		runtime.Gosched()
	}
}

// Marker is the failpoint that a marker of pingcap/failpoint names. It returns the name.
func Marker(name string) string {
	label := name[strings.LastIndexByte(name, '/')+1:]
	atom.Step(labelCleaner.Replace(label), sched.Yield, nil)
	return name
}

var labelCleaner = strings.NewReplacer("=", "_", ";", "_")

// Goexit is runtime.Goexit.
func Goexit() {
	if t := sched.Current(); t != nil {
		t.Exit()
	}
	runtime.Goexit()
}

// Exit belongs to a call of a function that calls recover. The scheduler ends
// threads by panicking, and no such panic may be recovered.
type Exit struct{ pending any }

// Recovered takes what recover returned, and returns what the program may see.
func (e *Exit) Recovered(recovered any) any {
	if !sched.Owns(recovered) {
		if t := sched.Current(); t != nil && recovered != nil {
			checkLateSend(t)
		}
		return recovered
	}
	if t := sched.Current(); t == nil || t.Run.Stopped() {
		panic(recovered)
	}
	// During runtime.Goexit, recover returns nil and the deferred function goes on.
	e.pending = recovered
	return nil
}

// Resume goes on with an exit that Recovered has interrupted.
func (e *Exit) Resume() {
	if e.pending != nil {
		panic(e.pending)
	}
}

// LockOSThread is runtime.LockOSThread. Threads of a run share one OS thread, so none may claim it.
func LockOSThread() {
	if inRun() == nil {
		runtime.LockOSThread()
	}
}

// UnlockOSThread is runtime.UnlockOSThread.
func UnlockOSThread() {
	if inRun() == nil {
		runtime.UnlockOSThread()
	}
}

// NumGoroutine is runtime.NumGoroutine.
func NumGoroutine() (count int) {
	t := inRun()
	if t == nil {
		return runtime.NumGoroutine()
	}
	for _, thread := range t.Run.Threads {
		if thread.State != sched.Done {
			count++
		}
	}
	return count
}

// Drain starts a goroutine that receives from a channel until it is closed. It is for an audit's harness, which is not rewritten.
func Drain[T any](ch <-chan T) {
	Go("go@drain", func() {
		for open := true; open; {
			_, open = <-Receive("receive@drain", ch)
		}
	})
}
