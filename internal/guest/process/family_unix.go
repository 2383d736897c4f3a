//go:build unix

package process

import (
	"os"
	"syscall"
)

func attributes(c Command) *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{Setpgid: c.Group}
	whenOrphaned(attributes, c.Files == nil)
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
