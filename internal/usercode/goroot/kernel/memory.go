package kernel

import (
	"github.com/chaos/chaos/internal/usercode/goroot/clocks"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

const (
	// accessesPerCost is how many checked accesses take about as long as a step.
	accessesPerCost = 8
	// loopStride is how many accesses a goroutine makes before it takes a step all the same.
	loopStride = 2048
	// maxRaces limits the pairs of sites that one schedule reports.
	maxRaces = 16
)

// hold is a lock that the user's own statement took.
type hold struct {
	address uintptr
	owner   *Goroutine
	site    wire.Site
	op      wire.Op
}

type accesses struct {
	sinceStep, counted uint
	raced              [maxRaces][2]wire.Site
	races              int
	holds              []hold
}

// Loops counts an access, and reports whether the goroutine is due to take a step.
func (k *Kernel) Loops() bool {
	k.sinceStep++
	return k.sinceStep > loopStride
}

// Allocated counts the time that fresh memory takes.
func (k *Kernel) Allocated(size uintptr) { k.counted += uint(size / 64) }

// Access checks a use of memory. If that is a race of a new sort, it returns the other side.
func (k *Kernel) Access(g *Goroutine, site wire.Site, address, size uintptr, write, atomic bool) *clocks.Access {
	// Only the start of a large access is checked in full, but all of it is copied.
	k.counted += 1 + uint(min(size, 1<<12)/16+size/128)
	k.Cost, k.counted = k.Cost+int64(k.counted/accessesPerCost), k.counted%accessesPerCost
	if write && !atomic {
		k.Changed()
	}
	a := clocks.Access{Goroutine: g.ID, Site: uint32(site), Step: k.Steps, Write: write, Atomic: atomic}
	earlier := k.Races.Check(&g.Clock, &a, address, size)
	if earlier == nil || k.races == maxRaces {
		return nil
	}
	pair := [2]wire.Site{min(site, wire.Site(earlier.Site)), max(site, wire.Site(earlier.Site))}
	for _, known := range k.raced[:k.races] {
		if known == pair {
			return nil
		}
	}
	k.raced[k.races] = pair
	k.races++
	return earlier
}

// ReportRace reports a race that Access has found, at a stack.
func (k *Kernel) ReportRace(g *Goroutine, stack wire.Stack, address uintptr, write, atomic bool, earlier *clocks.Access) {
	k.Report(wire.Raced, g, wire.Record{Address: uint64(address), Op: opOf(write, atomic), Stack: stack})
	k.host.Emit(wire.Record{
		Kind: wire.Earlier, Goroutine: earlier.Goroutine, Step: earlier.Step, Address: uint64(address),
		Op: opOf(earlier.Write, earlier.Atomic), Stack: wire.Stack{wire.Site(earlier.Site)},
	})
}

func opOf(write, atomic bool) wire.Op {
	switch {
	case atomic && write:
		return wire.Store
	case atomic:
		return wire.Load
	case write:
		return wire.Write
	}
	return wire.Read
}

// Acquire orders a goroutine after the releases of an address. That is also how a lock tells that it has been taken.
func (k *Kernel) Acquire(g *Goroutine, address uintptr) {
	if k.Races.Acquire(&g.Clock, address); g.locking {
		g.locking, g.holding = false, g.holding+1
		k.holds = append(k.holds, hold{g.Address, g, g.Place.Site, g.Op})
	}
}

func (k *Kernel) followLocks(g *Goroutine) {
	g.locking = g.Op == wire.Lock || g.Op == wire.RLock || g.Op == wire.TryLock
	if g.Op != wire.Unlock && g.Op != wire.RUnlock {
		return
	}
	// A goroutine may unlock for another.
	last, found := len(k.holds)-1, -1
	for i := last; i >= 0 && (found < 0 || k.holds[found].owner != g && g.holding > 0); i-- {
		if lock := k.holds[i]; lock.address == g.Address && (found < 0 || lock.owner == g) {
			found = i
		}
	}
	if found >= 0 {
		k.holds[found].owner.holding--
		k.holds[found], k.holds = k.holds[last], k.holds[:last]
	}
}
