//go:build slow

package catalogue_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/oracle"
)

func TestProofsExhaustEachLockFreeSubjectWithAndWithoutAKill(t *testing.T) {
	kills := map[string][]int{}
	for _, c := range builtInCases(t) {
		if c.Scenario == "proofs" {
			outcome := run(t, c)
			assert.True(t, outcome.Verdict == oracle.Pass && outcome.Exhausted, "%s: %s %s", c.Name, outcome.Reason, outcome.Notes)
			kills[c.Subject.Name] = append(kills[c.Subject.Name], len(outcome.Faults))
		}
	}
	for _, entry := range soundSubjects() {
		// A search cannot list every moment at which a finalizer may run.
		if (entry.Claim == oracle.LockFree || entry.Claim == oracle.WaitFree) && entry.Name != "finalizer/keepalive" {
			assert.Equal(t, []int{0, 1}, kills[entry.Name], entry.Name)
		}
	}
}
