package catalogue_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/catalogue"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// The classes that are not a sound subject's own claim: for the whole subject, or
// for one operation.
const none, unsafe = "none", "unsafe"

var (
	brokenClasses = map[string]string{
		"cycle/naive": none, "cycle/floyd": none, "queue/no-helping": string(oracle.Blocking), "set/no-snip": none,
	}
	operationClasses = map[string]map[string]oracle.Claim{
		"counter/cas":        {"read": oracle.WaitFree, "increment": oracle.LockFree},
		"set/lazy":           {"contains": oracle.WaitFree, "add": oracle.Blocking},
		"set/harris-michael": {"contains": oracle.WaitFree, "add": oracle.LockFree},
		"set/hazard":         {"contains": oracle.LockFree},
		"register/hazard":    {"read": oracle.LockFree},
	}
	// sampled has one subject of each class.
	sampled = []string{"counter/fetch-add", "counter/cas", "counter/llsc", "counter/locked", "counter/racy"}
)

// withoutClaims hides what a subject says of itself.
func withoutClaims(s *workload.Subject) *workload.Subject {
	blind := *s
	blind.Claim, blind.Bounds, blind.Ops = oracle.Blocking, oracle.Bounds{}, slices.Clone(s.Ops)
	for i := range blind.Ops {
		blind.Ops[i].Claim, blind.Ops[i].Bounds = oracle.Blocking, oracle.Bounds{}
	}
	return &blind
}

func expectedClass(entry catalogue.Entry) string {
	if !entry.Broken {
		return string(entry.Claim)
	}
	if class, listed := brokenClasses[entry.Name]; listed {
		return class
	}
	return unsafe
}

func TestClassifyMeasuresTheCatalogue(t *testing.T) {
	for _, entry := range catalogue.All() {
		if !classifyAll && !slices.Contains(sampled, entry.Name) {
			continue
		}
		t.Run(entry.Name, func(t *testing.T) {
			c := caseOf(entry, config.Settings{}, 1)
			c.Subject = withoutClaims(entry.Subject)
			outcome, err := explore.Classify(t.Context(), c)
			require.NoError(t, err)
			if want := expectedClass(entry); want == unsafe {
				assert.Equal(t, mistakes[entry.Name].kind, outcome.Kind, outcome.Reason)
			} else {
				assert.Equal(t, want, outcome.Progress, outcome.Reason)
			}
			for name, want := range operationClasses[entry.Name] {
				i := slices.IndexFunc(outcome.Operations, func(op result.Operation) bool { return op.Name == name })
				require.GreaterOrEqual(t, i, 0, name)
				assert.Equal(t, string(want), outcome.Operations[i].Progress, name)
			}
		})
	}
}
