// Package result defines what a search reports, and the files that store it.
package result

import (
	"slices"

	"github.com/chaos/chaos/oracle"
)

// Format is the version of the result and failure files that this build writes.
const Format = 1

// Result is the outcome of one command.
type Result struct {
	Format int    `json:"format"`
	OK     bool   `json:"ok"`
	Seed   uint64 `json:"seed"`
	// Interrupted marks a result that holds only what had run by then.
	Interrupted bool   `json:"interrupted,omitempty"`
	Cases       []Case `json:"cases"`
	// Notes are remarks on the whole result, such as a missing shard.
	Notes []string `json:"notes,omitempty"`
	// Survey marks the result of a command that found its own tests or types. An
	// inconclusive one among them fails nothing, provided that another passed.
	Survey bool `json:"survey,omitempty"`
	// Untested says that a fault was asked for, and fired in no case.
	Untested bool `json:"untested,omitempty"`
	// Problems are the user's to fix, such as a package that does not build.
	Problems []string `json:"problems,omitempty"`
}

// Case is the outcome of one case.
type Case struct {
	Scenario string `json:"scenario"`
	// About is the scenario's description.
	About    string         `json:"about,omitempty"`
	Name     string         `json:"name"`
	Subject  string         `json:"subject"`
	Claim    oracle.Claim   `json:"claim,omitempty"`
	Strategy string         `json:"strategy,omitempty"`
	Expect   oracle.Verdict `json:"expect"`
	Verdict  oracle.Verdict `json:"verdict"`
	Kind     Kind           `json:"kind,omitempty"`
	// Reason says in one line why the verdict is not a pass.
	Reason    string  `json:"reason,omitempty"`
	Schedules int     `json:"schedules"`
	Steps     int64   `json:"steps"`
	Seconds   float64 `json:"seconds"`
	Exhausted bool    `json:"exhausted"`
	Digest    string  `json:"digest"`
	// Test marks an ordinary test, whose Name is that of its function and whose Subject is its package.
	Test bool `json:"test,omitempty"`
	// Found marks a test or a type that a soak has found for itself, as a Survey does with all of its cases.
	Found bool `json:"found,omitempty"`
	// Known says that every violation of the case has been recorded as known, and so is expected.
	Known bool `json:"known,omitempty"`
	// Native marks a run on real goroutines, which judges safety only and cannot replay.
	Native bool `json:"native,omitempty"`
	// Progress is the measured class: a claim, or "none".
	Progress   string      `json:"progress,omitempty"`
	Operations []Operation `json:"operations,omitempty"`
	Failpoints []Failpoint `json:"failpoints,omitempty"`
	// Faults counts how often each fault and armed failpoint fired.
	Faults []Count `json:"faults,omitempty"`
	// Counters holds what the subject counted, and nodes reused.
	Counters []Count  `json:"counters,omitempty"`
	Garbage  *Garbage `json:"garbage,omitempty"`
	// Penalties are those of the schedule in which deaths cost the most.
	Penalties []Penalty `json:"penalties,omitempty"`
	// Notes are remarks that change no verdict, such as goroutines left running.
	Notes   []string `json:"notes,omitempty"`
	Failure *Failure `json:"failure,omitempty"`
	// Summary holds the few notes that even the short form of a survey shows.
	Summary []string `json:"summary,omitempty"`
	// Causes lists every distinct finding, the case's own first.
	Causes []Cause `json:"causes,omitempty"`
	// Rerun holds the words of a command that runs this case again.
	Rerun []string `json:"rerun,omitempty"`
	// Witnesses refute the claims that are stronger than the measured class.
	Witnesses []Witness `json:"witnesses,omitempty"`
}

// Fail gives the case the verdict of a failure.
func (c *Case) Fail(f *Failure) {
	c.Verdict, c.Kind, c.Reason, c.Failure = f.Verdict, f.Kind, f.Reason, f
}

// Cause is one distinct finding of a case.
type Cause struct {
	Verdict oracle.Verdict `json:"verdict"`
	Kind    Kind           `json:"kind"`
	Reason  string         `json:"reason"`
	Failure *Failure       `json:"failure"`
}

// Add lists a finding among the causes. The case takes the verdict of the first
// violation, or else of the first finding.
func (c *Case) Add(f *Failure) {
	cause := Cause{Verdict: f.Verdict, Kind: f.Kind, Reason: f.Reason, Failure: f}
	if len(c.Causes) > 0 && (Violates(c.Verdict) || !Violates(f.Verdict)) {
		c.Causes = append(c.Causes, cause)
		return
	}
	c.Causes = append([]Cause{cause}, c.Causes...)
	c.Fail(f)
}

// Findings returns the failure of each cause, or else the case's own.
func (c *Case) Findings() (failures []*Failure) {
	for _, cause := range c.Causes {
		failures = append(failures, cause.Failure)
	}
	if failures == nil && c.Failure != nil {
		return []*Failure{c.Failure}
	}
	return failures
}

// Violations returns the findings that are more than remarks.
func (c *Case) Violations() []*Failure {
	return slices.DeleteFunc(c.Findings(), func(f *Failure) bool { return !Violates(f.Verdict) })
}

// Violates reports whether a verdict is one of the three violations.
func Violates(v oracle.Verdict) bool {
	return v == oracle.Safety || v == oracle.Progress || v == oracle.Leak
}

// Operation sums up the calls of one operation.
type Operation struct {
	Name  string       `json:"name"`
	Claim oracle.Claim `json:"claim,omitempty"`
	// Progress is the operation's measured class.
	Progress string `json:"progress,omitempty"`
	Calls    int64  `json:"calls"`
	// Steps counts the own steps of all calls, and Longest those of the longest.
	Steps   int64 `json:"steps"`
	Longest int   `json:"longest"`
	// Worst is the highest cost seen, in the steps that the claim counts, and
	// Bound what that call was allowed. Bound is 0 if none is stated.
	Worst int `json:"worst"`
	Bound int `json:"bound,omitempty"`
	// Histogram[i] counts the calls whose own steps need i bits.
	Histogram []int64 `json:"histogram,omitempty"`
}

// Failpoint is the coverage of one failpoint.
type Failpoint struct {
	Name string `json:"name"`
	// Kind is the primitive: "load", "CAS", "lock" and so on.
	Kind string `json:"kind"`
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
	Hits int64  `json:"hits"`
	// Won and Lost count the outcomes of a CAS.
	Won    int64 `json:"won,omitempty"`
	Lost   int64 `json:"lost,omitempty"`
	Kills  int64 `json:"kills,omitempty"`
	Stalls int64 `json:"stalls,omitempty"`
}

// Count is a named tally.
type Count struct {
	Name  string `json:"name"`
	Count int64  `json:"count"`
}

// Garbage sums up unfreed memory, in nodes.
type Garbage struct {
	Setting oracle.Garbage `json:"setting,omitempty"`
	// Peak is the most garbage at any step, and Left the most after the final flush.
	Peak  int `json:"peak"`
	Left  int `json:"left"`
	Bound int `json:"bound,omitempty"`
	// Series follows the schedule with the highest peak.
	Series []Sample `json:"series,omitempty"`
}

// Sample is the garbage after one step.
type Sample struct {
	Step  int `json:"step"`
	Nodes int `json:"nodes"`
}

// Penalty is what one dead or absent thread cost the others.
type Penalty struct {
	Thread int `json:"thread"`
	// At is the failpoint at which the thread died or walked away.
	At      string `json:"at"`
	Records int    `json:"records"`
	Pinned  int    `json:"pinned"`
	// InHand counts nodes allocated and unpublished, or unlinked and unretired.
	InHand  int `json:"in_hand"`
	Blocked int `json:"blocked"`
}

// Witness is a schedule that refutes a claim for some operations.
type Witness struct {
	Claim      oracle.Claim `json:"claim"`
	Operations []string     `json:"operations"`
	Failure    *Failure     `json:"failure"`
}

// Kind is the sort of a violation, or of the cause of an inconclusive verdict.
type Kind string

// The kinds of safety violation.
const (
	NotLinearizable Kind = "not-linearizable"
	WrongAnswer     Kind = "wrong-answer"
	Invariant       Kind = "invariant"
	Panic           Kind = "panic"
	UseAfterFree    Kind = "use-after-free"
	DoubleFree      Kind = "double-free"
	DataRace        Kind = "data-race"
	// Crash is the death of the process: a stack overflow, os.Exit, a fatal error.
	Crash Kind = "crash"
	// TestFailure means that an ordinary test failed.
	TestFailure Kind = "test-failure"
)

// The remarks. They go with a pass, unless the user has asked for them to fail.
const (
	// Timing means that a test fails on a busy machine.
	Timing Kind = "timing"
	// Idle means that a goroutine is left waiting for work.
	Idle Kind = "idle"
	// Retained means that an object still reaches a bounded number of removed values.
	Retained Kind = "retained"
)

// The kinds of progress violation.
const (
	// Deadlock means that operations are parked, and nobody is left to wake them.
	Deadlock Kind = "deadlock"
	// Blocked means that an operation is parked behind a dead or frozen thread.
	Blocked Kind = "blocked"
	// Livelock means that threads take steps and no operation completes.
	Livelock Kind = "livelock"
	// Starvation means that one operation exceeds its bound while others go on.
	Starvation Kind = "starvation"
)

// The kinds of leak.
const (
	Unfreed       Kind = "unfreed"
	Unbounded     Kind = "unbounded-garbage"
	GoroutineLeak Kind = "goroutine-leak"
)

// The causes of an inconclusive verdict.
const (
	FaultNeverFired  Kind = "fault-never-fired"
	NoFailpoint      Kind = "no-failpoint"
	StepCap          Kind = "step-cap"
	CheckBudget      Kind = "check-budget"
	Nondeterministic Kind = "nondeterministic"
	// Uncontrolled means that the run reached assembly, cgo or real I/O.
	Uncontrolled Kind = "uncontrolled"
	Hang         Kind = "hang"
	Interrupted  Kind = "interrupted"
	// Diverged means that a replay met code that takes other steps.
	Diverged Kind = "diverged"
	// Differs means that a test fails in every schedule, and passes under go test.
	Differs Kind = "differs"
	// Setup means that init or TestMain failed, so that no test ran.
	Setup Kind = "setup"
	// Skipped means that there was nothing to search: a test skipped itself, or a type is not meant to be shared.
	Skipped Kind = "skipped"
)

// Verdict returns the verdict that the kind belongs to.
func (k Kind) Verdict() oracle.Verdict {
	switch k {
	case "", Timing, Idle, Retained:
		return oracle.Pass
	case NotLinearizable, WrongAnswer, Invariant, Panic, UseAfterFree, DoubleFree, DataRace, Crash, TestFailure:
		return oracle.Safety
	case Deadlock, Blocked, Livelock, Starvation:
		return oracle.Progress
	case Unfreed, Unbounded, GoroutineLeak:
		return oracle.Leak
	}
	return oracle.Inconclusive
}
