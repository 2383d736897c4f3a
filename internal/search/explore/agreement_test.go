package explore

import (
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/catalogue"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// coverage is what an exhaustive search saw, when no finding ends it.
type coverage struct {
	// answers holds those of each schedule that ran to its end.
	answers   map[string]bool
	verdicts  map[oracle.Verdict]bool
	schedules int
	exhausted bool
	// cutOff says that memory was misused, which ends schedules at no definite step.
	cutOff bool
}

func plainly(x *exhaustion)   { x.plain = true }
func byOrder(x *exhaustion)   { x.ordered = true }
func byStates(x *exhaustion)  { x.statesOnly = true }
func asByDefault(*exhaustion) {}

func cover(c Case, how func(*exhaustion)) coverage {
	c.Workers, c.Settings.Strategy = 1, config.Exhaustive
	e := newExploration(context.Background(), c)
	defer e.close()
	seen, x := coverage{answers: map[string]bool{}, verdicts: map[oracle.Verdict]bool{}}, e.newExhaustion()
	how(x)
	x.visit = func(out *harness.Outcome) {
		if out.Kind != "" {
			seen.verdicts[out.Kind.Verdict()] = true
		}
		seen.cutOff = seen.cutOff || out.Kind == result.DataRace || out.Kind == result.UseAfterFree || out.Kind == result.DoubleFree
		if !out.GivenUp && (out.Kind == "" || out.Kind == result.NotLinearizable) {
			answers := make([]string, e.shape.Threads+1)
			for _, r := range out.History {
				answers[r.Thread] += fmt.Sprintf("%v %v;", r.Result, r.Pending)
			}
			seen.answers[strings.Join(answers, "|")] = true
		}
	}
	seen.exhausted = x.run(e.campaign(e.claims())).exhausted
	seen.schedules = x.done
	return seen
}

// requireAgreement compares the searches with plain enumeration or, where that is too long,
// with the reduction that keeps every order. It reports whether either was short enough.
func requireAgreement(t *testing.T, c Case, limit int) bool {
	t.Helper()
	c.Settings.Schedules = limit
	want := cover(c, plainly)
	if !want.exhausted {
		if want = cover(c, byOrder); !want.exhausted {
			return false
		}
	}
	c.Settings.Schedules = 50 * limit
	for name, how := range map[string]func(*exhaustion){"states": byStates, "default": asByDefault} {
		got, where := cover(c, how), fmt.Sprint(name, c.Settings.Setup, c.Settings.Program, c.Settings.Faults)
		require.True(t, got.exhausted, where)
		require.Equal(t, want.verdicts, got.verdicts, where)
		if !want.cutOff {
			require.Equal(t, slices.Sorted(maps.Keys(want.answers)), slices.Sorted(maps.Keys(got.answers)), where)
		}
	}
	return true
}

func smallCase(s *workload.Subject, seed int) Case {
	dice, p := rng.Source(seed), new(workload.Program)
	shape := workload.Shape{Threads: 2 + seed%4/3, Ops: 1 + seed%2*(1-seed%4/3), Keys: 2, Prefill: min(s.Workload.Prefill, 2)}
	if s.Workload.SingleUse {
		shape.Ops = 1
	}
	s.Draw(p, shape, workload.Start{}, &dice)
	spelled := make([][]config.Call, len(p.Calls))
	for thread, calls := range p.Calls {
		for _, c := range calls {
			spelled[thread] = append(spelled[thread], s.Spell(c))
		}
	}
	c := Case{Subject: s, Settings: config.Settings{Setup: spelled[0], Program: spelled[1:]}}
	if seed%4 == 2 {
		c.Settings.Faults = []faults.Fault{{Do: faults.Kill}}
	}
	return c
}

func TestExhaustiveSearchesAgreeOnEverySubject(t *testing.T) { testAgreement(t, 3, 300) }

// testAgreement keeps to the subjects in CHAOS_SUBJECTS, if that is set, as it is for a mutant.
func testAgreement(t *testing.T, programs, limit int) {
	t.Helper()
	only, compared, tried := strings.Fields(os.Getenv("CHAOS_SUBJECTS")), 0, 0
	for _, entry := range catalogue.All() {
		if !entry.Labelled || len(only) > 0 && !slices.Contains(only, entry.Name) {
			continue
		}
		t.Run(entry.Name, func(t *testing.T) {
			for seed := range programs {
				if tried++; requireAgreement(t, smallCase(entry.Subject, seed), limit) {
					compared++
				}
			}
		})
	}
	t.Log("compared", compared, "of", tried)
	if len(only) == 0 {
		assert.Greater(t, 2*compared, tried)
	}
}

func TestExhaustiveSearchesAgreeOnRandomCode(t *testing.T) { testAgreementOnRandomCode(t, 30) }

func testAgreementOnRandomCode(t *testing.T, programs int) {
	t.Helper()
	for seed := range programs {
		dice := rng.Source(seed)
		c := randomCase(t, &dice, 6-seed%2*2)
		if c.Subject.Labelled = true; seed%2 == 1 {
			c.Settings.Faults, c.Settings.Claim = []faults.Fault{{Do: faults.Kill}}, oracle.LockFree
		}
		require.True(t, requireAgreement(t, c, 200_000))
	}
}

func TestASearchOfStatesGoesOnOnceItsMemoryIsFull(t *testing.T) {
	entry, _ := catalogue.Find("stack/treiber")
	push, pop := config.Call{Op: "push", Args: []int{1}}, config.Call{Op: "pop"}
	c := Case{Subject: entry.Subject, Settings: config.Settings{Program: [][]config.Call{{push, pop}, {pop, push}}}}
	roomy := cover(c, byStates)
	var notes *[]string
	cramped := cover(c, func(x *exhaustion) { x.statesOnly, x.stateSlots, notes = true, 32, &x.notes })
	assert.True(t, cramped.exhausted)
	assert.Equal(t, roomy.answers, cramped.answers)
	assert.Greater(t, cramped.schedules, roomy.schedules)
	assert.Contains(t, strings.Join(*notes, " "), "ran out of room at 25 states")
}

// ByStates runs a case with the search of states alone, as far as that can cover it.
func ByStates(c Case) (result.Case, error) {
	c.Settings.Strategy = config.Exhaustive
	return conduct(context.Background(), c, func(e *exploration) result.Case {
		m, x := e.campaign(c.claims()), e.newExhaustion()
		x.statesOnly = true
		var failures []*result.Failure
		found := x.run(m)
		if found.failure != nil {
			failures = append(failures, e.failure(m, found.failure))
		}
		report := e.verdict(m.claims, failures)
		report.Exhausted = found.exhausted
		return report
	})
}
