package kernel

import "github.com/chaos/chaos/internal/usercode/goroot/wire"

// interference is something that can happen between two steps, by the seed or by a decision.
type interference struct {
	// draw counts the chance, if there is one, and reports whether the seed takes it.
	draw  func(*Kernel, wire.Action) (argument uint64, taken bool)
	apply func(k *Kernel, argument uint64) (possible bool)
}

var interferences = [...]interference{
	wire.Lag:     {(*Kernel).drawLag, (*Kernel).lag},
	wire.Expire:  {(*Kernel).drawExpiry, (*Kernel).expire},
	wire.Collect: {(*Kernel).drawCollection, (*Kernel).collect},
	wire.Stall:   {(*Kernel).drawVictim, (*Kernel).stall},
	wire.Kill:    {(*Kernel).drawVictim, (*Kernel).kill},
	wire.Cancel:  {(*Kernel).drawContext, (*Kernel).cancel},
	wire.Mark:    {(*Kernel).drawMarker, (*Kernel).mark},
}

// injector is the state of the faults.
type injector struct {
	stalled     *Goroutine
	collections int
	// reached has a bit for each site that has been reported, by its hash.
	reached [1 << 6]uint64
}

func (k *Kernel) interfere() {
	for action := wire.Lag; int(action) < len(interferences); action++ {
		if action >= wire.Stall && action != k.Plan.Fault && len(k.due) == 0 {
			continue
		}
		argument, taken := interferences[action].draw(k, action)
		if d := k.decision(action); d != nil {
			argument, taken = d.Argument, true
		}
		if taken && interferences[action].apply(k, argument) {
			k.decide(action, argument)
			k.host.Gather()
		}
	}
}

// maxCollections limits those of one schedule, since each takes as long as thousands of steps.
const maxCollections = 2

func (k *Kernel) drawCollection(wire.Action) (uint64, bool) {
	if !k.Finalizers || k.collections == maxCollections {
		return 0, false
	}
	k.CollectChances++
	return 0, k.oneIn(int(k.Plan.CollectOdds))
}

func (k *Kernel) collect(uint64) bool {
	k.collections++
	k.CollectDue = true
	return true
}

// strikes counts a chance for the plan's fault, and reports whether the seed takes it.
func (k *Kernel) strikes() bool {
	if k.Struck || k.phase != inTest || k.Plan.FaultSite != 0 && k.Plan.FaultSite != k.last.Place.Site {
		return false
	}
	if site := k.last.Place.Site; k.Plan.Fault != wire.Cancel {
		if hash := uint32(site) * 0x9e3779b1 >> 20; k.reached[hash/64]>>(hash%64)&1 == 0 {
			k.reached[hash/64] |= 1 << (hash % 64)
			k.Report(wire.Reached, k.last, wire.Record{Op: k.last.Op, Stack: wire.Stack{site}})
		}
	}
	k.FaultChances++
	return k.oneIn(int(k.Plan.FaultOdds))
}

func (k *Kernel) drawVictim(action wire.Action) (uint64, bool) {
	g := k.last
	return 0, k.Plan.Fault == action && g.queued && g.Place.Site != 0 && g.Place.Flags&wire.InTest == 0 && k.strikes()
}

func (k *Kernel) stall(uint64) bool {
	if !k.last.queued || k.stalled != nil {
		return false
	}
	k.ready.remove(k.last)
	k.stalled, k.Struck = k.last, true
	return true
}

// resume ends a stall, and reports whether there was one.
func (k *Kernel) resume() bool {
	g := k.stalled
	if g != nil {
		k.stalled = nil
		k.Changed()
		k.enqueue(g)
	}
	return g != nil
}

func (k *Kernel) kill(uint64) bool {
	if !k.last.queued {
		return false
	}
	k.ready.remove(k.last)
	k.last.Flags |= wire.Killed
	k.Struck = true
	return true
}

func (k *Kernel) drawContext(action wire.Action) (uint64, bool) {
	if k.Plan.Fault != action || k.host.Contexts() == 0 || !k.strikes() {
		return 0, false
	}
	return uint64(k.dice.Below(k.host.Contexts())), true
}

func (k *Kernel) cancel(index uint64) bool {
	if index >= uint64(k.host.Contexts()) {
		return false
	}
	k.host.Cancel(int(index))
	k.Struck = true
	return true
}

func (k *Kernel) drawMarker(action wire.Action) (uint64, bool) {
	return 0, k.Plan.Fault == action && k.last.stepping && k.last.Op == wire.Marker && k.strikes()
}

func (k *Kernel) mark(uint64) bool {
	k.last.Marked = k.last.stepping && k.last.Op == wire.Marker
	k.Struck = k.Struck || k.last.Marked
	return k.last.Marked
}
