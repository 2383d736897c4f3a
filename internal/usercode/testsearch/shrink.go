package testsearch

import (
	"slices"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

const (
	// shrinkEffort is the cost that shrinking a test's first violation may have, and lesserEffort that for any other finding.
	shrinkEffort, lesserEffort = effort / 3, effort / 16
	// tracedSteps is how many steps before its finding a trace draws on.
	tracedSteps = 20_000
)

// shrinker looks for the fewest decisions that still show a cause.
type shrinker struct {
	*search
	wanted finding
	// best is the smallest schedule so far, and shown the finding as it has it.
	best   *outcome
	shown  finding
	effort int64
	// err is the first error, after which nothing runs.
	err error
}

// shrinkAndExplain returns a suspect's failure, or nil if its schedule does not show it again.
func (s *search) shrinkAndExplain(x suspect) (*result.Failure, error) {
	k := &shrinker{search: s, wanted: x.finding, effort: shrinkEffort}
	if !s.violates(x) || s.shrunk {
		k.effort = lesserEffort
	}
	if x.Record, s.shrunk = true, true; !k.try(x.schedule) {
		return nil, k.err
	}
	original := sizeOf(k.best)
	if k.pin() {
		k.dropDecisions()
		k.dropSwitchPoints()
	}
	failure, err := s.explain(k.best.schedule, k.best.Steps, k.shown)
	if failure != nil {
		failure.Original = original
	}
	if k.err != nil {
		return nil, k.err
	}
	return failure, err
}

func sizeOf(o *outcome) result.Size {
	return result.Size{Threads: int(o.Goroutines), Ops: int(o.Steps), Switches: int(o.Switches)}
}

// try runs a schedule, and keeps it if it shows the cause.
func (k *shrinker) try(s schedule) bool {
	if k.err != nil {
		return false
	}
	o, f, err := k.shows(s, k.wanted)
	if k.err = err; err != nil {
		return false
	}
	// What shows only under a hurried clock is not the same failure.
	if k.effort -= o.Cost + overhead; f == nil || o.Hurried && dependsOnTime(*f) {
		return false
	}
	k.best, k.shown = o, *f
	return true
}

// shows runs a schedule, and returns its finding with the wanted cause, or nil.
func (s *search) shows(in schedule, wanted finding) (*outcome, *finding, error) {
	o, err := s.worker.once(in)
	if err != nil {
		return nil, nil, err
	}
	j, err := s.judge(o)
	for _, f := range j.findings() {
		if f.covers(wanted) {
			return o, &f, err
		}
	}
	return o, nil, err
}

// decided returns the decisions that a recorded schedule took.
func (o *outcome) decided() (decisions []wire.Decision) {
	for _, r := range o.of(wire.Decided) {
		decisions = append(decisions, wire.Decision{Key: r.Address, Argument: uint64(r.Value), Action: wire.Action(r.Other)})
	}
	return decisions
}

// pin spells out what the seed has drawn, so that any part of it can be taken away.
func (k *shrinker) pin() bool {
	if k.best.Truncated || k.best.death != nil {
		return false
	}
	s := k.best.schedule
	s.Strategy, s.Seed, s.LagOdds, s.CollectOdds, s.FaultOdds, s.decisions = wire.Serial, 0, 0, 0, 0, k.best.decided()
	s.MaxCost = min(s.MaxCost, 4*k.best.Cost+effort/16)
	return k.try(s)
}

// dropDecisions takes stretches of decisions away, long ones first, and late ones before early ones.
func (k *shrinker) dropDecisions() {
	for length := len(k.best.decisions); length > 0 && k.effort > 0; {
		before := len(k.best.decisions)
		for end := before; end > 0 && k.effort > 0; end -= length {
			s := k.best.schedule
			end = min(end, len(s.decisions))
			if s.decisions = slices.Concat(s.decisions[:max(end-length, 0)], s.decisions[end:]); k.try(s) {
				// Those that no longer apply go too.
				k.best.decisions = k.best.decided()
			}
		}
		if length > 1 || len(k.best.decisions) == before {
			length /= 2
		}
		length = min(length, len(k.best.decisions))
	}
}

// dropSwitchPoints does without the extra places to switch, where no decision needs them.
func (k *shrinker) dropSwitchPoints() {
	if s := k.best.schedule; s.Deep || s.Fine {
		s.Deep, s.Fine = false, false
		k.try(s)
	}
}
