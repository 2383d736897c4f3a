package explore

import (
	"context"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// Probed is what came of running a function alone.
type Probed struct {
	// Returned says that it did, and Waits that it is parked or spins for ever.
	Returned, Waits bool
	// Kind and Reason say what else ended it. Reason reads like that of a failure.
	Kind   result.Kind
	Reason string
}

// Probe runs body on one thread under the scheduler. Body is run again if it is slow
// or fails, and must start afresh each time.
func Probe(body func()) (probed Probed) {
	s, _ := workload.Bind(subject.Spec[struct{}]{
		Name: "probe", New: func(subject.Env) struct{} { return struct{}{} },
		Ops: []subject.Op[struct{}]{{Name: "probe", Do: func(struct{}, subject.Call) oracle.Result {
			body()
			probed.Returned = true
			return oracle.Void()
		}}},
	})
	s.Traits = workload.UsersCode()
	e := newExploration(context.Background(), Case{Subject: s, Settings: config.Settings{
		Program: [][]config.Call{{{Op: "probe"}}}, Strategy: config.Random, Schedules: 1,
	}})
	defer e.close()
	// Body may make thousands of calls, none of which counts as a completion.
	e.budget = lastBudget / 2
	found := e.search(e.campaign(e.claims())).failure
	switch {
	case e.doubts != nil:
		return Probed{Kind: e.doubts[0].Kind, Reason: e.doubts[0].Doubt()}
	case found == nil:
		return probed
	case found.Kind.Verdict() == oracle.Progress:
		return Probed{Waits: true}
	}
	return Probed{Kind: found.Kind, Reason: e.runner(0).execute(&found.attempt, harness.Explain).Explanation.Reason}
}
