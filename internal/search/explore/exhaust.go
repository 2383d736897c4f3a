package explore

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/search/strategy"
)

const (
	// Where the case draws its programs, they are drawn until there have been
	// this many draws, or this many schedules. The latter also ends a search that spins.
	exhaustedDraws     = 64
	exhaustedSchedules = 100_000
	// spinningHits limits the moments of a fault in code that can pass failpoints for ever.
	spinningHits = 24
)

// exhaustion visits every schedule of a program under every placement of its faults.
type exhaustion struct {
	*sequence
	// slots holds a rule's index for each time that it may fire.
	slots []int
	cuts  []strategy.Cut
	// plain turns the reduction off, and visit is told of every schedule. Tests set them.
	plain bool
	visit func(*harness.Outcome)
}

func (e *exploration) exhaust(m *campaign) findings {
	x := &exhaustion{sequence: e.newSequence()}
	return x.run(m)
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
		x.notes = append(x.notes, fmt.Sprintf("The search covered %s drawn from the seed, of %s with %s each.",
			result.Plural(len(programs), "program"), result.Plural(m.shape.Threads, "thread"), result.Plural(m.shape.Ops, "call")))
	}
	for _, cut := range x.cuts {
		x.notes = append(x.notes, "Not exhaustive: "+string(cut)+".")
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

func (x *exhaustion) cover(a *attempt) {
	// The strategy sets spinners aside long before they doze.
	a.tail, a.Fine, a.Enumerated, a.Patience = config.Random, false, true, strategy.AsideWithin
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
		for strike.Hit = max(rule.Hit, 1); !x.cutShort; strike.Hit++ {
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
	tree := &strategy.Exhaustive{Preemptions: -1, Plain: x.plain}
	if bound := x.Settings.Preemptions; bound != nil {
		tree.Preemptions = *bound
	}
	for more := true; more && x.mayGoOn(); {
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
		if x.visit != nil {
			x.visit(out)
			out.Finding = harness.Finding{}
		}
		suspect := x.add(a, out)
		if suspect != nil && suspect.Kind != "" {
			suspect.pin(x.executeAsIs(a, harness.Record))
		}
		if x.most == 0 && x.done >= exhaustedSchedules && (endless(x.cuts) || endless(tree.Cuts)) {
			x.most = x.done
			x.cut("the search stopped early, since it could not have been complete; set schedules to go on")
		}
		// The tree reads the threads where they stand, so it goes before any other run.
		if more = tree.Advance(); suspect != nil {
			x.failure = x.verify(suspect)
		}
	}
	x.cut(tree.Cuts...)
	return fired
}
