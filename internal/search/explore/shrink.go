package explore

import (
	"cmp"
	"slices"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/strategy"
	"github.com/chaos/chaos/oracle"
)

// Shrinking spends effort in steps, never in time, so that it is deterministic.
const (
	guidedEffort = 4 << 20
	searchEffort = 150_000
	// threadEffort is for a failure of two threads, which reads far better than one of three.
	threadEffort = 1 << 20
	// fewCalls is a size that is worth little more effort.
	fewCalls = 6
	// runEffort is the cost of a run besides its steps.
	runEffort = 30
	// retries is how many fresh schedules a smaller program gets.
	retries = 100
	// unrolledSteps is the longest schedule whose rivals' calls are spelled out.
	unrolledSteps = 1 << 16
)

// shrinker looks for the smallest schedule with the same cause.
type shrinker struct {
	*runner
	campaign *campaign
	best     *execution
	effort   int
	dice     rng.Source
	// perpetual says that the failure needs an adversary that never stops, so that
	// only its seed describes it.
	perpetual bool
}

// shrink returns a smaller failure, or the same one.
func (e *exploration) shrink(m *campaign, found *execution) *execution {
	s := &shrinker{runner: e.runner(0), campaign: m, best: found, dice: rng.Source(found.digest)}
	s.index = found.index
	s.unroll()
	s.pinTurns()
	s.preferDeath()
	pinned := s.best

	s.spend(guidedEffort+20*found.steps, s.followTurns)
	s.spend(s.worth(), s.searchAfresh)
	s.tryOtherPrograms()
	fewestCalls := s.best

	s.reduceSwitches()
	s.tidy()
	return s.firstThatHolds(found, s.best, fewestCalls, pinned)
}

// pinTurns replaces the seed by the turns and faults that it led to, unless the failure is perpetual.
func (s *shrinker) pinTurns() {
	if s.best.Program.Victim != 0 {
		s.perpetual = true
		return
	}
	pinned := s.pinned(s.best.clone())
	endlessFaults := len(s.best.ByChance) > 0 || len(s.e.Settings.Armed) > 0
	s.perpetual = s.best.Budgeted && endlessFaults && !s.holds(pinned)
	if !s.perpetual {
		s.best = pinned
	}
}

// tryOtherPrograms draws new programs, and shrinks one that does better.
func (s *shrinker) tryOtherPrograms() {
	effort := s.worth()
	if s.best.size().Threads > 2 {
		effort = threadEffort
	}
	if s.spend(effort, s.drawAfresh) {
		s.spend(s.worth(), s.searchAfresh)
	}
}

func (s *shrinker) reduceSwitches() {
	if s.spend(searchEffort, s.joinTurns) {
		// Calls that no longer overlap may now cancel out.
		s.spend(searchEffort, func() bool { return s.followTurns() || s.joinTurns() })
	}
}

// firstThatHolds returns the first candidate that outlasts every budget, or else the failure as found.
func (s *shrinker) firstThatHolds(found *execution, candidates ...*execution) *execution {
	for _, candidate := range slices.Compact(candidates) {
		if candidate == found || s.holds(candidate) {
			return candidate
		}
	}
	return found
}

// worth is the effort that fresh schedules get: the longer the program, the more.
func (s *shrinker) worth() int {
	switch size := s.best.size(); {
	case size.Threads > 2:
		return searchEffort
	case size.Ops > fewCalls+1:
		return 2 * searchEffort
	case size.Ops > fewCalls:
		return searchEffort / 3
	}
	return searchEffort / 8
}

func (s *shrinker) holds(candidate *execution) bool {
	failure, _ := s.e.outlast(candidate)
	return failure == candidate
}

// spend repeats a pass for as long as it helps and the effort lasts. It reports whether it helped at all.
func (s *shrinker) spend(effort int, pass func() bool) bool {
	before := s.best
	for s.effort = effort; s.effort > 0 && pass(); {
	}
	return s.best != before
}

func (s *shrinker) pinned(a attempt) *execution {
	out := s.execute(&a, harness.Record)
	pinned := keep(s.index, &a, out)
	if pinned.pin(out); !pinned.Budgeted {
		pinned.tail = strategy.Serial
	}
	return pinned
}

// unroll spells out the calls that endless rivals made before a violation of safety,
// which needs them no longer than that.
func (s *shrinker) unroll() {
	if s.best.Program.Victim == 0 || s.best.Kind.Verdict() != oracle.Safety || s.best.steps > unrolledSteps {
		return
	}
	a := s.pinned(s.best.clone()).attempt
	counts := make([]int, len(a.Program.Calls))
	for _, turn := range a.turns {
		if thread := turn[0]; 0 < thread && thread < len(counts) {
			counts[thread] = max(counts[thread], turn[1]+1)
		}
	}
	if a.Program = a.Program.Unrolled(counts); s.sameFailure(s.execute(&a, harness.Try)) {
		s.best = s.pinned(a)
	}
}

// preferDeath turns a thread that merely never got to run again into a dead one,
// if the search kills threads. That is the plainer told.
func (s *shrinker) preferDeath() {
	if s.perpetual || s.best.Kind.Verdict() != oracle.Progress || s.best.Kind == result.Starvation ||
		slices.ContainsFunc(s.best.Strikes, func(s harness.Strike) bool { return !freezes(s) }) {
		return
	}
	survey := s.best.clone()
	for _, u := range s.campaign.uses {
		if s.Rules[u.rule].Do == faults.Kill {
			survey.Survey = append(survey.Survey, u.rule)
		}
	}
	moments := slices.Clone(s.execute(&survey, harness.Scout).Moments)
	tried := map[int]bool{}
	for _, moment := range slices.Backward(moments) {
		if a := s.best.clone(); !tried[moment.Thread] {
			tried[moment.Thread], a.Strikes = true, []harness.Strike{moment}
			if killed := s.pinned(a); killed.Kind == s.best.Kind && killed.Claim == s.best.Claim && slices.Equal(killed.Ops, s.best.Ops) && len(killed.Strikes) > 0 {
				s.best = killed
				return
			}
		}
	}
}

// try runs an attempt, and keeps it if it fails in the same way and is smaller.
func (s *shrinker) try(a attempt) bool {
	if s.effort <= 0 || s.e.ctx.Err() != nil {
		s.effort = 0
		return false
	}
	out := s.execute(&a, harness.Try)
	s.effort -= out.Steps + runEffort
	if !s.sameFailure(out) {
		return false
	}
	candidate := keep(s.index, &a, out)
	if !smaller(candidate, s.best) {
		return false
	}
	if !s.perpetual {
		candidate = s.pinned(a)
	}
	s.best = candidate
	return true
}

// sameFailure reports whether an outcome has the cause of the best schedule: its kind, and no other lines.
func (s *shrinker) sameFailure(out *harness.Outcome) bool {
	best := s.best
	if out.Kind != best.Kind || out.Claim != best.Claim || out.Budgeted != best.Budgeted {
		return false
	}
	if slices.ContainsFunc(out.Places, func(place uint32) bool { return !slices.Contains(best.Places, place) }) {
		return false
	}
	if best.Kind.Verdict() == oracle.Safety {
		return true
	}
	// A failure of progress or a leak keeps its operation, and the fault that explains it.
	return (len(best.Ops) == 0 || slices.ContainsFunc(out.Ops, func(op int) bool { return slices.Contains(best.Ops, op) })) &&
		(best.Kind == result.Starvation || !slices.ContainsFunc(best.fired, takesThread) || slices.ContainsFunc(out.Fired, takesThread))
}

func freezes(s harness.Strike) bool {
	return s.Do == string(faults.Stall) || s.Do == string(harness.Solo)
}

func takesThread(s harness.Strike) bool {
	return isKill(s) || s.Do == string(faults.Stall)
}

func smaller(a, b *execution) bool {
	x, y := a.size(), b.size()
	return cmp.Or(cmp.Compare(x.Threads, y.Threads), cmp.Compare(x.Ops, y.Ops),
		cmp.Compare(a.Program.Threads(), b.Program.Threads()), cmp.Compare(len(a.fired), len(b.fired)),
		cmp.Compare(x.Switches, y.Switches), cmp.Compare(a.steps, b.steps)) < 0
}

// followTurns tries smaller programs and fewer faults along the turns of the best schedule.
func (s *shrinker) followTurns() bool {
	for a := range s.smallerPrograms() {
		if s.try(a) || s.effort <= 0 {
			return true
		}
	}
	strikes := s.best.Strikes
	for from, to := range stretches(len(strikes)) {
		a := s.best.attempt
		if a.Strikes = slices.Concat(strikes[:from], strikes[to:]); s.try(a) {
			return true
		}
	}
	return false
}

// searchAfresh gives the smaller programs new schedules, since the old turns may not suit them.
func (s *shrinker) searchAfresh() bool {
	if s.minimal() {
		return false
	}
	var candidates []attempt
	for a := range s.smallerPrograms() {
		if candidates = append(candidates, a); len(candidates) == retries {
			break
		}
	}
	for range retries {
		for _, a := range candidates {
			if a.turns, a.choices, a.Seed = nil, nil, s.dice.Uint64(); !s.best.Budgeted {
				a.tail = rng.Pick(&s.dice, s.e.portfolio.strategies[strategy.Shrinking])
			}
			if s.try(a) {
				for s.followTurns() && s.effort > 0 {
				}
				return true
			}
		}
	}
	return false
}

// minimal reports whether a search for something smaller would be a waste.
func (s *shrinker) minimal() bool {
	size := s.best.size()
	return size.Threads <= 2 && size.Ops <= 2
}

// drawAfresh tries new programs of two threads, in case the best one is a dead end.
func (s *shrinker) drawAfresh() bool {
	size := s.best.size()
	if s.e.program != nil || s.perpetual || size.Threads <= 2 && size.Ops <= fewCalls {
		return false
	}
	m := *s.campaign
	m.seed, m.strategy, m.rivals, m.keepOps, m.corpus = s.dice.Uint64(), config.Portfolio, 0, false, nil
	m.shape.Threads, m.shape.Ops = min(m.shape.Threads, 2), min(m.shape.Ops, 5)
	m.fewestThreads = m.shape.Threads
	defer func(index int) { s.index = index }(s.index)
	for index := opening; s.effort > 0; index++ {
		a, dice := s.draft(&m, index)
		s.index = s.best.index
		if s.effort--; size.Threads <= 2 && a.Program.Len() >= size.Ops {
			continue
		}
		a.Conditions = s.best.Conditions
		if s.chooseFaults(a, &m, dice.Uint64()); s.try(a.clone()) {
			for s.followTurns() && s.effort > 0 {
			}
			return true
		}
	}
	return false
}
