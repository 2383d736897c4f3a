// Package worker is the part of an instrumented binary that does the checking.
// It reads a Job, and answers with Messages.
package worker

import (
	"cmp"
	"time"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
)

// Variable is set in the environment of a worker.
const Variable = "CHAOS_WORKER"

// Job is all that one worker does: an audit, the checks of one test, or, with
// neither, the listing of the tests that have checks.
type Job struct {
	Audit *Audit
	Test  string
	// Skip counts the test's checks that an earlier worker has dealt with.
	Skip int
	// Saved holds the test's regressions.
	Saved []*result.Failure

	config.Search
	Origin result.Origin
	// Replay is a failure to run again in place of a search.
	Replay *result.Failure
	// Viewpoint, if set, is the folder from which traces name files.
	Viewpoint string
	// Careful runs the first case on one worker, and announces every schedule.
	Careful bool
	// Patience is how long one schedule may take.
	Patience time.Duration
}

// Audit is what a worker must know of an audited type.
type Audit struct {
	Subject  string
	Plan     probe.Plan
	Spurious bool
}

func (o *Job) apply(c *explore.Case) {
	if o.Seed != nil {
		c.Seed = *o.Seed
	}
	c.Workers = cmp.Or(o.Workers, c.Workers)
	c.Settings.Override(o.Settings, c.Subject.MaxThreads())
}

// Message is one report of a worker. It has one field set.
type Message struct {
	// Standard is the folder of the standard library's source. It is sent first.
	Standard string `json:",omitempty"`
	// Test names a test that has a check, when they are being listed.
	Test string `json:",omitempty"`
	// Begin says which case runs from now on, in case the worker dies.
	Begin    *Begin         `json:",omitempty"`
	Schedule int            `json:",omitempty"`
	Progress *[2]int        `json:",omitempty"`
	Finding  *probe.Finding `json:",omitempty"`
	// Race is a cause of that case.
	Race *result.Failure `json:",omitempty"`
	// Hung holds the stacks of a worker that has given up.
	Hung string `json:",omitempty"`
	// End ends a case.
	End *Outcome `json:",omitempty"`
}

// Begin describes a case that has not ended yet.
type Begin struct {
	Case     result.Case
	Seed     uint64
	Settings config.Settings
	Workers  int
}

// Outcome is a case that has a verdict, or the reason that it could not run.
type Outcome struct {
	Case    result.Case
	Seed    uint64
	Problem *Problem `json:",omitempty"`
}

// Problem is an error on its way to the parent.
type Problem struct {
	Text string
	// Input says that it is the user's to fix.
	Input bool
	// Given is a name that is not among Valid, if that is the problem.
	Given string
	Valid []string
}
