//go:build unix && !linux

package soak

import "syscall"

// wakeWhenOrphaned has nothing to add: these systems hang up on a stopped process group that is orphaned.
func wakeWhenOrphaned(*syscall.SysProcAttr) {}
