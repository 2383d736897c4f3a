//go:build unix && !linux

package process

import "syscall"

// whenOrphaned has nothing to add: these systems hang up on a stopped process group that is orphaned.
func whenOrphaned(*syscall.SysProcAttr, bool) {}
