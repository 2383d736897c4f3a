package explore

import (
	"encoding/json"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/search/strategy"
)

// This file is the inner half of the search benchmark in internal/mutation, which
// builds it into chaos and into audited packages. So it must not import testing.

// effort is what one search spent until it found a bug, or gave up.
type effort struct {
	Schedules, Steps int
	Found            bool
}

// leaveOut takes a strategy or a heuristic out of the portfolio.
func (p *portfolio) leaveOut(part string) {
	shares := map[string]*float64{
		"smaller": &p.smaller, "specialised": &p.specialised, "writing": &p.writing,
		"fine": &p.fine, "quiescent": &p.quiescent, "large": &p.large, "learnt": &p.learnt,
	}
	if share := shares[part]; share != nil {
		*share = 0
	} else if part != "nothing" && !slices.Contains(p.strategies[strategy.Usual], part) {
		panic("the portfolio has no part " + part)
	}
	for use, names := range p.strategies {
		p.strategies[use] = slices.DeleteFunc(names, func(name string) bool { return name == part })
	}
}

// effortOf runs a campaign like m on another seed, with one part left out.
func (e *exploration) effortOf(m campaign, seed uint64, part string) effort {
	c := e.Case
	c.Seed, c.Workers, c.Progress = seed, 1, nil
	trial := newExploration(e.ctx, c)
	defer trial.close()
	trial.portfolio.leaveOut(part)
	// One doubling tells a stuck call from a slow one well enough, and the rest would be most of the time.
	trial.lastBudget, m.seed = 0, trial.nextSeed()
	found := trial.search(&m).failure
	spent := effort{Schedules: trial.Schedules, Steps: trial.growthSteps, Found: found != nil}
	for _, r := range trial.runners {
		if r != nil {
			spent.Steps += r.executed
		}
	}
	if found != nil {
		// Confirming a failure is no part of finding it.
		before := trial.runner(0).executed
		trial.outlast(found)
		spent.Steps -= trial.runner(0).executed - before
	}
	return spent
}

// benchmark stands in for the first search of drawn or given programs. It writes the
// efforts of each part and seed to a file, and ends the process.
func (e *exploration) benchmark(m *campaign) {
	file := os.Getenv("CHAOS_BENCHMARK_FILE")
	if file == "" || e.lastBudget == 0 || e.Subject.Name == "probe" {
		return
	}
	if _, err := os.Stat(file); err == nil {
		// An audit has taken the end of the process for a crash, and is trying again.
		os.Exit(0)
	}
	seeds, _ := strconv.Atoi(os.Getenv("CHAOS_BENCHMARK_SEEDS"))
	m.schedules, _ = strconv.Atoi(os.Getenv("CHAOS_BENCHMARK_SCHEDULES"))
	e.Settings.Schedules = m.schedules
	efforts := map[string][]effort{}
	for part := range strings.SplitSeq(os.Getenv("CHAOS_BENCHMARK_PARTS"), ",") {
		for seed := range uint64(seeds) {
			efforts[part] = append(efforts[part], e.effortOf(*m, seed+1, part))
		}
	}
	text, err := json.Marshal(efforts)
	if err == nil {
		err = os.WriteFile(file, text, 0o600)
	}
	if err != nil {
		panic(err)
	}
	os.Exit(0)
}

// The benchmark's build calls it.
var _ = (*exploration).benchmark
