package catalogue_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/catalogue"
	"github.com/chaos/chaos/internal/command/scenario"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

func run(t *testing.T, c explore.Case) result.Case {
	t.Helper()
	require.NoError(t, explore.Validate(c))
	outcome, err := explore.Run(t.Context(), c)
	require.NoError(t, err)
	return outcome
}

func builtInCases(t *testing.T) (cases []explore.Case) {
	t.Helper()
	for _, source := range scenario.Embedded() {
		loaded, err := source.Load()
		require.NoError(t, err)
		for _, c := range loaded.Cases {
			cases = append(cases, c.Case)
		}
	}
	return cases
}

// TestScenarios runs every built-in scenario that depends on the seed, and then asks what the runs covered.
func TestScenarios(t *testing.T) {
	for seed := uint64(1); seed <= scenarioSeeds; seed++ {
		var outcomes []result.Case
		for _, c := range builtInCases(t) {
			if c.Seed = seed; c.Scenario == "proofs" {
				continue
			}
			outcome := run(t, c)
			assert.Equal(t, c.Expect, outcome.Verdict, "%s, %s, seed %d: %s", c.Scenario, c.Name, seed, outcome.Reason)
			outcomes = append(outcomes, outcome)
		}
		if seed > 1 {
			continue
		}
		for name, check := range map[string]func(*testing.T, []result.Case){
			"every subject appears":         everySubjectAppears,
			"every site is reached":         everySiteIsReached,
			"every failpoint is reached":    everyFailpointIsReached,
			"the hard paths are taken":      hardPathsAreTaken,
			"what a dead reader pins":       deadReaderFigures,
			"whatever the readers":          penaltyIgnoresReaders,
			"every dead lock holder is met": deadLockHolderIsComplete,
		} {
			t.Run(name, func(t *testing.T) { check(t, outcomes) })
		}
	}
}

func everySubjectAppears(t *testing.T, outcomes []result.Case) {
	for _, entry := range catalogue.All() {
		shown := slices.ContainsFunc(outcomes, func(c result.Case) bool {
			return c.Subject == entry.Name && (c.Verdict != oracle.Pass) == entry.Broken
		})
		assert.True(t, shown, "no scenario shows %s passing if it is sound, or caught if it is broken", entry.Name)
	}
}

func reached(c result.Case) []result.Failpoint {
	return slices.DeleteFunc(slices.Clone(c.Failpoints), func(f result.Failpoint) bool { return f.Hits == 0 })
}

func everySiteIsReached(t *testing.T, outcomes []result.Case) {
	var hits [][]result.Failpoint
	for _, c := range outcomes {
		if entry, _ := catalogue.Find(c.Subject); !entry.Broken {
			hits = append(hits, reached(c))
		}
	}
	sites := soundSites(t)
	require.True(t, slices.ContainsFunc(sites, func(s site) bool { return s.label == "swing-tail" }))
	for _, s := range sites {
		assert.True(t, slices.ContainsFunc(hits, s.reachedBy), "no scenario reaches %s:%d (%q)", s.file, s.line, s.label)
		if s.label != "" {
			s.label += "-renamed"
			assert.False(t, slices.ContainsFunc(hits, s.reachedBy), "%s:%d counts as reached under any label", s.file, s.line)
		}
	}
}

func everyFailpointIsReached(t *testing.T, outcomes []result.Case) {
	names := map[string]bool{}
	for _, c := range outcomes {
		for _, f := range reached(c) {
			names[f.Name] = true
		}
	}
	for _, entry := range soundSubjects() {
		failpoints := explore.Failpoints(entry.Subject)
		assert.NotEmpty(t, failpoints, entry.Name)
		for _, f := range failpoints {
			assert.True(t, names[f.Name], "no scenario reaches %s", f.Name)
		}
	}
}

func hardPathsAreTaken(t *testing.T, outcomes []result.Case) {
	totals := map[[2]string]int64{}
	for _, c := range outcomes {
		for _, count := range c.Counters {
			totals[[2]string{c.Subject, count.Name}] += count.Count
		}
	}
	for event, subjects := range map[string][]string{
		"helped":       {"queue/michael-scott", "queue/hazard", "queue/synchronous", "universal/wait-free", "universal/wait-free-queue"},
		"eliminations": {"stack/elimination"},
		"exchanges":    {"exchanger/cas"},
		"timeouts":     {"exchanger/cas"},
		"snips":        {"set/harris-michael", "set/hazard", "map/hazard"},
		"finalized":    {"finalizer/keepalive"},
		"nodes reused": {
			"stack/tagged", "stack/llsc", "stack/hazard", "stack/epoch", "queue/hazard", "set/hazard", "map/hazard",
			"register/hazard", "register/hazard-adopting", "register/epoch",
		},
	} {
		for _, name := range subjects {
			assert.Positive(t, totals[[2]string{name, event}], "%s: %s", name, event)
		}
	}
}

func deadReaderFigures(t *testing.T, outcomes []result.Case) {
	left := func(name string) int {
		i := slices.IndexFunc(outcomes, func(c result.Case) bool { return c.Scenario == "abandoned_hazard" && c.Name == name })
		require.GreaterOrEqual(t, i, 0, name)
		require.NotNil(t, outcomes[i].Garbage, name)
		return outcomes[i].Garbage.Left
	}
	assert.Positive(t, left("hazard, bounded"))
	assert.Equal(t, left("hazard, bounded"), left("hazard, bounded, 10x writes"))
	assert.InEpsilon(t, 10*left("epoch, bounded"), left("epoch, bounded, 10x writes"), 0.2)
	assert.Zero(t, left("adopting, none"))
	assert.Zero(t, left("adopting, none, 10x writes"))
}

func penaltyIgnoresReaders(t *testing.T, outcomes []result.Case) {
	pinned := map[string][]int{}
	for _, c := range outcomes {
		if c.Scenario == "dead_reader" {
			pinned[c.Subject] = append(pinned[c.Subject], c.Penalties[0].Pinned)
		}
	}
	assert.Equal(t, map[string][]int{"register/hazard": {1, 1, 1, 1}, "register/epoch": {24, 24, 24, 24}}, pinned)
}

func deadLockHolderIsComplete(t *testing.T, outcomes []result.Case) {
	for _, entry := range soundSubjects() {
		if entry.Claim == oracle.LockFree || entry.Claim == oracle.Blocking {
			i := slices.IndexFunc(outcomes, func(c result.Case) bool {
				return c.Scenario == "dead_lock_holder" && c.Subject == entry.Name
			})
			require.GreaterOrEqual(t, i, 0, "dead_lock_holder lacks %s", entry.Name)
			assert.Equal(t, entry.Claim == oracle.LockFree, outcomes[i].Verdict == oracle.Pass, entry.Name)
		}
	}
}

func TestFalseCycleFindsNothingWithoutItsFaults(t *testing.T) {
	cases := slices.DeleteFunc(builtInCases(t), func(c explore.Case) bool { return c.Scenario != "false_cycle" })
	require.NotEmpty(t, cases)
	for _, c := range cases {
		c.Settings.Faults = nil
		assert.Equal(t, oracle.Pass, run(t, c).Verdict, c.Name)
	}
}
