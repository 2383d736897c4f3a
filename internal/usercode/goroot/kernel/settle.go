package kernel

import "github.com/chaos/chaos/internal/usercode/goroot/wire"

// Return is told that the test has returned, on the goroutine that ran it, which then waits for good.
func (k *Kernel) Return(g *Goroutine) {
	k.phase, k.returnedAt, k.settlingSince, k.fired = settling, k.Steps, k.Steps, 0
	k.Plan.MaxCost = min(k.Plan.MaxCost, 2*k.Cost+settlingCost)
	g.Flags |= wire.Background
}

// settlingCost is how long goroutines may go on after the test, beyond what the test itself took.
const settlingCost = 20_000

// takingTurns reports whether goroutines have gone on for long after the test. None is then passed over
// for long, so that none seems stuck for want of a turn.
func (k *Kernel) takingTurns() bool {
	const unfairSteps = 1000
	return k.phase == settling && k.Steps-k.returnedAt > unfairSteps
}

// Stuck reports whether a goroutine waits to send, for a lock or for a group, and has done so for good as far as
// can be told: nothing else goes on, or it has not moved in the latter half of what did.
func (k *Kernel) Stuck(g *Goroutine) bool { return g.mustNotWait() && !k.Moving(g) }

// Moving reports whether a goroutine can run, or has lately, while timers keep things going.
func (k *Kernel) Moving(g *Goroutine) bool {
	goesOn := k.ready.len() > 0 || k.fired >= settlingTimers
	return g.queued || k.phase == settling && goesOn && g.ranAt > k.settlingSince+(k.Steps-k.settlingSince)/2
}

func (g *Goroutine) mustNotWait() bool {
	const set = 1<<wire.Send | 1<<wire.NetWrite | 1<<wire.Lock | 1<<wire.RLock | 1<<wire.GroupWait
	return uint64(set)>>g.Op&1 != 0 && !g.queued
}

func (k *Kernel) anyStuck() bool {
	for _, g := range k.Goroutines {
		if g.mustNotWait() && g.Flags&wire.Background == 0 {
			return true
		}
	}
	return false
}
