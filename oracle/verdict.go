// Package oracle holds what a schedule is judged against: models and their
// linearizability check, progress claims and their bounds, and garbage settings.
//
// The package is pure. It sees histories and counts, never a subject's name or
// the verdict that somebody expects.
package oracle

// Verdict is the outcome of a case.
type Verdict string

// The verdicts.
const (
	Pass         Verdict = "pass"
	Safety       Verdict = "safety"
	Progress     Verdict = "progress"
	Leak         Verdict = "leak"
	Inconclusive Verdict = "inconclusive"
)

// Garbage says how much unfreed memory a subject may leave behind.
//
// The zero value asks for GarbageNone, except after a fault took a thread away.
type Garbage string

const (
	// GarbageNone demands that every unreachable node is freed once the live
	// threads have finished and flushed.
	GarbageNone Garbage = "none"
	// GarbageBounded demands that unfreed garbage never exceeds a bound that
	// does not depend on the length of the run.
	GarbageBounded Garbage = "bounded"
)
