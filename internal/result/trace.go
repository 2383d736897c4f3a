package result

import (
	"iter"
	"strconv"
)

// Trace is the story of one schedule, in words and stable names.
type Trace struct {
	// Threads names the lanes. Index 0 fills and drains the object.
	Threads []string `json:"threads"`
	// Goroutines describes them, in the trace of an ordinary test.
	Goroutines []Goroutine `json:"goroutines,omitempty"`
	Events     []Event     `json:"events"`
	Calls      []Call      `json:"calls"`
	// Conflict indexes the calls that cannot be ordered.
	Conflict []int `json:"conflict,omitempty"`
	// Loops lists the threads that end up repeating steps on unchanged memory.
	Loops []Loop `json:"loops,omitempty"`
	// Pictures holds the distinct states of the linked structure.
	Pictures  []Picture `json:"pictures,omitempty"`
	Garbage   []Sample  `json:"garbage,omitempty"`
	Penalties []Penalty `json:"penalties,omitempty"`
	// Started describes, by lane, the goroutines that the subject has started.
	Started map[int]Goroutine `json:"started,omitempty"`
	// Source maps "file:line" to the text of that line.
	Source map[string]string `json:"source,omitempty"`
}

// Quote keeps lines of a file, by number.
func (t *Trace) Quote(file string, lines iter.Seq2[int, string]) {
	for line, text := range lines {
		t.Source[file+":"+strconv.Itoa(line)] = text
	}
}

// EventType says what sort of thing an event is.
type EventType string

// The types of event.
const (
	CallEvent   EventType = "call"
	ReturnEvent EventType = "return"
	StepEvent   EventType = "step"
	FaultEvent  EventType = "fault"
	// ParkedEvent shows where a thread is waiting when the schedule ends.
	ParkedEvent EventType = "parked"
	// ViolationEvent is what a thread did that ended the schedule, such as a panic.
	ViolationEvent EventType = "violation"
	// GapEvent stands for steps left out of a long trace.
	GapEvent EventType = "gap"
)

// Event is one line of a trace.
type Event struct {
	Type   EventType `json:"type"`
	Thread int       `json:"thread"`
	// Step is the number of this step, from 1, or of the last one before the event.
	Step int `json:"step"`
	// Call indexes Trace.Calls, or is -1 outside any call.
	Call int `json:"call"`
	// Text reads like "CAS n0.next nil→n1  ok" or "killed before enqueue.swing-tail".
	Text      string `json:"text"`
	Failpoint string `json:"failpoint,omitempty"`
	File      string `json:"file,omitempty"`
	Line      int    `json:"line,omitempty"`
	// ABA marks a CAS that succeeded although the value had changed and changed back.
	ABA bool `json:"aba,omitempty"`
	// Blame marks a step that the verdict points at, such as one side of a race.
	Blame bool `json:"blame,omitempty"`
	// Key marks a step by which threads get in each other's way. A long trace keeps those.
	Key bool `json:"key,omitempty"`
	// Weight says, in the trace of an ordinary test, how much the failure depends on the event.
	Weight int `json:"weight,omitempty"`
	// Soft marks a plain access, which is not counted as a step.
	Soft bool `json:"soft,omitempty"`
	// Lap marks a step of the one lap that stands for its thread's Loop.
	Lap bool `json:"lap,omitempty"`
	// Picture counts from 1 into Trace.Pictures: the state after the event. It
	// is 0 where the state was not recorded.
	Picture int `json:"picture,omitempty"`
}

// Call is one call of a trace.
type Call struct {
	Thread int `json:"thread"`
	// Text reads like "enqueue(1)", and Result like "1, true".
	Text    string `json:"text"`
	Result  string `json:"result,omitempty"`
	Pending bool   `json:"pending,omitempty"`
	// Drain marks a call that reads the object back after the threads ended.
	Drain bool `json:"drain,omitempty"`
	// First and Last are the numbers of the call's first and last step, if it took any.
	First int `json:"first,omitempty"`
	Last  int `json:"last,omitempty"`
}

// Loop explains a thread that is stuck.
type Loop struct {
	Thread int `json:"thread"`
	// From is the step at which the repetition starts, and Length one lap's steps.
	From   int `json:"from"`
	Length int `json:"length"`
	// Laps counts the laps that were run. The trace holds one of them.
	Laps int `json:"laps,omitempty"`
	// Text reads like "T2 repeats these 2 steps on unchanged memory. It waits on
	// tail, which T1 was about to write."
	Text string `json:"text"`
}

// Picture is the linked structure at one moment.
type Picture struct {
	// Roots are the named pointers into the structure, such as head or hare.
	Roots []Link `json:"roots"`
	// Fields holds the subject's own values that are not links, as "name=value".
	Fields []string `json:"fields,omitempty"`
	Nodes  []Node   `json:"nodes"`
	// More says that the structure goes on beyond the nodes drawn.
	More bool `json:"more,omitempty"`
}

// The states of a managed node that is no longer in use.
const (
	Retired = "retired"
	Freed   = "freed"
)

// Node is one object of a picture.
type Node struct {
	Name string `json:"name"`
	Type string `json:"type"`
	// Fields holds the values that are not links, as "name=value".
	Fields []string `json:"fields,omitempty"`
	Links  []Link   `json:"links,omitempty"`
	// State is Retired or Freed for a node of the managed heap that is so.
	State string `json:"state,omitempty"`
}

// Link is a pointer. To is empty for nil.
type Link struct {
	Name   string `json:"name"`
	To     string `json:"to,omitempty"`
	Marked bool   `json:"marked,omitempty"`
	// Tag is the version or state that changes together with the pointer.
	Tag string `json:"tag,omitempty"`
	// Edited marks a link that an adversary wrote.
	Edited bool `json:"edited,omitempty"`
}
