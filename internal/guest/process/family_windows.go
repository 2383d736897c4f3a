package process

import (
	"os"
	"syscall"
)

func attributes(c Command) *syscall.SysProcAttr {
	if !c.Group {
		return nil
	}
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

func kill(p *os.Process, _ bool) {
	_ = p.Kill() // it may be gone already
}

// askForStacks has no signal to send here.
func askForStacks(p *os.Process) { kill(p, false) }
