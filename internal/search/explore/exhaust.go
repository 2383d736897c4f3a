package explore

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/strategy"
)

const (
	// Where the case draws its programs, they are drawn until there have been
	// this many draws, or this many schedules. The latter also ends a search that spins.
	exhaustedDraws     = 64
	exhaustedSchedules = 100_000
	// The search of states gets one more schedule for each of the reduction's with every
	// shareStep of those, up to greatestShare. So a small program never needs it.
	shareStep, greatestShare = 4096, 16
	// spinningHits limits the moments of a fault in code that can pass failpoints for ever.
	spinningHits = 24
)

// exhaustion visits every schedule of a program under every placement of its faults.
type exhaustion struct {
	*sequence
	// slots holds a rule's index for each time that it may fire.
	slots []int
	cuts  []strategy.Cut
	// states counts those of the programs that were covered by remembering them.
	states int
	// ordered says that each order of calls and returns needs a schedule of its own.
	ordered bool
	// rival is the search of states that takes turns with the reduction, if any.
	rival *stateSearch

	// Tests change the rest. Plain turns the reduction off, statesOnly leaves it out, and visit is told of every schedule.
	stateSlots        int
	plain, statesOnly bool
	visit             func(*harness.Outcome)
}

func (e *exploration) newExhaustion() *exhaustion {
	return &exhaustion{sequence: e.newSequence(), stateSlots: maxStateSlots}
}

func (x *exhaustion) run(m *campaign) findings {
	defer x.finish()
	x.fillSlots(m)
	// The schedules of a subject's usual workload are past counting.
	if m.rivals = 0; x.Settings.Threads == 0 {
		m.shape.Threads = min(m.shape.Threads, max(m.fewestThreads, 2))
	}
	if x.Settings.Ops == 0 {
		m.shape.Ops = min(m.shape.Ops, 2)
	}
	var programs []*workload.Program
	for draw := 0; draw < exhaustedDraws && !x.cutShort; draw++ {
		drafted, _ := x.draft(m, draw)
		a := drafted.clone()
		if slices.ContainsFunc(programs, func(p *workload.Program) bool { return reflect.DeepEqual(p, a.Program) }) {
			continue
		}
		if x.most == 0 && x.done >= exhaustedSchedules {
			x.cut("other programs of this size were left out; spell one out under program")
			break
		}
		programs = append(programs, a.Program)
		x.cover(&a)
	}
	if x.failure == nil && x.exploration.program == nil {
		x.note(fmt.Sprintf("The search covered %s drawn from the seed, of %s with %s each.",
			result.Plural(len(programs), "program"), result.Plural(m.shape.Threads, "thread"), result.Plural(m.shape.Ops, "call")))
	}
	if x.failure == nil && x.states > 0 {
		x.note(fmt.Sprintf("The search reached %s.", result.Plural(x.states, "distinct state")))
	}
	for _, cut := range x.cuts {
		x.note("Not exhaustive: " + string(cut) + ".")
	}
	return findings{failure: x.failure, exhausted: x.failure == nil && !x.cutShort && x.cuts == nil && x.doubts == nil}
}

func (x *exhaustion) fillSlots(m *campaign) {
	for _, u := range m.uses {
		rule := x.Rules[u.rule]
		if rule.Chance > 0 && rule.Hit == 0 && rule.Times == 0 {
			x.cut("a fault that fires by chance fired at most once per schedule")
		}
		for range max(rule.Times, 1) {
			x.slots = append(x.slots, u.rule)
		}
	}
}

func (x *exhaustion) cut(reasons ...strategy.Cut) {
	for _, why := range reasons {
		if !slices.Contains(x.cuts, why) {
			x.cuts = append(x.cuts, why)
		}
	}
}

// cover has two searches take turns, since neither is always the quicker. The reduction is
// where threads seldom meet, and the search of states where they retry, spin or make many calls.
func (x *exhaustion) cover(a *attempt) {
	// The strategy sets spinners aside long before they doze.
	a.tail, a.Fine, a.Enumerated, a.Patience = config.Random, false, true, strategy.AsideWithin
	if x.rival = x.newStateSearch(a); x.rival == nil {
		x.reduce(a)
		return
	}
	cuts := x.cuts
	if x.cuts = nil; !x.statesOnly {
		x.reduce(a)
	}
	x.rival.drop()
	rival, outdone := x.rival, x.outdone(nil)
	x.rival = nil
	if outdone {
		x.cuts = nil
		rival.runUntil(math.MaxInt)
	}
	if x.cut(cuts...); rival.obstacle == "" {
		rival.report()
		return
	}
	if outdone {
		x.reduce(a)
	}
	if x.cuts != nil || x.cutShort {
		x.note("States were not remembered, because the subject " + rival.obstacle + ".")
	}
}

// outdone reports whether the search of states has ended first, or is left as the only one that can be complete.
func (x *exhaustion) outdone(cuts []strategy.Cut) bool {
	return x.rival != nil && x.rival.obstacle == "" && (x.statesOnly || x.rival.ended() || len(x.cuts)+len(cuts) > 0)
}

// takeTurns gives the search of states its share. Threads that forget nothing seldom come to the same state.
func (x *exhaustion) takeTurns() {
	if s := x.rival; s != nil && !x.Subject.ThreadState {
		reduced := x.done - s.begunAt - s.schedules
		s.runUntil(reduced * min(reduced/shareStep, greatestShare))
	}
}

// reduce covers an attempt by partial-order reduction, once for each placement of its faults.
func (x *exhaustion) reduce(whole *attempt) {
	a := new(*whole)
	x.place(a, 0)
	if !x.finalizers {
		return
	}
	x.cut("finalizers ran only after the last uses that one schedule showed")
	a.Survey = []int{x.own.collect}
	moments := slices.Clone(x.execute(a, harness.Scout).Moments)
	a.Survey = nil
	for _, moment := range moments {
		a.Strikes = []harness.Strike{moment}
		x.place(a, 0)
	}
}

// place tries every thread and hit for the faults from one slot on. It returns the
// strikes that fired in some schedule.
func (x *exhaustion) place(a *attempt, slot int) (fired []harness.Strike) {
	if slot == len(x.slots) {
		return x.enumerate(a)
	}
	rule := x.Rules[x.slots[slot]]
	for thread := max(rule.Thread, 1); thread <= a.Program.Threads() && (rule.Thread == 0 || thread == rule.Thread); thread++ {
		strike := rule.Strike(x.slots[slot], thread)
		for strike.Hit = max(rule.Hit, 1); !x.cutShort && !x.outdone(nil); strike.Hit++ {
			struck := *a
			struck.Strikes = append(slices.Clip(a.Strikes), strike)
			more := x.place(&struck, slot+1)
			fired = union(fired, more)
			if rule.Hit > 0 || !slices.Contains(more, strike) || endless(x.cuts) && strike.Hit >= spinningHits {
				break
			}
		}
	}
	if rule.Chance > 0 {
		fired = union(fired, x.place(a, slot+1))
	}
	return fired
}

// endless reports whether the code has shown schedules of every length.
func endless(cuts []strategy.Cut) bool {
	return slices.Contains(cuts, strategy.SpinLoop) || slices.Contains(cuts, strategy.LongContest)
}

func union(set, more []harness.Strike) []harness.Strike {
	for _, s := range more {
		if !slices.Contains(set, s) {
			set = append(set, s)
		}
	}
	return set
}

// enumerate runs every schedule of an attempt.
func (x *exhaustion) enumerate(a *attempt) (fired []harness.Strike) {
	orders := x.newOrders(a)
	tree := &strategy.Exhaustive{Preemptions: -1, Plain: x.plain, Unordered: orders != nil, Moment: x.Moment}
	if bound := x.Settings.Preemptions; bound != nil {
		tree.Preemptions = *bound
	}
	for more := true; more && !x.outdone(tree.Cuts) && x.mayGoOn(); {
		a.Strategy, a.Budget = tree, x.budget
		out := x.executeAsIs(a, harness.Search)
		for _, s := range a.Strikes {
			if !slices.Contains(out.Unfired, s) && !slices.Contains(fired, s) {
				fired = append(fired, s)
			}
		}
		if out.Timed {
			x.cut("the code depends on the time, which passed at one rate only")
		}
		if orders != nil && out.Kind == "" && !out.GivenUp && !orders.allLegal(out.History, tree) {
			// Only a schedule that really has that order can be shown.
			x.add(a, out)
			x.ordered = true
			return x.enumerate(a)
		}
		if x.visit != nil {
			x.visit(out)
			out.Finding = harness.Finding{}
		}
		suspect := x.add(a, out)
		if suspect != nil && suspect.Kind != "" {
			suspect.pin(x.executeAsIs(a, harness.Record))
		}
		if x.most == 0 && !x.outdone(tree.Cuts) && x.done >= exhaustedSchedules && (endless(x.cuts) || endless(tree.Cuts)) {
			x.most = x.done
			x.cut("the search stopped early, since it could not have been complete; set schedules to go on")
		}
		// The tree reads the threads where they stand, so it goes before any other run.
		if more = tree.Advance(); suspect != nil {
			x.failure = x.verify(suspect)
		}
		if more {
			x.takeTurns()
		}
	}
	x.cut(tree.Cuts...)
	return fired
}
