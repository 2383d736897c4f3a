package process

import "syscall"

// whenOrphaned ends a worker whose parent has died. One that leads a group is only woken, should
// it be stopped: it ends its own family.
func whenOrphaned(attributes *syscall.SysProcAttr) {
	if attributes.Pdeathsig = syscall.SIGKILL; attributes.Setpgid {
		attributes.Pdeathsig = syscall.SIGCONT
	}
}
