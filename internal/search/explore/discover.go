package explore

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
)

// discoverySchedules is the length of the search for a subject's failpoints.
const discoverySchedules = 4096

var discovered sync.Map // *workload.Subject → []result.Failpoint

// Failpoints lists a subject's failpoints by name. They are found by running it,
// with a fixed seed and every kind of fault, so no list can fall out of step.
func Failpoints(s *workload.Subject) []result.Failpoint {
	known, ok := discovered.Load(s)
	if !ok {
		e := discover(Case{Subject: s}, func(string) bool { return false })
		known, _ = discovered.LoadOrStore(s, e.failpoints())
	}
	failpoints, _ := known.([]result.Failpoint)
	return slices.Clone(failpoints)
}

// failpointNames lists names without the subject's, stopping early at one that is wanted.
func failpointNames(c Case, wanted func(string) bool) []string {
	// The case's options may lead to failpoints that the defaults do not.
	e := discover(Case{Subject: c.Subject, Settings: config.Settings{Options: c.Settings.Options}}, wanted)
	return slices.Sorted(maps.Keys(e.Failpoints))
}

func discover(c Case, wanted func(string) bool) *exploration {
	e := newExploration(context.Background(), c)
	defer e.close()
	m := e.campaign(e.claims())
	m.progressOnly, m.rivals = true, 0
	m.add(0.15, e.own.kill, e.own.stall)
	m.add(0.15, slices.Concat(e.own.editOnce, e.own.abandon)...)
	r := e.runner(0)
	for index := range discoverySchedules {
		if index%16 == 0 {
			if e.Merge(r.TakeTally()); slices.ContainsFunc(slices.Collect(maps.Keys(e.Failpoints)), wanted) {
				break
			}
		}
		r.execute(r.plan(m, index), harness.Search)
	}
	e.Merge(r.TakeTally())
	return e
}
