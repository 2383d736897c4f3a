// Package harness executes one schedule of a subject: it makes the calls, injects
// the faults, counts steps against the claims, and says what went wrong.
package harness

import (
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/strategy"
	"github.com/chaos/chaos/oracle"
)

// Config is what all the schedules of a search share.
type Config struct {
	Subject *workload.Subject
	// Options holds every option of the subject.
	Options map[string]int
	Garbage oracle.Garbage
	// Steps caps one schedule. Zero picks a cap to suit the program.
	Steps int
	Rules []Rule
	Armed []config.Armed
	// Interrupted, if set, is asked now and then during a long schedule.
	Interrupted func() bool
}

// Conditions are the parameters of a schedule that shrinking leaves alone. The
// fields are those of result.Plan.
type Conditions struct {
	Entropy                uint64
	Tick                   int64
	Patience, Budget       int
	Fine, Races, Unbounded bool
	KnownRaces             []uint32
	// Claims holds each operation's claim. An empty one is not judged.
	Claims []oracle.Claim
	// ProgressOnly leaves answers, invariants and garbage unjudged.
	ProgressOnly bool
	// Unwindowed shows the strategy every ready goroutine, however many there are.
	Unwindowed bool
	// Lulls judges waiting calls whenever the program could have ended.
	Lulls bool
}

// Schedule fixes one execution.
type Schedule struct {
	Conditions
	Program  *workload.Program
	Strategy strategy.Strategy
	// Seed drives the strategy and the faults that fire by chance.
	Seed   uint64
	Jitter int

	// Strikes are faults whose moment is fixed.
	Strikes []Strike
	// ByChance indexes the rules that may fire at any matching failpoint.
	ByChance []int
	// Survey indexes the rules whose possible moments are to be listed.
	Survey []int
	// Terms turns the armed failpoints on.
	Terms bool
	// Enumerated makes each chance a choice of the strategy.
	Enumerated bool
	// Tracking, if set, gives the states fingerprints.
	Tracking *Tracking
	// Rehearsal keeps finalizers from running, to see whether they could have.
	Rehearsal bool
	// Milestone, if set, is told of each call of the setup as it returns.
	Milestone func(Milestone)

	Mode Mode
}

// Milestone is how far a schedule's setup has got.
type Milestone struct {
	// Failed says that the latest call reported failure.
	Failed bool
	// Failpoints counts those that the executor has reached, in any schedule.
	Failpoints int
	// Events counts the schedule's steps and soft points.
	Events int
}

// Mode says what an execution keeps.
type Mode uint8

// The modes.
const (
	// Scout keeps only the moments of the survey, and judges nothing.
	Scout Mode = iota
	// Search adds the schedule to the tally.
	Search
	// Try keeps only the finding.
	Try
	// Record keeps the turns and choices too.
	Record
	// Explain also writes the trace and the words.
	Explain
)

// Outcome is what came of a schedule. It is valid until the next one.
type Outcome struct {
	Finding
	Digest uint64
	Steps  int
	// Switches counts the times that one thread's step followed another's, from Try on.
	Switches int
	// Trail holds a little of the digest at each step.
	Trail []uint32
	// Fired lists the faults that struck, Unfired the strikes that never did, and
	// Moments those at which a surveyed rule could.
	Fired, Unfired, Moments []Strike
	History                 []oracle.Record
	// GivenUp says that the strategy ended the schedule early.
	GivenUp bool
	// Infeasible says that Go could not run the schedule, as when an object is used after its finalizer has started.
	Infeasible bool
	// Finalizers, NeedsRaces and Timed say that the code set a finalizer, did what only
	// the race detector can judge, or depended on the time.
	Finalizers, NeedsRaces, Timed bool

	// Turns and Choices are kept from Record on.
	Turns   []result.Turn
	Choices []int
	// Explanation is written by Explain, and is the caller's to keep.
	Explanation *Explanation
}

// Finding is what went wrong in a schedule. Its Kind is empty if nothing did.
type Finding struct {
	Kind result.Kind
	// Claim is the refuted claim, and Ops index the operations that refute it.
	Claim oracle.Claim
	Ops   []int
	// Budgeted says that the limit exceeded was the budget and no stated bound.
	// Such a finding counts only if it outlasts larger budgets.
	Budgeted bool
	// Places stands for the lines to blame: that of a violation, or those at which threads wait for good.
	Places []uint32

	threads     []*sched.Thread
	cost, limit int
	text        string
}

// Explanation tells a schedule in words.
type Explanation struct {
	// These are the fields of result.Failure.
	Reason, Cause  string
	Details, Stuck []string
	Path           result.Path
	Trace          *result.Trace

	// conflict indexes the calls of the trace that cannot be ordered.
	conflict []int
}
