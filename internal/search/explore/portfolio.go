package explore

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/search/strategy"
	"github.com/chaos/chaos/oracle"
)

var (
	// portfolio lists each strategy as often as it is to be drawn.
	portfolio = []string{
		config.Random, config.Random, config.Lockstep, config.Starve, config.Starve,
		config.POS, config.POS, config.PCT, config.PCT, config.PCT, strategy.Bursts, strategy.Bursts,
		strategy.Ambush, strategy.Ambush, strategy.Ambush, strategy.Ambush, strategy.Ambush,
		strategy.Ambush, strategy.Ambush, strategy.Pileup,
	}
	// againstOne is the portfolio of a thread that has endless rivals.
	againstOne = []string{config.Starve, config.Starve, config.Starve, config.Lockstep}
	// amongWaiters is that of threads that each only put or only take.
	amongWaiters = []string{strategy.Pileup, strategy.Pileup, strategy.Pileup, config.POS, config.Random}

	ticks     = []int64{100, 1000, 100_000, 1_000_000}
	patiences = []int{3, 3, 40, 300}
)

// warmUp is the number of schedules over which programs grow to their full size.
const warmUp = 16

// plan works out schedule number index of a mission. The attempt is valid until the next plan.
func (r *runner) plan(m *mission, index int) *attempt {
	a, dice := r.draft(m, index)
	r.chooseFaults(a, m, dice.Uint64())
	return a
}

// draft is plan without the faults.
func (r *runner) draft(m *mission, index int) (*attempt, rng.Source) {
	r.index = index
	e, a := r.e, &r.planned
	dice := rng.Source(rng.Mix(m.seed, uint64(index)))
	*a = attempt{tail: m.strategy, Schedule: harness.Schedule{
		Program: e.program, Seed: dice.Uint64(), Jitter: -1, Terms: true,
		Strikes: a.Strikes[:0], ByChance: a.ByChance[:0], Survey: a.Survey[:0],
		Conditions: harness.Conditions{
			Entropy: dice.Uint64(), Tick: rng.Pick(&dice, ticks), Patience: rng.Pick(&dice, patiences),
			Budget: e.budget, Fine: e.Subject.PlainAccesses && dice.Chance(0.25), Races: r.races,
			Claims: m.claims, Unbounded: m.unbounded, ProgressOnly: m.progressOnly,
		},
	}}
	if jitter := e.Settings.Jitter; jitter != nil {
		a.Jitter = *jitter
	}
	varied := m.strategy == config.Portfolio || m.strategy == config.Sweep
	strategies := portfolio
	if e.program == nil {
		strategies = r.drawProgram(a, m, varied, &dice)
	}
	if varied {
		a.tail = rng.Pick(&dice, strategies)
	}
	return a, dice
}

// drawProgram gives an attempt its program, and returns the strategies that suit it.
func (r *runner) drawProgram(a *attempt, m *mission, varied bool, dice *rng.Source) []string {
	shape, rivals := m.shape, m.rivals > 0 && m.shape.Threads > 1 && dice.Chance(m.rivals)
	if varied && r.index%4 != 3 {
		shape = m.smaller(r.index, dice)
	}
	if rivals {
		shape.Ops, shape.Focused = min(max(shape.Ops, 2), 4), true
	}
	start := workload.Start{Setup: r.e.setup}
	if m.chart != nil && !rivals {
		if far, ok := m.chart.start(dice); ok {
			start, a.Entropy, a.Tick = far, m.chart.entropy, chartTick
		}
	}
	a.Program, a.Lulls = &r.program, varied && m.waits
	r.e.Subject.Draw(a.Program, shape, start, dice)
	if rivals {
		r.appointVictim(m, dice)
	}
	switch {
	case a.Program.Victim != 0:
		return againstOne
	case shape.Specialised:
		return amongWaiters
	}
	return portfolio
}

// smaller varies the size of the program. Small ones come first: they are quick, and tell a short story.
func (m *mission) smaller(index int, dice *rng.Source) workload.Shape {
	shape := m.shape
	upTo := func(least, most int) int {
		return least + dice.Below(1+(most-least)*min(index+warmUp/4, warmUp)/warmUp)
	}
	shape.Threads, shape.Keys = upTo(m.fewestThreads, shape.Threads), 1+dice.Below(shape.Keys)
	if !m.keepOps {
		shape.Ops, shape.Ragged = upTo(min(2, shape.Ops), shape.Ops), dice.Chance(0.5)
	}
	shape.Focused = dice.Chance(0.25)
	if m.waits && !m.keepOps && dice.Chance(0.5) {
		// A wake-up is lost at an edge, between the first calls of producers and consumers.
		shape.Threads, shape.Ops, shape.Ragged, shape.Specialised = m.shape.Threads, min(shape.Ops, 2), true, true
		if dice.Below(4) < 3 {
			shape.Prefill = 0
		}
	}
	return shape
}

// appointVictim leaves one thread a single wait-free call, and makes the others its rivals.
func (r *runner) appointVictim(m *mission, dice *rng.Source) {
	p := &r.program
	first := dice.Below(p.Threads())
	for i := range p.Threads() {
		thread := 1 + (first+i)%p.Threads()
		at := slices.IndexFunc(p.Calls[thread], func(c workload.Call) bool { return m.claims[c.Op] == oracle.WaitFree })
		if at >= 0 {
			p.Calls[thread], p.Victim = append(p.Calls[thread][:0], p.Calls[thread][at]), thread
			return
		}
	}
}
