package race

import _ "unsafe" // for go:linkname

// Chose is told that a map is about to be ranged over, in an order that could be another.
//
//go:linkname Chose
func Chose()
