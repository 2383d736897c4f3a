package soak

import "syscall"

// wakeWhenOrphaned lets even a stopped worker see that its soak has died.
func wakeWhenOrphaned(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGCONT }
