package result

import (
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/oracle"
)

// Failure is one failing schedule: all that is needed to run it again, and its
// story. A failure file holds one.
type Failure struct {
	Format int `json:"format"`
	// File is where the failure was saved, if it was.
	File     string `json:"file,omitempty"`
	Scenario string `json:"scenario"`
	Case     string `json:"case"`
	Subject  string `json:"subject"`
	// Origin is nil for a built-in subject.
	Origin *Origin `json:"origin,omitempty"`
	Seed   uint64  `json:"seed"`
	// Schedule is the number of the schedule that first failed, counted from 1.
	Schedule int            `json:"schedule"`
	Verdict  oracle.Verdict `json:"verdict"`
	Kind     Kind           `json:"kind"`
	// Claim is the refuted claim of a progress failure.
	Claim oracle.Claim `json:"claim,omitempty"`
	// Stuck names the operations that refute it.
	Stuck []string `json:"stuck,omitempty"`
	// Reason completes a sentence that starts with the subject's name, such as
	// "is not lock-free: T2 spins forever after T1 dies".
	Reason string `json:"reason"`
	// Cause is equal for failures that are probably the same bug.
	Cause string `json:"cause"`
	// Details are further sentences, for under the trace.
	Details []string `json:"details,omitempty"`
	Digest  string   `json:"digest"`
	// Size is that of the shrunk schedule, and Original that of the one found.
	Size
	Original Size `json:"original"`
	// Rivals says that the one found had endless rivals, whose calls shrinking may have spelled out.
	Rivals bool `json:"rivals,omitempty"`

	Settings config.Settings `json:"settings"`
	// Native marks a failure on real goroutines.
	Native bool `json:"native,omitempty"`
	// Plan is nil for a failure that can only be found again from its seed, such
	// as a crash, or not at all, as in a native run.
	Plan *Plan `json:"plan,omitempty"`
	// Run takes its place for an ordinary test.
	Run   *TestPlan `json:"run,omitempty"`
	Trace *Trace    `json:"trace,omitempty"`
}

// Size measures a schedule. Ops includes the calls that prefill, not the drain.
type Size struct {
	Threads  int `json:"threads"`
	Ops      int `json:"ops"`
	Switches int `json:"switches"`
}

// Origin says how to build a user's subject again.
type Origin struct {
	// Dir is the folder that the package pattern is relative to.
	Dir     string `json:"dir"`
	Package string `json:"package"`
	// Test names the test that called Check, or was explored. It is empty for an audit.
	Test string `json:"test,omitempty"`
	// Flags are the audit's or the build's flags, by name.
	Flags map[string]string `json:"flags,omitempty"`
}

// Plan fixes every choice of one schedule.
type Plan struct {
	// Calls[0] prefills the object; Calls[i] is thread i's program.
	Calls [][]config.Call `json:"calls"`
	// Victim, if not 0, is the thread for whose lifetime the others repeat their programs.
	Victim int `json:"victim,omitempty"`
	Keys   int `json:"keys"`
	// Turns says who runs when.
	Turns []Turn `json:"turns"`
	// Choices holds each draw that is not the choice of a thread, in order.
	Choices []int    `json:"choices,omitempty"`
	Strikes []Strike `json:"strikes,omitempty"`
	// Entropy seeds the random numbers and hashes that the subject sees.
	Entropy uint64 `json:"entropy,string"`
	// Tick is the virtual time per step, in nanoseconds.
	Tick int64 `json:"tick"`
	// Fine allows a switch at plain accesses and returns too.
	Fine bool `json:"fine,omitempty"`
	// Patience is the number of idle laps after which a waiting call is set aside.
	Patience int `json:"patience"`
	// Budget stands in for the bounds that are not stated.
	Budget int `json:"budget"`
	// Claims gives the claim that each operation was held to, by name.
	Claims map[string]oracle.Claim `json:"claims"`
	// Unbounded marks a run that ignored the subject's stated bounds.
	Unbounded bool `json:"unbounded,omitempty"`
	// ProgressOnly marks a run that judged nothing else.
	ProgressOnly bool `json:"progress_only,omitempty"`
	// Lulls says that waiting calls were judged whenever no other was under way.
	Lulls bool `json:"lulls,omitempty"`
	// Windowed says that, of very many goroutines, only a few at a time could be picked.
	Windowed bool `json:"windowed,omitempty"`
	// Races marks a run with the data race detector on.
	Races bool `json:"races,omitempty"`
	// KnownRaces stands for the data races that were passed over, as other failures report them.
	KnownRaces []uint32 `json:"known_races,omitempty"`
	// Path identifies each step, so that a replay can tell where it diverges.
	Path Path `json:"path"`
}

// Turn is a thread's number, the index of its call, and how many times in a row
// it was picked within that call.
type Turn [3]int

// Strike is one fault that fired.
type Strike struct {
	Do     string `json:"do"`
	Thread int    `json:"thread"`
	// Call is the index of the thread's call, and Point that of the failpoint
	// within the call, both from 0.
	Call  int    `json:"call"`
	Point int    `json:"point"`
	At    string `json:"at"`
	For   int64  `json:"for,omitempty"`
	With  string `json:"with,omitempty"`
}

// Path lists the steps of a schedule. Each entry of Steps indexes Names, which
// hold a thread, a failpoint and an outcome, such as "T1 enqueue.link failed".
type Path struct {
	Names []string `json:"names"`
	Steps []int    `json:"steps"`
}
