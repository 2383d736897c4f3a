package chaos

import (
	"cmp"
	"os"
	"testing"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/guest/relay"
	"github.com/chaos/chaos/internal/guest/worker"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// explored says that chaos is running this binary's tests under schedules of its own.
var explored = os.Getenv(relay.ExploredVariable) != ""

// Explore runs f under many schedules, as chaos explore would, and fails the test if f fails,
// panics, races, deadlocks or leaks in any of them. It fails it too if the search is inconclusive.
//
// Each schedule runs the calling test from its start, in another process, and f is not called in
// this one. So put all of the test in f. The options that apply are Seed, Schedules, Strategy, Lag,
// Faults and Expect.
func Explore(t *testing.T, f func(*testing.T), options ...Option) {
	t.Helper()
	if explored {
		f(t)
		return
	}
	if worker.Current != nil {
		return
	}
	c := explore.Case{Subject: new(workload.Subject), Seed: config.DefaultSeed, Expect: oracle.Pass}
	var err error
	for _, option := range options {
		if option.apply != nil {
			err = cmp.Or(err, option.apply(&c))
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	tell(t, nextOutcome(t, relay.Request{Explore: &config.Search{Seed: &c.Seed, Settings: c.Settings}, Expect: c.Expect}))
}
