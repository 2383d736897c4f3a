// Package shim knows which packages of this binary were instrumented, and
// restores their package-level state between schedules.
package shim

var instrumented = map[string]bool{}

// Register notes that a package was instrumented. It is called during initialisation.
func Register(path string) { instrumented[path] = true }

// Instrumented reports whether the package with this import path was instrumented.
func Instrumented(path string) bool { return instrumented[path] }

// Stateful reports whether instrumented code has package-level state, so that
// only one schedule may run at a time in this process.
func Stateful() bool { return false }

// Reset restores package-level state. Call it on thread 0 before each schedule.
func Reset() {}
