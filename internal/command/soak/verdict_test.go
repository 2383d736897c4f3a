package soak

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

func sumOf(id identity, answers ...result.Case) *tally {
	sum := &tally{Sum: id.blank()}
	for seed, c := range answers {
		sum.add(tallyOf(c, uint64(seed), true))
	}
	return sum
}

func TestTheVerdictOfManySeeds(t *testing.T) {
	pass := passing(named("x"))
	bug, cut := failing(pass, "bug", 2), doubtful(pass, result.Interrupted)
	fired := func(c result.Case, kills, stalls int64) result.Case {
		c.Faults = []result.Count{{Name: "kill", Count: kills}, {Name: "stall", Count: stalls}}
		return c
	}
	unfired, capped := doubtful(pass, result.FaultNeverFired), doubtful(pass, result.StepCap)
	type answers = []result.Case
	type kinds = []result.Kind
	for name, test := range map[string]struct {
		expect  oracle.Verdict
		answers answers
		want    kinds
	}{
		"never ran":                {oracle.Pass, nil, kinds{result.Interrupted}},
		"fails on one seed":        {oracle.Pass, answers{pass, bug, pass}, kinds{bug.Kind}},
		"missed on some seeds":     {oracle.Safety, answers{pass, bug, pass}, kinds{bug.Kind}},
		"missed on every seed":     {oracle.Safety, answers{pass, pass}, kinds{""}},
		"missed, and a crash":      {oracle.Safety, answers{pass, doubtful(pass, workerFailed)}, kinds{"", workerFailed}},
		"caught, and a crash":      {oracle.Safety, answers{bug, doubtful(pass, workerFailed)}, kinds{workerFailed, bug.Kind}},
		"caught, and another bug":  {oracle.Progress, answers{doubtful(pass, result.Livelock), bug}, kinds{bug.Kind, result.Livelock}},
		"caught, and once capped":  {oracle.Safety, answers{capped, bug}, kinds{bug.Kind}},
		"passed, and once capped":  {oracle.Pass, answers{pass, capped}, kinds{result.StepCap}},
		"fault fired on some":      {oracle.Pass, answers{fired(unfired, 0, 0), fired(pass, 1, 1)}, kinds{""}},
		"faults fired in turn":     {oracle.Pass, answers{fired(unfired, 0, 1), fired(unfired, 1, 0)}, kinds{""}},
		"a fault fired on none":    {oracle.Pass, answers{fired(unfired, 0, 1), fired(unfired, 0, 1)}, kinds{result.FaultNeverFired}},
		"cut before a fault fired": {oracle.Pass, answers{fired(cut, 1, 0)}, kinds{result.FaultNeverFired}},
		"cut while passing":        {oracle.Pass, answers{cut}, kinds{""}},
		"cut before it was caught": {oracle.Safety, answers{cut}, kinds{result.Interrupted}},
		"no failpoint ever":        {oracle.Pass, answers{doubtful(pass, result.NoFailpoint)}, kinds{result.NoFailpoint}},
	} {
		id := named("x")
		id.Expect = test.expect
		var got kinds
		schedules := 0
		for _, row := range sumOf(id, test.answers...).rows() {
			assert.Equal(t, row.Kind.Verdict(), row.Verdict, name)
			got, schedules = append(got, row.Kind), schedules+row.Schedules
		}
		assert.Equal(t, test.want, got, name)
		assert.Equal(t, 10*len(test.answers), schedules, name)
	}
}

func TestCountsAddUpInAnyOrder(t *testing.T) {
	a, b := passing(named("x")), passing(named("x"))
	a.Exhausted, a.Progress, b.Progress, b.Digest = true, "lock-free", "none", "ffffffffffffffff"
	a.Operations = []result.Operation{{Name: "pop", Calls: 1, Steps: 2, Longest: 2, Worst: 2, Bound: 9, Histogram: []int64{0, 1}}}
	b.Operations = []result.Operation{{Name: "pop", Calls: 2, Steps: 7, Longest: 4, Worst: 4, Bound: 7, Histogram: []int64{0, 1, 1}}}
	a.Failpoints = []result.Failpoint{{Name: "top", Kind: "CAS", Hits: 3, Won: 2, Lost: 1, Kills: 1}}
	b.Failpoints = []result.Failpoint{{Name: "top", Kind: "CAS", Hits: 1, Won: 1, Stalls: 1}}
	a.Faults = []result.Count{{Name: "kill", Count: 1}, {Name: "kill"}}
	b.Faults = []result.Count{{Name: "kill", Count: 2}, {Name: "kill"}}
	a.Garbage, b.Garbage = &result.Garbage{Peak: 5, Left: 1}, &result.Garbage{Peak: 3, Left: 2}
	a.Penalties, b.Penalties = []result.Penalty{{Pinned: 1}}, []result.Penalty{{Pinned: 4}}

	want := named("x").blank()
	want.Schedules, want.Steps, want.Digest, want.Progress = 20, 200, "00000000000000aa", "none"
	want.Operations = []result.Operation{{Name: "pop", Calls: 3, Steps: 9, Longest: 4, Worst: 4, Bound: 7, Histogram: []int64{0, 2, 1}}}
	want.Failpoints = []result.Failpoint{{Name: "top", Kind: "CAS", Hits: 4, Won: 3, Lost: 1, Kills: 1, Stalls: 1}}
	want.Faults = []result.Count{{Name: "kill", Count: 3}, {Name: "kill"}}
	want.Garbage, want.Penalties = &result.Garbage{Peak: 5, Left: 2}, b.Penalties
	assert.Equal(t, want, sumOf(named("x"), a, b).Sum)
	assert.Equal(t, want, sumOf(named("x"), b, a).Sum)
}

func TestEndlessCausesAndNotesTakeBoundedRoom(t *testing.T) {
	var answers []result.Case
	for i := range 1000 {
		c := failing(passing(named("x")), fmt.Sprint(i), 2000-i)
		c.Notes = []string{fmt.Sprint(i)}
		answers = append(answers, c)
	}
	sum := sumOf(named("x"), answers...)
	require.Len(t, sum.Findings, maxCauses+1)
	rest := sum.Findings[maxCauses]
	assert.Equal(t, 1000-maxCauses, rest.Count)
	assert.Equal(t, "999", rest.failure.Cause)
	assert.Len(t, rest.Examples, maxExamples)
	assert.Len(t, sum.Sum.Notes, maxNotes)
}
