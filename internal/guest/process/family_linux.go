package process

import "syscall"

// whenOrphaned ends a worker whose parent has died. One that watches its input ends itself, and
// is only woken, should it be stopped.
func whenOrphaned(attributes *syscall.SysProcAttr, watches bool) {
	if attributes.Pdeathsig = syscall.SIGKILL; watches {
		attributes.Pdeathsig = syscall.SIGCONT
	}
}
