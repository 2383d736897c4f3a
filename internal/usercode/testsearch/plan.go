package testsearch

import (
	"maps"
	"slices"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// portfolio lists each strategy as often as it is to be drawn.
var portfolio = []wire.Strategy{
	wire.Random, wire.Random, wire.Random, wire.Random, wire.PCT, wire.PCT, wire.PCT, wire.PCT,
	wire.POS, wire.POS, wire.POS, wire.POS, wire.Delay, wire.Delay, wire.Delay, wire.Delay, wire.Starve, wire.Starve, wire.Eager,
}

// opening holds the strategies of the first schedules: the extremes, which have no seed to vary.
var opening = []wire.Strategy{wire.Serial, wire.Eager, wire.Lockstep}

// named holds the strategies that users can ask for.
var named = map[string]wire.Strategy{
	config.Random: wire.Random, config.PCT: wire.PCT, config.POS: wire.POS, config.Lockstep: wire.Lockstep, config.Starve: wire.Starve,
}

// Strategies lists the names of the strategies that can explore a test.
func Strategies() []string {
	return append([]string{config.Portfolio}, slices.Sorted(maps.Keys(named))...)
}

const (
	// maxCost ends a schedule after about ten seconds.
	maxCost = 32 << 20
	// Later schedules get longerBy times what the first took, and at least leastCost: enough to
	// see that a millisecond's ticker is all that goes on for ten minutes.
	longerBy, leastCost = 20, 6 << 20
)

// planner draws the schedules of a test, from the seed and from what earlier ones have shown.
type planner struct {
	base     wire.Plan
	seed     uint64
	strategy string
	faults   []*injection
	// shallow and deep are the latest undisturbed schedules without and with switches inside the library.
	shallow, deep wire.Summary
	// raced says that a data race has been seen, without which plain accesses need no switches.
	raced bool
}

func (p *planner) learn(o *outcome) {
	if o.number == 1 {
		p.deep, p.base.MaxCost = o.Summary, min(max(longerBy*o.Cost, leastCost), p.base.MaxCost)
	}
	if o.disturbed() || o.Ending != wire.Finished && o.number > 1 {
		return
	}
	if o.Deep {
		p.deep = o.Summary
	} else {
		p.shallow = o.Summary
	}
}

// draw returns the schedule with a number.
func (p *planner) draw(number int) schedule {
	dice := rng.Source(rng.Mix(p.seed, uint64(number)))
	s := schedule{Plan: p.base, number: number}
	s.Seed, s.Entropy, s.Strategy = dice.Uint64(), dice.Uint64(), rng.Pick(&dice, portfolio)
	if len(p.faults) > 0 {
		s.injection = p.faults[number%len(p.faults)]
		s.Fault = faultActions[s.injection.Do]
	}
	if chosen, ok := named[p.strategy]; ok && number > 1 {
		s.Strategy = chosen
	} else if number <= len(opening) {
		s.Strategy = opening[number-1]
		return s
	}
	like := &p.shallow
	if s.Deep = dice.Chance(0.25); s.Deep {
		like = &p.deep
	}
	s.Length, s.Fine = like.Steps, p.raced && dice.Chance(0.5)
	// oddsOf takes one to three of a schedule's chances.
	oddsOf := func(chances uint32) uint32 { return 1 + chances/uint32(1+dice.Below(3)) }
	if s.Lag > 0 && dice.Chance(0.4) {
		s.LagOdds, s.Overlong = 1+oddsOf(like.LagChances), dice.Chance(0.4)
	}
	if dice.Chance(0.25) {
		s.CollectOdds = oddsOf(like.CollectChances)
	}
	if s.injection != nil && dice.Chance(0.8) {
		s.injection.aim(&s, &dice)
	}
	return s
}

// offersChoice reports whether another schedule could differ from this one.
func (o *outcome) offersChoice() bool {
	return o.Chose || o.LagChances > 0 && o.Lag > 0 || o.CollectChances > 0 || o.FaultChances > 0
}
