package runtime

import (
	"internal/chaos/kernel"
	"internal/chaos/wire"
	"unsafe"
)

// chaosEpoch is the wall time at which the monotonic clock reads zero: 1 January 2026, a little
// after 11:00 UTC. Certificates in test data are seldom valid much earlier.
const chaosEpoch = 1_767_265_200_123_456_789

type chaosTimer = kernel.Timer

// chaosNow takes the place of nanotime for timers and deadlines. The collector keeps the real clock.
func chaosNow() int64 { return max(chaos.Now, 1) }

//go:noinline
func chaosReadClock() int64 {
	if self := chaosSelf(); self != nil {
		at, _ := chaosLocate(self, wire.Timer, getfp())
		return chaos.ReadClock(at)
	}
	return chaosNow()
}

//go:linkname chaosLinkedNanotime runtime.nanotime
func chaosLinkedNanotime() int64 { return chaosReadClock() }

func chaosWallClock() (sec int64, nsec int32, mono int64) {
	mono = chaosReadClock()
	return (chaosEpoch + mono) / 1e9, int32((chaosEpoch + mono) % 1e9), mono
}

//go:noinline
func chaosSetTimer(t *timer, period int64) {
	if gp := getg(); chaosOn && gp == gp.m.curg && gp.racectx != 0 {
		at, _ := chaosLocate(chaosOf(gp), wire.Timer, getfp())
		// What the library sets without a channel is the deadline of a context or a connection.
		timeout := period == 0 && t != gp.timer && (t.isChan || at.Flags&wire.Inside != 0)
		t.chaos = kernel.Timer{Place: at, Periodic: period > 0, Timeout: timeout}
		chaos.Set(&t.chaos, chaosOf(gp))
	}
}

func chaosSleep(length int64) {
	if length > 0 {
		chaosStep(wire.Sleep, nil)
		chaosResult(length, nil, 0)
	} else {
		chaosStep(wire.Yield, nil)
	}
}

// raceacquirectx is called only as a timer is about to fire.
func raceacquirectx(_ uintptr, address unsafe.Pointer) {
	t, on := (*timer)(address), chaosOn
	chaosOn, t.chaos.When = false, t.when
	chaos.Fire(&t.chaos, !t.isFake)
	chaos.Acquire(&chaos.Firing, uintptr(address))
	chaosOn = on
}

// racegostart is left only with the contexts in which timers fire.
func racegostart(uintptr) uintptr { return uintptr(unsafe.Pointer(&chaos.Firing)) }

func (chaosHost) Soonest() int64 { return getg().m.p.ptr().timers.wakeTime() }

func (chaosHost) Timers() int { return len(getg().m.p.ptr().timers.heap) }

func (chaosHost) Timer(index int) *kernel.Timer {
	t := getg().m.p.ptr().timers.heap[index].timer
	if t.state&timerZombie != 0 {
		return nil
	}
	t.chaos.When = t.when
	return &t.chaos
}

// Tidy drops the timers that have been stopped, so that none is waited for.
func (chaosHost) Tidy() {
	if ts := &getg().m.p.ptr().timers; len(ts.heap) > 0 {
		ts.lock()
		ts.cleanHead()
		ts.adjust(ts.wakeTime(), false)
		ts.cleanHead()
		ts.unlock()
	}
}
