// Package wire defines what chaos and an explored test binary say to each other.
//
// Chaos sends a Plan and its Decisions. The binary answers with a Summary, its Records, a
// message and the test's output. Both ends run on one machine, and the binary's end is the
// Go runtime, which has no encoder: so the types hold no pointers, and travel as their bytes.
package wire

import "unsafe"

// The descriptors on which the binary reads plans and writes answers.
const (
	PlanFD   = 3
	AnswerFD = 4
)

// SubjectVariable names a folder of the standard library that counts as the user's code.
const SubjectVariable = "CHAOS_SUBJECT"

// Limits on one message.
const (
	MaxDecisions = 1 << 16
	MaxRecords   = 1 << 19
	MaxText      = 1 << 20
	MaxOutput    = 1 << 14
)

// Verb says what a plan asks for.
type Verb uint8

// The verbs.
const (
	// Run runs one schedule.
	Run Verb = iota
	// Resolve asks for the frames of the sites that are the decisions' arguments. The message
	// has a line for each site, of frames joined by FrameMark, innermost first.
	Resolve
	// Quit lets TestMain run to its end.
	Quit
)

// A frame is its function, file and line, joined by FieldMark.
const (
	FieldMark = "\x1f"
	FrameMark = "\x1e"
)

// Strategy picks the goroutine that goes next.
type Strategy uint8

// The strategies. Package kernel has a file for each.
const (
	// Serial switches only where it must, or where a decision says.
	Serial Strategy = iota
	Eager
	Random
	PCT
	POS
	Lockstep
	Starve
	Delay
	Strategies
)

// Plan fixes one schedule.
type Plan struct {
	// Seed drives the strategy, and Entropy all that the test sees as random.
	Seed, Entropy uint64
	// Lag is the most time, in nanoseconds, that may pass while a goroutine could run.
	Lag int64
	// MaxCost ends the schedule once Summary.Cost reaches it.
	MaxCost int64
	// Length is how many steps the schedule is likely to take.
	Length uint32
	// The schedule lags, collects and strikes at about one in so many of its chances. Zero means never.
	LagOdds, CollectOdds, FaultOdds uint32
	// FaultSite, if not 0, is the only site at which Fault strikes.
	FaultSite Site
	// TraceFrom is the first step that Trace records.
	TraceFrom uint32
	// Decisions counts those that follow, in the order of their keys.
	Decisions uint32
	Verb      Verb
	Strategy  Strategy
	// Fault is Stall, Kill, Cancel or Mark.
	Fault Action
	// Overlong lets a timeout of non-test code expire, however long it is.
	Overlong bool
	// Hurry speeds the clock up while goroutines keep busy.
	Hurry bool
	// Deep allows switches inside the standard library, and Fine at plain accesses.
	Deep, Fine bool
	// Record reports the decisions that repeat the schedule, and Trace its events too.
	Record, Trace bool
	// Test is the name of the test function, ended by a zero.
	Test [512]byte
}

// Action is what a decision does.
type Action uint32

// The actions.
const (
	// Switch runs the goroutine whose name is the argument.
	Switch Action = iota
	// Lag lets as many nanoseconds pass.
	Lag
	// Expire is a Lag that ends a timeout, and knows no limit.
	Expire
	// Collect runs the garbage collector.
	Collect
	// Stall holds the goroutine until no other can go on, and Kill for good.
	Stall
	Kill
	// Cancel cancels the context whose number is the argument.
	Cancel
	// Mark runs the body of the marker at which the goroutine stands.
	Mark
)

// Decision is a departure from the Serial strategy. Its key names a goroutine and counts that
// goroutine's own steps, so it keeps its meaning when other decisions are taken away.
type Decision struct {
	Key, Argument uint64
	Action        Action
}

// Bytes returns the memory of values that hold no pointers.
func Bytes[T any](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), uintptr(len(values))*unsafe.Sizeof(values[0]))
}

// BytesOf is Bytes for one value.
func BytesOf[T any](value *T) []byte { return Bytes(unsafe.Slice(value, 1)) }
