package kernel

import "github.com/chaos/chaos/internal/usercode/goroot/wire"

// A goroutine polls if it comes back to a step with the very same stack, and no memory has
// changed. Go keeps no variable in a register across a call, so it will then do so for ever. Once
// all that can run is polling, time passes as if they waited, and with no timer left the test cannot end.

const (
	// A goroutine's stack is hashed during watchedSteps of every watchPeriod steps on unchanged
	// memory, after the first few. So a long loop that only reads pays little.
	unsuspected, watchedSteps, watchPeriod = 8, 128, 2048
	// stillLimit is how many more steps pollers get, in any order, in case a lock lets one out.
	stillLimit = 2000
)

type polling struct {
	// version changes whenever memory does.
	version uint64
	// stillSteps counts the steps since all that can run began to poll.
	stillSteps int
}

// lap finds a cycle in a goroutine's stacks, by Brent's method.
type lap struct {
	version, anchor    uint64
	quiet, since, span int
	polls              bool
}

// Changed is told that something which a goroutine could see has changed.
func (k *Kernel) Changed() {
	k.version++
	k.stillSteps = 0
}

// inert reports whether an operation changes nothing, or else reports that itself.
func inert(op wire.Op) bool {
	const set = 1<<wire.Lock | 1<<wire.RLock | 1<<wire.TryLock | 1<<wire.Unlock | 1<<wire.RUnlock | 1<<wire.Once |
		1<<wire.MapRead | 1<<wire.MapWrite | 1<<wire.Poll | 1<<wire.Len | 1<<wire.Yield | 1<<wire.Loop | 1<<wire.Read
	return uint64(set)>>op&1 != 0
}

// Suspects reports whether the goroutine, which is stopping, should pass a hash of its stack to Lap.
func (k *Kernel) Suspects(g *Goroutine) bool {
	if g.version != k.version {
		g.lap = lap{version: k.version}
	}
	g.quiet++
	return !g.polls && g.quiet > unsuspected && g.quiet%watchPeriod < watchedSteps
}

// Lap follows a goroutine's stacks.
func (g *Goroutine) Lap(stack uint64) {
	if g.since++; stack == g.anchor {
		g.polls = true
	} else if g.since > g.span {
		g.anchor, g.since, g.span = stack, 0, min(2*g.span+1, watchedSteps/2)
	}
}

func (k *Kernel) allPolling() bool {
	for g := k.ready.newest; g != nil; g = g.before {
		if !g.polls || g.version != k.version {
			return false
		}
	}
	return true
}

func (k *Kernel) spunOut() bool {
	k.stillSteps++
	return k.stillSteps > stillLimit
}
