// Package kernel is the scheduler of an explored test binary. It is compiled into the Go
// runtime, which asks it who goes next wherever it would have used its own run queue.
//
// The package may import nothing that imports the runtime. What it allocates must not
// depend on the strategy or on what is recorded, or a replay would meet other addresses.
package kernel

import (
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/usercode/goroot/clocks"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// Host is the runtime, as the kernel sees it.
type Host interface {
	// Gather fires the timers that are due, and calls Ready for each goroutine that can now run.
	Gather()
	// Soonest returns a time before which no timer that has a waiter is due, or 0 if there is none.
	Soonest() int64
	// Tidy makes Soonest exact.
	Tidy()
	// Timers counts the timers that have a waiter. Timer returns one, or nil if it has been stopped.
	Timers() int
	Timer(index int) *Timer
	// Contexts counts those that tests have made, and Cancel starts a goroutine that cancels one.
	Contexts() int
	Cancel(index int)
	// Emit adds a record to the answer.
	Emit(wire.Record)
	// Stack returns the user's frames of a goroutine that is not running.
	Stack(*Goroutine) wire.Stack
}

type phase uint8

const (
	// settingUp is the time of init and TestMain.
	settingUp phase = iota
	inTest
	// settling is the time that goroutines get after the test has returned.
	settling
)

// Kernel runs the setup, and then one schedule.
type Kernel struct {
	wire.Summary
	Plan  wire.Plan
	Races clocks.Detector
	// Goroutines lists those that have not ended, in no order.
	Goroutines []*Goroutine
	// Finalizers says that the user's code has a finalizer, a cleanup or a weak pointer.
	Finalizers bool
	// CollectDue asks the goroutine that runs next to run the collector.
	CollectDue bool

	host  Host
	phase phase
	dice  rng.Source
	// last is the goroutine that ran last.
	last *Goroutine
	// returnedAt is the step at which the test returned. settlingSince is that, or the last end of a goroutine after it.
	returnedAt, settlingSince uint32
	ready                     queue
	// touches counts the Touched records of the present step.
	touches int
	clock
	script
	ranking
	polling
	injector
	accesses
}

// Boot starts the kernel, and returns the main goroutine, which is running.
func (k *Kernel) Boot(host Host) *Goroutine {
	const setupCost = 1 << 25
	k.host, k.Now = host, bootTime
	k.Plan = wire.Plan{MaxCost: setupCost, Hurry: true}
	k.last = k.Spawn(nil, Place{})
	return k.last
}

// Begin starts the schedule in k.Plan. Its decisions must be in the order of their keys.
func (k *Kernel) Begin(decisions []wire.Decision) {
	k.Summary = wire.Summary{Goroutines: k.Summary.Goroutines}
	k.phase, k.dice, k.decisions = inTest, rng.Source(k.Plan.Seed), decisions
	k.began, k.busy, k.hurried, k.idled, k.fired, k.read = k.Now, 0, 0, 0, 0, false
	for _, g := range k.Goroutines {
		g.random = rng.Source(rng.Mix(k.Plan.Entropy, g.name))
		k.trace(wire.Started, g, wire.Record{Other: wire.Nobody, Value: int64(g.Origin), Flags: g.Flags})
	}
	k.last.Flags &^= wire.Background
	k.startRanking()
}

// AnyReady reports whether a goroutine was waiting for its turn at the latest pick.
func (k *Kernel) AnyReady() bool { return k.ready.len() > 0 }

// SettingUp reports whether the schedule has yet to begin.
func (k *Kernel) SettingUp() bool { return k.phase == settingUp }

// Next returns the goroutine that goes next, or nil once the schedule has its Ending.
func (k *Kernel) Next() *Goroutine {
	k.last.steps++
	k.lookUp()
	k.tick()
	k.host.Gather()
	if !k.last.queued && !k.last.ended {
		k.traceWait(k.last)
	}
	if k.Cost >= k.Plan.MaxCost {
		return k.end(wire.Capped)
	}
	if k.phase != settingUp {
		k.interfere()
	}
	for k.ready.len() == 0 || k.allPolling() {
		if k.resume() || k.wait() {
			continue
		}
		if k.ready.len() == 0 {
			return k.end(wire.Deadlocked)
		}
		if k.spunOut() {
			return k.end(wire.Spinning)
		}
		break
	}
	if k.timedOut() {
		return k.end(wire.TimedOut)
	}
	return k.run(k.pick())
}

func (k *Kernel) end(ending wire.Ending) *Goroutine {
	if k.Ending = ending; k.phase == settling {
		k.Ending = wire.Finished
	}
	return nil
}

func (k *Kernel) run(g *Goroutine) *Goroutine {
	if g != k.last {
		if g.streak = 0; k.last.queued && !k.last.yields() {
			k.Switches++
		}
	}
	k.ready.remove(g)
	k.last = g
	g.streak, g.ranAt = g.streak+1, k.Steps+1
	k.Steps++
	const workPerCost = 6
	k.Cost, k.Races.Work = k.Cost+1+int64(k.Races.Work/workPerCost), k.Races.Work%workPerCost
	k.Digest = rng.Mix(k.Digest, g.name+uint64(g.Op))
	if g.stepping {
		k.take(g)
	}
	return g
}

// Conclude reports the locks that are still held, and fills in the summary.
func (k *Kernel) Conclude() {
	k.Elapsed = k.Now - k.began
	for _, lock := range k.holds {
		k.Report(wire.Holds, lock.owner, wire.Record{Address: uint64(lock.address), Op: lock.op, Stack: wire.Stack{lock.site}})
	}
}

// Report emits a record about a goroutine, which may be nil.
func (k *Kernel) Report(kind wire.Kind, g *Goroutine, r wire.Record) {
	if r.Kind, r.Step, r.Goroutine = kind, k.Steps, wire.Nobody; g != nil {
		r.Goroutine = g.ID
	}
	if k.Late() {
		r.Flags |= wire.Late
	}
	k.host.Emit(r)
}

// Tracing reports whether the present step is part of a trace.
func (k *Kernel) Tracing() bool { return k.Plan.Trace && k.Steps >= k.Plan.TraceFrom }

func (k *Kernel) trace(kind wire.Kind, g *Goroutine, r wire.Record) {
	if k.Tracing() || k.Plan.Trace && kind == wire.Started {
		k.Report(kind, g, r)
	}
}

func (k *Kernel) traceWait(g *Goroutine) {
	if k.Tracing() {
		k.Report(wire.Blocked, g, wire.Record{Op: g.Op, Address: uint64(g.Address), Stack: k.host.Stack(g), Flags: g.Place.Flags})
	}
}
