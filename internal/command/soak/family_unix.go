//go:build unix

package soak

import (
	"os"
	"os/signal"
	"syscall"
)

// workerAttributes gives a worker a process group of its own. The terminal's
// interrupt then reaches the soak alone, and one signal ends a worker's whole family.
func workerAttributes() *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{Setpgid: true}
	wakeWhenOrphaned(attributes)
	return attributes
}

func killWorker(p *os.Process) {
	_ = syscall.Kill(-p.Pid, syscall.SIGKILL) // it may be gone already
}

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
