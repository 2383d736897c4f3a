package explore

import (
	"context"
	"slices"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/oracle"
)

const (
	defaultSchedules = 10_000
	// defaultCalls lowers the default number of schedules for large programs.
	defaultCalls = 2_000_000
)

// campaign is one search: what is judged, and what is injected.
type campaign struct {
	seed      uint64
	strategy  string
	schedules int
	shape     workload.Shape
	// fewestThreads and keepOps stop the portfolio from varying away what the faults need.
	fewestThreads int
	keepOps       bool
	// waits says that the model has some operation wait.
	waits bool

	claims                  []oracle.Claim
	unbounded, progressOnly bool
	uses                    []use
	// knownRaces lists the data races that have been found, and end no more schedules.
	knownRaces []uint32
	// behind lists the other violations that have been found.
	behind []harness.Finding
	// rivals is the share of schedules in which one thread has endless rivals.
	rivals float64
	// large, if set, lets schedules start in its states.
	large *largeStates
	// seen, if set, counts behaviours, and corpus is what earlier rounds have made of that.
	seen   *sightings
	corpus corpus
}

// use is a rule and the share of schedules that have it.
type use struct {
	rule int
	odds float64
}

// campaign returns a search with the case's own faults, and with the solo runs and
// rivals without which a claim could not fail.
func (e *exploration) campaign(claims []oracle.Claim) *campaign {
	m := &campaign{
		seed: e.nextSeed(), strategy: e.Settings.Strategy, schedules: e.Settings.Schedules,
		shape: e.shape, claims: claims, fewestThreads: 2,
		waits: slices.ContainsFunc(e.Subject.Ops, func(op workload.Op) bool { return op.Signature.Waits }),
	}
	if m.strategy == "" {
		m.strategy = config.Portfolio
	}
	if m.schedules == 0 {
		m.schedules = e.scaled(defaultSchedules)
	}
	kills := 0
	for i, fault := range e.Settings.Faults {
		m.add(1, i)
		if fault.Do == faults.Kill {
			kills += max(fault.Times, 1)
		}
		m.fewestThreads, m.keepOps = max(m.fewestThreads, fault.Thread, kills+1), m.keepOps || fault.Hit > 0
	}
	m.fewestThreads = min(m.fewestThreads, m.shape.Threads)
	if slices.Contains(claims, oracle.ObstructionFree) {
		m.add(0.5, e.own.solo)
	}
	if slices.Contains(claims, oracle.WaitFree) && e.program == nil && !e.Subject.Workload.SingleUse {
		m.rivals = 0.25
	}
	return m
}

// Length returns the number of schedules that a seeded search of the case runs.
func (c Case) Length() int { return newExploration(context.Background(), c).campaign(nil).schedules }

// scaled cuts a default number of schedules down to suit the size of the program.
func (e *exploration) scaled(schedules int) int {
	return max(min(schedules, defaultCalls/e.longestProgram()), 8)
}

func (e *exploration) longestProgram() int {
	if e.program != nil {
		return e.program.Len()
	}
	return e.shape.Threads*e.shape.Ops + e.shape.Prefill
}

func (m *campaign) add(odds float64, rules ...int) {
	for _, rule := range rules {
		m.uses = append(m.uses, use{rule, odds})
	}
}
