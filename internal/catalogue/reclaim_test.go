package catalogue_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/catalogue"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

var soundReclaimingRegisters = []string{"register/hazard", "register/hazard-adopting", "register/epoch"}

func entryNamed(t *testing.T, name string) catalogue.Entry {
	t.Helper()
	entry, found := catalogue.Find(name)
	require.True(t, found, name)
	return entry
}

func TestAdoptionEndsAtZeroWhereverAThreadDies(t *testing.T) {
	settings := config.Settings{Garbage: oracle.GarbageNone, Schedules: 10 * stressSchedules, Faults: []faults.Fault{{Do: faults.Kill, Times: 2}}}
	outcome := run(t, caseOf(entryNamed(t, "register/hazard-adopting"), settings, 1))
	require.Equal(t, oracle.Pass, outcome.Verdict, outcome.Reason)
	for _, label := range []string{"read.clear-hazard", "read.release-record", "write.retire", "write.scan-hazard", "write.free"} {
		killed := func(f result.Failpoint) bool { return strings.HasSuffix(f.Name, label) && f.Kills > 0 }
		assert.True(t, slices.ContainsFunc(outcome.Failpoints, killed), "nobody died at %s", label)
	}
	assert.Equal(t, result.Unfreed, run(t, caseOf(entryNamed(t, "register/hazard"), settings, 1)).Kind, "without adoption")
}

func TestAnAbandonedRecordLeaksAndBreaksNothingElse(t *testing.T) {
	abandon := []faults.Fault{{Do: faults.Mutate, With: "abandon", Chance: 0.5}}
	for _, name := range soundReclaimingRegisters {
		entry := entryNamed(t, name)
		requirePasses(t, entry, map[string]config.Settings{
			name + ", long":        {Ops: 12, Faults: abandon},
			name + ", with a kill": {Faults: append([]faults.Fault{{Do: faults.Kill}}, abandon...)},
		})
		outcome := run(t, caseOf(entry, config.Settings{Garbage: oracle.GarbageNone, Faults: abandon}, 1))
		require.Equal(t, result.Unfreed, outcome.Kind, name)
		require.NotEmpty(t, outcome.Penalties, name)
		assert.Equal(t, 1, outcome.Penalties[0].Records, name)
	}
}

func TestEveryReclaimingRegisterCanBeAbandoned(t *testing.T) {
	settings := config.Settings{
		Program:  [][]config.Call{{{Op: "read"}}, {{Op: "write", Args: []int{1}}}},
		Faults:   []faults.Fault{{Do: faults.Mutate, With: "abandon", Thread: 1}},
		Garbage:  oracle.GarbageNone,
		Strategy: config.Random,
	}
	for _, name := range append([]string{"register/hazard-reread", "register/hazard-shared-set", "register/hazard-wrong-release"}, soundReclaimingRegisters...) {
		outcome := run(t, caseOf(entryNamed(t, name), settings, 1))
		require.Equal(t, result.Unfreed, outcome.Kind, name)
		require.Len(t, outcome.Penalties, 1, name)
		assert.Equal(t, []int{1, 1}, []int{outcome.Penalties[0].Records, outcome.Penalties[0].Pinned}, name)
	}
}

// A backlog is freed by one call, which takes far more steps than any other.
func TestFreeingABacklogStaysWithinTheStepBound(t *testing.T) {
	for _, name := range append([]string{"stack/hazard", "stack/epoch"}, soundReclaimingRegisters...) {
		for _, settings := range []config.Settings{
			{Options: map[string]int{"threshold": 250}},
			{Faults: []faults.Fault{{Do: faults.Stall, For: 4000}}},
		} {
			settings.Threads, settings.Ops, settings.Strategy, settings.Schedules = 2, 600, config.PCT, stressSchedules/20
			outcome := run(t, caseOf(entryNamed(t, name), settings, 1))
			assert.Equal(t, oracle.Pass, outcome.Verdict, "%s: %s", name, outcome.Reason)
		}
	}
}

func TestSpuriousFailuresDoNotRefuteTheLLSCStack(t *testing.T) {
	requirePasses(t, entryNamed(t, "stack/llsc"), map[string]config.Settings{
		"always, 100 times": {Faults: []faults.Fault{{Do: faults.Spurious, Chance: 1, Times: 100}}},
	})
}

func TestExchangeBoundsFollowThePatience(t *testing.T) {
	for _, name := range []string{"exchanger/cas", "stack/elimination"} {
		requirePasses(t, entryNamed(t, name), map[string]config.Settings{
			name + ", hasty":   {Options: map[string]int{"patience": 1}},
			name + ", patient": {Options: map[string]int{"patience": 300}, Ops: 2},
		})
	}
}

func TestAnOptionThatIsNoUsableCountIsRefused(t *testing.T) {
	for name, option := range map[string]string{
		"stack/elimination": "exchangers", "exchanger/cas": "patience", "register/hazard": "threshold",
	} {
		for _, value := range []int{0, 1 << 30} {
			err := explore.Validate(caseOf(entryNamed(t, name), config.Settings{Options: map[string]int{option: value}}, 1))
			assert.ErrorContains(t, err, option+" must be from 1 to")
		}
	}
}
