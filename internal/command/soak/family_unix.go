//go:build unix

package soak

import (
	"os"
	"os/signal"
	"syscall"
)

// ownDescendants returns a function that ends this process and all that it started.
func ownDescendants() (end func()) {
	// Writing to a dead soak must not end the worker before it has ended its family.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	return func() {
		// This fails in a worker that was started by hand and leads no group.
		_ = syscall.Kill(-os.Getpid(), syscall.SIGKILL)
		os.Exit(0)
	}
}
