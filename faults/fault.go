// Package faults describes what can be done to a thread at a failpoint.
//
// Every operation of the packages below this one is a failpoint, named
// <subject>/<operation>.<label>. Each operation also ends in the failpoint
// <subject>/<operation>.return. A fault strikes just before its failpoint.
package faults

// Action is what a fault does.
type Action string

const (
	// Stall holds the thread for some steps of the others, or until no other
	// thread can go on.
	Stall Action = "stall"
	// Kill stops the thread for good. Its deferred calls do not run before the
	// verdict, and its operation stays pending.
	Kill Action = "kill"
	// Mutate lets a named adversary edit shared memory between two steps.
	Mutate Action = "mutate"
	// Spurious makes a weak CAS or a store-conditional fail without cause.
	Spurious Action = "spurious"
	// Cancel cancels a context that an ordinary test has made.
	Cancel Action = "cancel"
	// Marker runs the body of a pingcap/failpoint marker that an ordinary test reaches.
	Marker Action = "marker"
)

// Fault says what to inject, and where. With only Do set, it fires once per
// schedule, and the seed picks the thread, the failpoint and the moment.
type Fault struct {
	Do Action `json:"do"`
	// At is a glob on a failpoint's name or its last part. Empty means "*".
	At string `json:"at,omitempty"`
	// Thread confines the fault to one thread, counted from 1.
	Thread int `json:"thread,omitempty"`
	// Hit fires the fault at a thread's Hit-th matching failpoint, counted from 1.
	Hit int `json:"hit,omitempty"`
	// Chance fires the fault at each matching failpoint with this probability.
	// Together with Hit, it is the probability of firing at that hit.
	Chance float64 `json:"chance,omitempty"`
	// Times is how often the fault fires per schedule. The default is once, or,
	// with Chance, without limit (spurious failures stop after three).
	Times int `json:"times,omitempty"`
	// For is the length of a stall in steps of the other threads. Zero stalls
	// until no other thread can go on.
	For int `json:"for,omitempty"`
	// With names the adversary of a Mutate fault.
	With string `json:"with,omitempty"`
}
