//go:build !race

package main

import "unsafe"

// Go itself refuses this cast under -race.
var tombstone = (*state)(unsafe.Pointer(&[...]uintptr{1, 2, 3}))

func init() {
	expect("sentinel that is smaller than its type", "true", func() any { first := tombstone; return first != nil })
}
