package kernel

import "github.com/chaos/chaos/internal/usercode/goroot/wire"

// strategy picks among the ready goroutines, in time that does not grow with their number.
type strategy struct {
	// start, if set, draws what is fixed for the schedule.
	start func(*Kernel)
	// rank, if set, returns the priority of a goroutine that becomes ready.
	rank func(*Kernel, *Goroutine) int64
	pick func(*Kernel) *Goroutine
}

var strategies = [wire.Strategies]strategy{
	wire.Serial:   {pick: serial},
	wire.Eager:    {rank: rankEager, pick: highest},
	wire.Random:   {start: startRandom, pick: pickRandom},
	wire.PCT:      {start: startPCT, rank: rankPCT, pick: highest},
	wire.POS:      {rank: rankPOS, pick: pickPOS},
	wire.Lockstep: {pick: longestWaiting},
	wire.Starve:   {start: startStarve, rank: rankStarve, pick: highest},
	wire.Delay:    {start: startDelay, rank: rankDelay, pick: highest},
}

const (
	// maxStreak is how many steps in a row a goroutine takes before it yields, as Go would preempt it.
	maxStreak = 1000
	// maxWait is how many steps a ready goroutine can be passed over, beyond a few for each other one.
	maxWait = 4000
)

// ranking is the state of the strategies.
type ranking struct {
	// floor and ceiling lie beyond every priority that has been given.
	floor, ceiling int64
	// odds is a number that the strategy has drawn for the schedule.
	odds int
}

func (k *Kernel) startRanking() {
	k.floor, k.ceiling = 0, 1<<32
	for _, g := range k.Goroutines {
		g.ranked, g.readyAt = false, 0
	}
	if start := strategies[k.Plan.Strategy].start; start != nil {
		start(k)
	}
}

func (k *Kernel) anyRank() int64 { return int64(k.dice.Uint64() >> 32) }

func (k *Kernel) lowestRank() int64 {
	k.floor--
	return k.floor
}

func (k *Kernel) highestRank() int64 {
	k.ceiling++
	return k.ceiling
}

func (k *Kernel) oneIn(n int) bool { return n > 0 && k.dice.Below(n) == 0 }

func (g *Goroutine) yields() bool {
	return g.stepping && (g.Op == wire.Yield || g.polls || g.streak%maxStreak == 0)
}

func (k *Kernel) enqueue(g *Goroutine) {
	if rank := strategies[k.Plan.Strategy].rank; rank != nil {
		// Gosched promises nothing, so now and then the goroutine just goes on.
		if g.priority = rank(k, g); g.yields() && !k.oneIn(4) {
			g.priority = k.lowestRank()
		}
	}
	g.ranked, g.readyAt = true, k.Steps
	k.ready.add(g)
}

// pick asks the script or the strategy, and records the choice if Serial would have made another.
func (k *Kernel) pick() *Goroutine {
	usual := serial(k)
	if k.ready.len() == 1 {
		return usual
	}
	k.Chose = k.Chose || k.ready.len() > 2 || !dormant(k.ready.oldest) && !dormant(k.ready.newest)
	g := strategies[k.Plan.Strategy].pick(k)
	if k.overdue() {
		g = usual
		k.ready.rerank(k.ready.oldest, k.highestRank())
	} else if k.stillSteps > 0 && k.Plan.Strategy != wire.Serial {
		g = k.ready.at(k.dice.Below(k.ready.len()))
	}
	if d := k.decision(wire.Switch); d != nil {
		g = k.named(d.Argument, g)
	}
	if g != usual {
		k.decide(wire.Switch, g.name)
	}
	return g
}

// dormant reports whether a goroutine is one that the runtime has started to wait for finalizers.
func dormant(g *Goroutine) bool { return g.steps == 0 && g.Flags&wire.Background != 0 }

func (k *Kernel) overdue() bool {
	waited := int(k.Steps - k.ready.oldest.readyAt)
	return waited > maxWait+4*k.ready.len() || k.takingTurns() && waited > 4*k.ready.len()
}

func (k *Kernel) named(name uint64, otherwise *Goroutine) *Goroutine {
	for g := k.ready.newest; g != nil; g = g.before {
		if g.name == name {
			return g
		}
	}
	return otherwise
}

// serial lets a goroutine run until it waits or yields, and then the one that has waited longest.
func serial(k *Kernel) *Goroutine {
	if k.last.queued && !k.last.yields() && !k.overdue() {
		return k.last
	}
	if oldest := k.ready.oldest; oldest == k.last && oldest.after != nil {
		return oldest.after
	}
	return k.ready.oldest
}

func highest(k *Kernel) *Goroutine { return k.ready.highest() }

func longestWaiting(k *Kernel) *Goroutine {
	if oldest := k.ready.oldest; oldest != k.last {
		return oldest
	}
	return k.ready.oldest.after
}
