package sched

import "unsafe"

// This file holds the project's only reach into the runtime. A goroutine's
// profiler label slot says which thread it is, if any.

//go:linkname getLabels runtime/pprof.runtime_getProfLabel
func getLabels() unsafe.Pointer

//go:linkname setLabels runtime/pprof.runtime_setProfLabel
func setLabels(unsafe.Pointer)

// identity is laid out as the empty slice of labels that a profiler expects in
// the slot. The slice's data pointer tells our values from real labels.
type identity struct {
	role *byte
	_, _ int
}

var scheduled, observing, native byte

func role() (*byte, unsafe.Pointer) {
	labels := getLabels()
	if labels == nil {
		return nil, nil
	}
	return (*identity)(labels).role, labels
}

// Current returns the thread that the calling goroutine is. It returns nil
// outside a run and inside an observer, where primitives must pass straight through.
func Current() *Thread {
	if r, labels := role(); r == &scheduled {
		return (*Thread)(labels)
	}
	return nil
}

// Reach is Current for a caller at a failpoint. On a goroutine marked by
// MarkNative it evaluates the failpoint.
func Reach(label string) *Thread {
	switch r, labels := role(); r {
	case &scheduled:
		return (*Thread)(labels)
	case &native:
		(*nativeThread)(labels).reach(label)
	}
	return nil
}

// Observing returns the thread on which the calling observer runs, or nil.
func Observing() *Thread {
	if r, labels := role(); r == &observing {
		return (*Thread)(labels)
	}
	return nil
}

type nativeThread struct {
	identity
	reach func(label string)
}

// MarkNative makes the calling goroutine, and those it starts, call reach at
// every failpoint while they run unscheduled.
func MarkNative(reach func(label string)) {
	setLabels(unsafe.Pointer(&nativeThread{identity{role: &native}, reach}))
}
