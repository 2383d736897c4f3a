//go:build unix

package process

import (
	"os"
	"syscall"
)

func attributes(group bool) *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{Setpgid: group}
	whenOrphaned(attributes)
	return attributes
}

func kill(p *os.Process, group bool) {
	// It may be gone already.
	if group {
		_ = syscall.Kill(-p.Pid, syscall.SIGKILL)
	} else {
		_ = p.Kill()
	}
}

func askForStacks(p *os.Process) { _ = p.Signal(syscall.SIGQUIT) }
