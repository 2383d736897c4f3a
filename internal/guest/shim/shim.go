// Package shim knows which packages of this binary were instrumented. The
// runtime that they call is in the packages below it.
package shim

import "sync"

// packages and methods are sets. Goroutines that an init function starts may
// read them while later packages register.
var packages, methods sync.Map

type method struct{ path, name string }

// Register notes that a package was instrumented, and that it declares some
// methods, each written "Type.Method".
func Register(path string, declared ...string) {
	packages.Store(path, true)
	for _, name := range declared {
		methods.Store(method{path, name}, true)
	}
}

// Instrumented reports whether the package with this import path was instrumented.
func Instrumented(path string) bool {
	_, ok := packages.Load(path)
	return ok
}

// Declares reports whether a method was registered.
func Declares(path, typ, name string) bool {
	_, ok := methods.Load(method{path, typ + "." + name})
	return ok
}

// Restorable reports whether a type of the standard library is mere data, which
// can be put back as it was after a schedule.
func Restorable(path, typ string) bool {
	switch path {
	case "bytes", "container/list", "container/ring", "hash/fnv", "hash/maphash",
		"math/big", "math/rand", "math/rand/v2", "sort", "strings", "sync/atomic":
		return typ != "Replacer" // it builds its tables behind a lock, and only once
	case "sync":
		return typ == "Once" || typ == "Map"
	}
	return false
}

// ByValue goes before the name of a method, for Register and Declares, to say that it has a value receiver.
const ByValue = "="
