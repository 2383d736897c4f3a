package runtime

import (
	"internal/chaos/kernel"
	"internal/chaos/wire"
	"unsafe"
)

// chaosContexts holds a function that cancels each context that a test has made.
var chaosContexts []func()

// ChaosContext is told of a new context that can be cancelled.
//
//go:noinline
func ChaosContext(cancel func()) {
	self := chaosSelf()
	if self == nil || chaos.SettingUp() {
		return
	}
	// Package testing makes one for each test, which counts once the test asks for it.
	if at, _ := chaosLocate(self, wire.Lock, getfp()); at.Flags&wire.InTest != 0 {
		racerelease(*(*unsafe.Pointer)(unsafe.Pointer(&cancel)))
		chaosOn = false
		chaosContexts = append(chaosContexts, cancel)
		chaosOn = true
	}
}

func (chaosHost) Contexts() int { return len(chaosContexts) }

func (chaosHost) Cancel(index int) {
	cancel := *(**funcval)(unsafe.Pointer(&chaosContexts[index]))
	gp := getg()
	chaos.Fire(&chaosCanceller, false)
	chaos.Acquire(&chaos.Firing, uintptr(unsafe.Pointer(cancel)))
	chaosOn, gp.racectx = true, racegostart(0)
	runqput(gp.m.p.ptr(), newproc1(cancel, gp, 0, false, waitReasonZero), true)
	chaosOn, gp.racectx = false, 0
}

// chaosCanceller stands for what starts a goroutine that cancels a context.
var chaosCanceller kernel.Timer

// ChaosMarker takes the step of a marker, and reports whether a fault makes it fire.
func ChaosMarker() (fires bool) {
	chaosStep(wire.Marker, nil)
	if self := chaosSelf(); self != nil {
		fires, self.Marked = self.Marked, false
	}
	return fires
}
