package poll

import (
	"runtime"
	"syscall"
)

// ChaosInMemory is the Sysfd of a socket that exists only in memory.
const ChaosInMemory = -2

func chaosWrite(fd int, p []byte) (int, error) {
	if fd != syscall.Stdout && fd != syscall.Stderr {
		return syscall.Write(fd, p)
	}
	runtime.ChaosOutput(p)
	return len(p), nil
}
