package explore_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/catalogue"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// A subject with an invariant has each of its steps counted as it comes.
func TestStepsCountedAllAtOnceGiveTheSameFigures(t *testing.T) {
	someFaults := []faults.Fault{{Do: faults.Kill, Chance: 0.01}, {Do: faults.Stall, For: 5, Chance: 0.02}}
	for _, entry := range catalogue.All() {
		if entry.Invariant != nil {
			continue
		}
		stepwise := *entry.Subject
		stepwise.Invariant = func(workload.Object) error { return nil }
		for _, settings := range []config.Settings{
			{Claim: oracle.LockFree}, {Claim: oracle.Blocking}, {Claim: oracle.LockFree, Faults: someFaults},
		} {
			settings.Schedules = 60
			figures := func(s *workload.Subject) result.Case {
				report, err := explore.Run(t.Context(), explore.Case{Subject: s, Settings: settings, Seed: 1, Workers: 1})
				require.NoError(t, err)
				report.Seconds, report.Failure = 0, nil
				return report
			}
			assert.Equal(t, figures(&stepwise), figures(entry.Subject), "%s %+v", entry.Name, settings)
		}
	}
}
