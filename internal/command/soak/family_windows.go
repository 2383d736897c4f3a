package soak

import (
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

// ownDescendants returns a function that ends this process and all that it started.
// They share a job object that kills them when its one handle closes with this process.
func ownDescendants() (end func()) {
	if job, err := windows.CreateJobObject(nil, nil); err == nil {
		var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
		limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
		// Should these fail, a test's process still ends when its standard input closes.
		_, _ = windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation,
			uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
		_ = windows.AssignProcessToJobObject(job, windows.CurrentProcess())
	}
	return func() { os.Exit(0) }
}
