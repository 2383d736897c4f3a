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

// portfolio is the mixture that a search draws its schedules from. Each number is a
// share of the schedules, and docs/search.md says what leaving it out costs.
type portfolio struct {
	strategies strategy.Portfolio
	// smaller programs have fewer threads, calls or keys than the case allows.
	// Specialised ones have only producers and consumers, where calls may wait.
	smaller, specialised float64
	// writing programs favour the calls that change the object.
	writing float64
	// fine schedules switch threads at plain accesses too.
	fine float64
	// quiescent schedules judge waiting calls whenever the program could have ended.
	quiescent float64
	// large is the most schedules that start in a large state.
	large float64
	// learnt is the most schedules that revisit a program which has shown a rare behaviour.
	learnt float64
}

func newPortfolio() portfolio {
	return portfolio{
		strategies: strategy.NewPortfolio(),
		smaller:    0.5, specialised: 0.5, writing: 0.5, fine: 0.25, quiescent: 1, large: 0.25, learnt: 0.5,
	}
}

// fineShare doubles once a data race is known, since only fine schedules show what it leads to.
func (p *portfolio) fineShare(m *campaign) float64 {
	if len(m.knownRaces) > 0 {
		return 2 * p.fine
	}
	return p.fine
}

// patiences holds the laps that a spinner gets, each as often as it is drawn. A few time out only after many.
var patiences = []int{3, 3, 3, 3, 3, 3, 40, 300}

// tick is the nanoseconds that a step takes: next to nothing, but two readings of the clock differ.
const tick = 1

const (
	// opening is how many schedules have all the threads, since shallow bugs show soonest so.
	opening = 12
	// firstOps is the most calls that a thread has at first. That doubles with every third schedule.
	firstOps = 3
)

// plan works out schedule number index of a campaign. The attempt is valid until the next plan.
func (r *runner) plan(m *campaign, index int) *attempt {
	a, dice := r.draft(m, index)
	r.chooseFaults(a, m, dice.Uint64())
	return a
}

// draft is plan without the faults.
func (r *runner) draft(m *campaign, index int) (*attempt, rng.Source) {
	r.index = index
	e, a := r.e, &r.planned
	dice := rng.Source(rng.Mix(m.seed, uint64(index)))
	r.origin = m.corpus.origin(index, e.portfolio.learnt, rng.Source(dice.Uint64()))
	// A program comes with its hashes and random numbers.
	programDice := rng.Source(rng.Mix(^m.seed, uint64(r.origin)))
	*a = attempt{tail: m.strategy, Schedule: harness.Schedule{
		Program: e.program, Seed: dice.Uint64(), Jitter: -1, Terms: true,
		Strikes: a.Strikes[:0], ByChance: a.ByChance[:0], Survey: a.Survey[:0],
		Conditions: harness.Conditions{
			Entropy: programDice.Uint64(), Tick: tick, Patience: rng.Pick(&dice, patiences),
			Budget: e.budget, Fine: e.Subject.PlainAccesses && dice.Chance(e.portfolio.fineShare(m)), Races: r.races,
			Claims: m.claims, Unbounded: m.unbounded, ProgressOnly: m.progressOnly, KnownRaces: m.knownRaces,
		},
	}}
	if jitter := e.Settings.Jitter; jitter != nil {
		a.Jitter = *jitter
	}
	varied := m.strategy == config.Portfolio || m.strategy == config.Sweep
	use := strategy.Usual
	if e.program == nil {
		use = r.drawProgram(a, m, varied, &programDice)
	}
	if varied {
		a.tail = e.portfolio.strategies.Turn(use, index)
	}
	return a, dice
}

// drawProgram gives an attempt its program, and says what kind it is.
func (r *runner) drawProgram(a *attempt, m *campaign, varied bool, dice *rng.Source) strategy.Use {
	shape, rivals := m.shape, m.rivals > 0 && m.shape.Threads > 1 && dice.Chance(m.rivals)
	if varied {
		shape = r.e.portfolio.shape(m, r.origin, dice)
	}
	if rivals {
		shape.Ops, shape.Focused = min(max(shape.Ops, 2), 4), true
	}
	start := workload.Start{Setup: r.e.setup}
	if m.large != nil && r.origin >= growAfter && !rivals {
		if far, ok := m.large.start(r.e.portfolio.large, dice); ok {
			start, a.Entropy = far, m.large.entropy
		}
	}
	a.Program, a.Lulls = &r.program, varied && m.waits && dice.Chance(r.e.portfolio.quiescent)
	r.e.Subject.Draw(a.Program, shape, start, dice)
	if rivals {
		r.appointVictim(m, dice)
	}
	switch {
	case a.Program.Victim != 0:
		return strategy.AgainstOne
	case start.Next != nil:
		return strategy.FromLarge
	case shape.Specialised:
		return strategy.AmongWaiters
	case r.origin < opening:
		return strategy.Opening
	}
	return strategy.Usual
}

// shape varies the size and the mix of a program.
func (p *portfolio) shape(m *campaign, index int, dice *rng.Source) workload.Shape {
	shape := m.shape
	shape.Writing = dice.Chance(p.writing) || index < opening/2 && p.writing > 0
	// Even a search of a few schedules must have some of the size that the case asks for.
	if index < opening && index%4 < 3 && !m.keepOps {
		shape.Ops = min(shape.Ops, firstOps<<(index/3))
	}
	between := func(least, most int) int { return least + dice.Below(1+most-least) }
	if index >= opening && dice.Chance(p.smaller) {
		shape.Threads, shape.Keys = between(m.fewestThreads, shape.Threads), between(1, shape.Keys)
		if !m.keepOps {
			shape.Ops = between(min(2, shape.Ops), shape.Ops)
		}
	}
	if m.waits && !m.keepOps && dice.Chance(p.specialised) {
		// A wake-up is lost at an edge, between the first calls of producers and consumers.
		shape.Threads, shape.Ops, shape.Ragged, shape.Specialised = m.shape.Threads, min(shape.Ops, 2), true, true
		if dice.Below(4) < 3 {
			shape.Prefill = 0
		}
	}
	return shape
}

// appointVictim leaves one thread a single wait-free call, and makes the others its rivals.
func (r *runner) appointVictim(m *campaign, dice *rng.Source) {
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
