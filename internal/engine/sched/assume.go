package sched

import "unsafe"

// Identity is what a goroutine counts as: a thread, or none.
type Identity struct{ labels unsafe.Pointer }

// Whoever returns the identity of the calling goroutine.
func Whoever() Identity { return Identity{getLabels()} }

// Assume gives the identity to the calling goroutine. Its other bearer must wait for as long as this one runs.
func (id Identity) Assume() { setLabels(id.labels) }
