package explore

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// exploration is the state of all the searches of one case.
type exploration struct {
	Case
	ctx       context.Context
	config    harness.Config
	portfolio portfolio
	// program is the one that the case spells out, if any, and shape the size of the others.
	program *workload.Program
	setup   []workload.Call
	shape   workload.Shape
	// own indexes the rules that follow the case's.
	own     ownRules
	runners []*runner
	// large is found by the first search that gets far enough.
	large *largeStates

	// budget stands in for the bounds that are not stated. It grows when it proves too
	// small, and a finding has to outlast lastBudget.
	budget, lastBudget int
	// searches counts the searches begun, so that each has its own seeds.
	searches uint64
	batch
	// doubts lists the schedules that could not be judged.
	doubts []harness.Finding
	// growthSteps counts the steps that finding the large states took.
	growthSteps int
	// heavySteps sums the steps of the schedules that were very long.
	heavySteps int
	notes      []string
}

type ownRules struct {
	solo, collect, kill, stall, lag, expire int
	// Each adversary has a rule in abandon if it stands for a death, or else in both of the others.
	abandon, editOnce, editAlways []int
}

func newExploration(ctx context.Context, c Case) *exploration {
	e := &exploration{Case: c, ctx: ctx, portfolio: newPortfolio(), shape: c.Subject.Shape(c.Settings)}
	// Validate has read both.
	if e.program, _ = c.Program(); e.program != nil {
		e.shape.Threads = e.program.Threads()
	}
	if setup, err := c.setupProgram(); err == nil && c.Settings.Setup != nil {
		e.setup = setup.Calls[0]
	}
	if e.budget, e.lastBudget = 2048+64*e.shape.Threads, lastBudget; c.Subject.LongLoops {
		e.lastBudget = lastLongBudget
	}
	e.config = harness.Config{
		Subject: c.Subject, Options: c.Options(),
		Garbage: c.Settings.Garbage, Steps: c.Settings.Steps, Armed: c.Settings.Armed,
		Interrupted: func() bool { return ctx.Err() != nil },
	}
	if c.Settings.Garbage == oracle.GarbageBounded && c.Settings.Ops == 0 && !c.Subject.Workload.SingleUse {
		// Only a run that outlasts the bound can break it.
		bound := c.Subject.Reclaim.Bound(subject.Env{Threads: e.shape.Threads, Keys: e.shape.Keys, Options: e.config.Options})
		e.shape.Ops = max(e.shape.Ops, min(3*bound, config.MaxCalls/config.MaxThreads))
	}
	e.runners = make([]*runner, 1+e.workers())
	e.addRules()
	e.batch = batch{Tally: harness.NewTally(e.config)}
	return e
}

func (e *exploration) addRules() {
	add := func(fault faults.Fault) int {
		e.config.Rules = append(e.config.Rules, harness.NewRule(fault))
		return len(e.config.Rules) - 1
	}
	for _, fault := range e.Settings.Faults {
		own := add(fault)
		e.config.Rules[own].Goroutines = e.Subject.HiddenState && (fault.Do == faults.Kill || fault.Do == faults.Stall)
	}
	e.own = ownRules{
		solo: add(faults.Fault{Do: harness.Solo}), collect: add(faults.Fault{Do: harness.Collect}),
		kill: add(faults.Fault{Do: faults.Kill}), stall: add(faults.Fault{Do: faults.Stall}),
		lag: add(faults.Fault{Do: harness.Lag, For: int(e.lag())}), expire: add(faults.Fault{Do: harness.Expire}),
	}
	for _, adversary := range e.Subject.Adversaries {
		name := adversary.Name
		if adversary.Abandons {
			e.own.abandon = append(e.own.abandon, add(faults.Fault{Do: faults.Mutate, With: name}))
			continue
		}
		e.own.editOnce = append(e.own.editOnce, add(faults.Fault{Do: faults.Mutate, With: name}))
		e.own.editAlways = append(e.own.editAlways, add(faults.Fault{Do: faults.Mutate, With: name, Chance: 1}))
	}
}

func (e *exploration) lag() time.Duration {
	if e.Settings.Lag != nil {
		return *e.Settings.Lag
	}
	return config.DefaultLag
}

func (e *exploration) workers() int {
	if e.Workers > 0 {
		return e.Workers
	}
	return runtime.GOMAXPROCS(0)
}

// runner returns the runner of one worker, counted from 1, or for 0 the one that works
// alone. Workers make theirs side by side, on different cores, or they would share cache lines.
func (e *exploration) runner(worker int) *runner {
	if e.runners[worker] == nil {
		e.runners[worker] = newRunner(e)
	}
	return e.runners[worker]
}

func (e *exploration) close() {
	for _, r := range e.runners {
		if r != nil {
			r.Close()
		}
	}
}

// nextSeed returns the seed of the next search.
func (e *exploration) nextSeed() uint64 {
	e.searches++
	return rng.Mix(rng.Mix(e.Seed, rng.Hash(e.Subject.Name)), e.searches)
}

func (e *exploration) note(text string) {
	if !slices.Contains(e.notes, text) {
		e.notes = append(e.notes, text)
	}
}

func (e *exploration) name() string {
	if e.Name == "" {
		return e.Subject.Name
	}
	return e.Name
}

// batch sums up consecutive schedules.
type batch struct {
	harness.Tally
	digest uint64
}

func (b *batch) merge(later batch) {
	b.Merge(later.Tally)
	b.digest += later.digest
}

// count adds a schedule to a batch's digest. It returns an execution if the search must stop for it.
func (e *exploration) count(b *batch, index int, a *attempt, out *harness.Outcome) *execution {
	b.digest += rng.Mix(uint64(index), out.Digest)
	heavy := out.Steps >= heavySchedule && e.Settings.Schedules == 0
	if out.Kind == "" && !heavy || out.Kind == result.Interrupted {
		return nil
	}
	return keep(index, a, out)
}

// guard returns a panic of f as an error.
func guard(f func()) (err error) {
	defer func() {
		if recovered := recover(); recovered != nil {
			err = fmt.Errorf("internal error: %v\n%s", recovered, debug.Stack())
		}
	}()
	f()
	return nil
}
