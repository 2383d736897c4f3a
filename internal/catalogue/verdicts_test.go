package catalogue_test

import (
	"maps"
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

func soundSubjects() []catalogue.Entry {
	return slices.DeleteFunc(slices.Clone(catalogue.All()), func(e catalogue.Entry) bool { return e.Broken })
}

func caseOf(entry catalogue.Entry, settings config.Settings, seed uint64) explore.Case {
	return explore.Case{Name: entry.Name, Subject: entry.Subject, Settings: settings, Seed: seed}
}

// mistakes says how each broken subject must be caught. Most need no setting at all.
var mistakes = map[string]struct {
	kind     result.Kind
	settings config.Settings
}{
	"cycle/naive": {kind: result.Livelock},
	"cycle/floyd": {result.Livelock, config.Settings{Faults: []faults.Fault{{Do: faults.Mutate, With: "splice"}}}},

	"counter/racy":               {kind: result.NotLinearizable},
	"stack/aba":                  {kind: result.NotLinearizable},
	"stack/elimination-unpaired": {kind: result.NotLinearizable},
	"exchanger/blind-timeout":    {kind: result.NotLinearizable},
	"queue/shared-head-tail":     {kind: result.NotLinearizable},
	"queue/no-helping":           {result.Livelock, config.Settings{Claim: oracle.LockFree, Faults: []faults.Fault{{Do: faults.Kill}}}},
	"set/naive-cas":              {kind: result.NotLinearizable},
	"set/no-snip":                {kind: result.Livelock},

	"register/hazard-reread":        {kind: result.UseAfterFree},
	"register/hazard-shared-set":    {kind: result.UseAfterFree},
	"register/hazard-wrong-release": {kind: result.Unfreed},
	"finalizer/early":               {kind: result.WrongAnswer},
}

func TestEachBrokenSubjectIsCaughtForItsMistake(t *testing.T) {
	for _, entry := range catalogue.All() {
		mistake, listed := mistakes[entry.Name]
		require.Equal(t, entry.Broken, listed, entry.Name)
		if !listed {
			continue
		}
		t.Run(entry.Name, func(t *testing.T) {
			for seed := uint64(1); seed <= catchSeeds; seed++ {
				outcome := run(t, caseOf(entry, mistake.settings, seed))
				assert.Equal(t, mistake.kind, outcome.Kind, "seed %d: %s", seed, outcome.Reason)
			}
		})
	}
}

func requirePasses(t *testing.T, entry catalogue.Entry, trials map[string]config.Settings) {
	t.Helper()
	for _, name := range slices.Sorted(maps.Keys(trials)) {
		settings := trials[name]
		settings.Schedules = max(settings.Schedules, stressSchedules)
		outcome := run(t, caseOf(entry, settings, 1))
		require.Equal(t, oracle.Pass, outcome.Verdict, "%s: %s", name, outcome.Reason)
	}
}

func TestSoundSubjectsPass(t *testing.T) {
	for _, entry := range soundSubjects() {
		t.Run(entry.Name, func(t *testing.T) {
			requirePasses(t, entry, map[string]config.Settings{
				"defaults":  {},
				"stalls":    {Faults: []faults.Fault{{Do: faults.Stall}}},
				"8 threads": {Threads: 8, Ops: 2},
			})
		})
	}
}

func TestNonblockingSubjectsOutliveKills(t *testing.T) {
	kill := []faults.Fault{{Do: faults.Kill}}
	allButOne := []faults.Fault{{Do: faults.Kill, Thread: 2}, {Do: faults.Kill, Thread: 3}, {Do: faults.Kill, Thread: 4}}
	for _, entry := range soundSubjects() {
		if entry.Claim == oracle.Blocking {
			continue
		}
		t.Run(entry.Name, func(t *testing.T) {
			trials := map[string]config.Settings{
				"all but one killed": {Threads: 4, Faults: allButOne},
				"8 threads, a kill":  {Threads: 8, Ops: 2, Faults: kill},
				"a sweep of kills":   {Threads: 3, Strategy: config.Sweep, Faults: kill},
			}
			requirePasses(t, entry, trials)
		})
	}
}

func TestNoAdversaryRaisesAFalseAlarm(t *testing.T) {
	for _, entry := range soundSubjects() {
		if !strings.HasPrefix(entry.Name, "cycle/") {
			continue
		}
		trials := map[string]config.Settings{}
		var together []faults.Fault
		for _, adversary := range entry.AdversaryNames() {
			if adversary == "unlink" && entry.Name == "cycle/teleport" {
				continue // a true alarm, which false_cycle shows
			}
			often := faults.Fault{Do: faults.Mutate, With: adversary, Chance: 0.3, Times: 40}
			trials[adversary+" once"] = config.Settings{Faults: []faults.Fault{{Do: faults.Mutate, With: adversary}}}
			trials[adversary+" often"] = config.Settings{Threads: 3, Ops: 2, Faults: []faults.Fault{often}}
			trials[adversary+" always"] = config.Settings{Schedules: 20, Faults: []faults.Fault{{Do: faults.Mutate, With: adversary, Chance: 1}}}
			together = append(together, often)
		}
		trials["all together"] = config.Settings{Threads: 2, Ops: 3, Faults: together}
		t.Run(entry.Name, func(t *testing.T) { requirePasses(t, entry, trials) })
	}
}
