package kernel

import (
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/usercode/goroot/clocks"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// Place is the innermost of the user's frames on a stack.
type Place struct {
	Site wire.Site
	// Flags may hold InTest, Inside and, for what package testing does, Tester.
	Flags wire.Flags
}

// Goroutine is what the kernel knows of one.
type Goroutine struct {
	Clock clocks.Thread
	// Handle is the host's.
	Handle uintptr
	ID     uint32
	// Origin is the site that started it.
	Origin wire.Site
	Flags  wire.Flags
	// Op, Address and Place say what it is about to do, or did last.
	Op      wire.Op
	Address uintptr
	Place   Place
	// Call is the latest call that the user's code made on it, and Entered says that this has taken no step yet.
	Call    wire.Site
	Entered bool
	// Marked says that the marker at which it has stopped is to fire.
	Marked bool

	// name follows from who started it, and so is the same in most schedules.
	name            uint64
	children, steps uint64
	random          rng.Source
	// index is its place in Kernel.Goroutines.
	index int
	// holding counts its entries in Kernel.holds.
	holding int
	// streak counts the times in a row that it was picked.
	streak int
	ranAt  uint32
	// stepping says that it has stopped before Op, and locking that Op takes a lock.
	stepping, locking, ended bool
	queueing
	lap
}

// Spawn adds a goroutine. Its parent is nil for the first.
func (k *Kernel) Spawn(parent *Goroutine, at Place) *Goroutine {
	g := &Goroutine{ID: k.Summary.Goroutines, Origin: at.Site, Op: wire.Pause, index: len(k.Goroutines)}
	k.Summary.Goroutines++
	k.Goroutines = append(k.Goroutines, g)
	k.Changed()
	if parent == nil {
		g.Flags = wire.Background
		k.Races.Start(&g.Clock, nil)
		return g
	}
	const spawnCost = 8
	k.Cost += spawnCost
	g.name, g.Flags = parent.offspring(), parent.Flags&wire.Background|at.Flags&wire.Tester
	if at.Flags&wire.Inside == 0 {
		g.Flags |= wire.ByUser
	}
	g.random = rng.Source(rng.Mix(k.Plan.Entropy, g.name))
	k.Races.Start(&g.Clock, &parent.Clock)
	k.trace(wire.Started, g, wire.Record{Other: parent.ID, Value: int64(at.Site), Flags: g.Flags})
	return g
}

// RanAt returns the step at which it last ran.
func (g *Goroutine) RanAt() uint32 { return g.ranAt }

func (g *Goroutine) offspring() uint64 {
	g.children++
	return rng.Mix(g.name, g.children)
}

// Exit is told that a goroutine has ended.
func (k *Kernel) Exit(g *Goroutine) {
	moved := k.Goroutines[len(k.Goroutines)-1]
	k.Goroutines[g.index], moved.index = moved, g.index
	k.Goroutines = k.Goroutines[:len(k.Goroutines)-1]
	// A decision or a lock may keep g, which must not keep its clock.
	g.ended, g.Clock, k.last = true, clocks.Thread{}, g
	if k.phase == settling {
		k.settlingSince, k.fired = k.Steps, 0
	}
	k.trace(wire.Ended, g, wire.Record{})
}

// Ready is told that a goroutine can run.
func (k *Kernel) Ready(g *Goroutine) {
	if !g.stepping && g.steps > 0 {
		waker := k.last.ID
		if k.timerWoke {
			waker = wire.Nobody
		}
		k.trace(wire.Woken, g, wire.Record{Other: waker})
	}
	k.enqueue(g)
}

// Random returns the next number of the goroutine's own stream, which no other's steps disturb.
func (k *Kernel) Random(g *Goroutine) uint64 {
	k.Changed()
	return g.random.Uint64()
}

// Note is told what a goroutine is about to do, whether or not it stops first.
func (k *Kernel) Note(g *Goroutine, op wire.Op, address uintptr, at Place) {
	k.last, g.Op, g.Address, g.Place, g.locking = g, op, address, at, false
	if op > wire.LastAtomic && !inert(op) {
		k.Changed()
	}
	if op == wire.File {
		const fileCost = 100
		k.Cost, k.Files = k.Cost+fileCost, true
	}
}

// Stops reports whether the goroutine lets the kernel pick before what it has noted. It does so at
// the user's own statements, once in each of the user's calls of the library, and anywhere if the plan is Deep,
// unless it is pinned to its processor.
func (k *Kernel) Stops(g *Goroutine, pinned bool) bool {
	inside := g.Place.Flags&wire.Inside != 0
	if pinned || inside && !g.Entered && !k.Plan.Deep && g.Op < wire.Yield {
		k.Chose = k.Chose || !pinned && k.ready.len() > 0
		k.traceTouch(g)
		return false
	}
	g.stepping, g.Entered = true, false
	return true
}

// traceTouch lets a trace see how one call of the library bears on another, as a cancel does on an Err.
func (k *Kernel) traceTouch(g *Goroutine) {
	const maxTouches = 16
	if k.Tracing() && (g.Op < wire.Lock || g.Op > wire.RUnlock) && k.touches < maxTouches {
		k.touches++
		k.Report(wire.Touched, g, wire.Record{Op: g.Op, Address: uint64(g.Address)})
	}
}

// take accounts for the step that a goroutine has been picked to take.
func (k *Kernel) take(g *Goroutine) {
	g.stepping, k.sinceStep, k.touches = false, 0, 0
	if g.Place.Flags&wire.Inside == 0 {
		k.Behaviour = rng.Mix(k.Behaviour, g.name+uint64(g.Op))
		k.Chose = k.Chose || g.Op == wire.Pool
		k.followLocks(g)
	}
	if k.Tracing() {
		k.Report(wire.Stepped, g, wire.Record{Op: g.Op, Address: uint64(g.Address), Stack: k.host.Stack(g), Flags: g.Place.Flags})
	}
}
