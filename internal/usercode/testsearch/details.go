package testsearch

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// maxOutputLines is how much of a test's output stands under its trace.
const maxOutputLines = 8

func (n *narrator) details() (details []string) {
	if n.Ending == wire.TimedOut {
		details = append(details, "Timers go on firing, but the test has not ended after the 10 minutes that go test allows.")
	}
	if kind := n.apparent(); kind == result.Deadlock || kind == result.GoroutineLeak {
		details = append(details, n.otherWakers()...)
	}
	if hint := n.hint(); hint != "" {
		details = append(details, hint)
	}
	lines := withoutCallers(ownLines(n.output))
	if n.kind == result.Panic && strings.Contains(strings.TrimSpace(n.message), "\n") {
		lines = strings.Split(n.message, "\n")
	} else if !n.Failed && n.Ending != wire.Exited || len(lines) == 1 && n.apparent() == result.TestFailure && len(lines[0]) < 200 {
		return details
	}
	if n.Ending == wire.Panicked {
		lines = lines[:min(len(lines), maxOutputLines)]
	}
	if len(lines) == 1 {
		details = append(details, "Output: "+lines[0])
	} else if len(lines) > 0 {
		details = append(details, "Output:\n"+strings.Join(lines[max(len(lines)-maxOutputLines, 0):], "\n"))
	}
	return details
}

// hint says what the lines of a finding do not show by themselves, or returns "".
func (n *narrator) hint() string {
	switch kind := n.apparent(); {
	case kind == result.GoroutineLeak && !n.Failed:
		return "The test itself has passed and returned."
	case kind == result.TestFailure && len(n.blamed) > 0:
		f := n.at(n.blamed[0].Stack[0])
		f.line = n.file(f).Guard(f.line)
		if f.line != 0 && !slices.ContainsFunc(n.of(wire.Stepped), func(r wire.Record) bool { return n.at(r.Stack[0]) == f && r.Op <= wire.LastAtomic }) {
			return fmt.Sprintf("It gets there through %s  %s", f.short(), n.text(f))
		}
	case kind == result.DataRace && slices.ContainsFunc(n.blamed, n.waitsForGroup):
		return "An Add that raises a WaitGroup from zero must be ordered before its Wait, or after that has returned."
	case kind == result.DataRace:
		return cmp.Or(n.receiverCopy(n.blamed[0], n.blamed[1]), n.receiverCopy(n.blamed[1], n.blamed[0]))
	}
	return ""
}

// receiverCopy explains a read whose line does not mention what it reads, if that line calls a method with a value receiver.
func (n *narrator) receiverCopy(read, write wire.Record) string {
	f := n.at(read.Stack[0])
	if read.Op != wire.Read || n.variable(read, write) != "" {
		return ""
	}
	for _, callee := range n.file(f).Callees(f.line) {
		if strings.Contains(callee.Text, ".") && n.file(n.at(write.Stack[0])).ByValue(callee.Name) {
			return callee.Text + " has a value receiver, so each call reads the whole struct to copy it."
		}
	}
	return ""
}

// waitsForGroup reports whether an access is the one by which a WaitGroup's Wait has its misuse found.
func (n *narrator) waitsForGroup(access wire.Record) bool {
	return slices.ContainsFunc(n.of(wire.Stepped), func(r wire.Record) bool {
		return r.Op == wire.GroupWait && r.Goroutine == access.Goroutine && r.Step == access.Step
	})
}

// withoutCallers drops the stack that testify puts before its message, which the trace has anyway.
func withoutCallers(lines []string) []string {
	inStack := false
	return slices.DeleteFunc(lines, func(line string) bool {
		line = strings.TrimSpace(line)
		inStack = strings.HasPrefix(line, "Error Trace:") || inStack && !strings.HasPrefix(line, "Error:")
		return inStack
	})
}
