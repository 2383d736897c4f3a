package testsearch

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/chaos/chaos/internal/guest/process"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// explain runs a schedule of about so many steps with its trace on, and writes a finding down as a
// failure. It returns nil if the schedule does not show that finding.
func (s *search) explain(in schedule, steps uint32, wanted finding) (*result.Failure, error) {
	traced := in
	steps = min(steps, wanted.arose(steps))
	traced.Record, traced.Trace, traced.TraceFrom = false, true, steps-min(steps, tracedSteps)
	o, f, err := s.shows(traced, wanted)
	if f == nil || err != nil {
		return nil, err
	}
	failure := &result.Failure{
		Format: result.Format, Scenario: s.Origin.Package, Case: s.Origin.Test, Subject: s.Origin.Package, Origin: new(s.Origin),
		Seed: s.Seed, Schedule: in.number, Verdict: f.kind.Verdict(), Kind: f.kind, Cause: f.cause, Digest: digestOf(o),
		Size: sizeOf(o), Settings: s.Settings, Run: in.saved(o.Steps),
	}
	if o.death != nil {
		failure.Reason = "crashes the process with " + strings.TrimPrefix(o.death.Words, "fatal error: ") + s.placeOf(o.death)
		return failure, nil
	}
	c := &contrast{search: s, failed: o}
	narrate(s.judgement(o), *f, c, failure)
	return failure, c.err
}

// arose returns the step at which a finding came about. A race or an endless wait may lie far from the end.
func (f finding) arose(end uint32) uint32 {
	switch {
	case len(f.blamed) == 0:
		return end
	case f.blamed[0].Kind == wire.Left:
		return f.blamed[0].Other
	}
	return f.blamed[0].Step
}

func (b *Binary) placeOf(d *process.Death) string {
	return process.Place(d.Stacks, func(_, file string) bool {
		return strings.HasSuffix(file, "_test.go") || !strings.HasPrefix(file, b.Standard)
	})
}

func (n *narrator) reason() string {
	reason := n.circumstantial()
	if n.unexplained == nil {
		return reason
	}
	return strings.TrimSuffix(reason+"; "+n.wakerStory(*n.unexplained), "; ")
}

// circumstantial is the symptom, and what it took to bring it about.
func (n *narrator) circumstantial() string {
	if n.kind == result.Timing {
		return "relies on timing: when " + n.lagStory() + ", it " + n.symptomatic()
	}
	if n.disturbed() && n.kind != result.DataRace {
		return n.symptomatic() + ", when " + cmp.Or(n.faultStory(), n.lagStory())
	}
	return n.symptomatic()
}

func (n *narrator) symptomatic() string {
	switch cmp.Or(n.symptom, n.kind) {
	case result.DataRace:
		race := strings.TrimSuffix("has a data race on "+n.memory(n.blamed[0], n.blamed[1]), " on ")
		return fmt.Sprintf("%s: %s races with %s", race, n.access(n.blamed[0]), n.access(n.blamed[1]))
	case result.Panic:
		return fmt.Sprintf("panics at %s: %s", n.at(n.blamed[0].Stack[0]).short(), firstLine(n.message))
	case result.Crash:
		return fmt.Sprintf("calls os.Exit(%s) at %s", n.message, n.at(n.blamed[0].Stack[0]).short())
	case result.TestFailure:
		return n.complaint()
	case result.Deadlock, result.Livelock:
		return n.standstillStory()
	case result.GoroutineLeak:
		return n.chainStory("leaks a goroutine", n.blamed[0])
	}
	if r := n.blamed[0]; r.Flags&wire.Runnable != 0 {
		return "leaves a goroutine running: " + n.who(r.Goroutine) + ", started at " + n.at(wire.Site(r.Value)).short()
	}
	return n.chainStory("leaves a goroutine idle", n.blamed[0])
}

func (n *narrator) access(r wire.Record) string {
	verb := map[wire.Op]string{wire.Read: "read", wire.Write: "write", wire.Load: "atomic load", wire.Store: "atomic write"}[r.Op]
	return fmt.Sprintf("the %s at %s", verb, n.at(r.Stack[0]).short())
}

// complaint words a test's failure by what the test itself said at that line.
func (n *narrator) complaint() string {
	if len(n.blamed) == 0 {
		return "fails"
	}
	stack := n.stack(n.blamed[0].Stack)
	lines := ownLines(n.output)
	for _, f := range stack {
		at := slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(line, f.short()+":") })
		if at < 0 {
			continue
		}
		said := strings.TrimSpace(strings.TrimPrefix(lines[at], f.short()+":"))
		// Testify starts on a new line, with a table.
		for i := at + 1; said == "" && i < len(lines); i++ {
			if text, ok := strings.CutPrefix(strings.TrimSpace(lines[i]), "Error:"); ok {
				said = strings.TrimSuffix(strings.TrimSpace(text), ":")
			}
		}
		return strings.TrimSuffix(fmt.Sprintf("fails at %s: %.200s", f.short(), said), ": ")
	}
	return "fails at " + n.at(n.blamed[0].Stack[0]).short()
}

// lagStory says which sleep or timeout a busy machine has got ahead of.
func (n *narrator) lagStory() string {
	fired := slices.DeleteFunc(n.of(wire.Fired), func(r wire.Record) bool { return r.Flags&wire.ByLag == 0 || r.Stack[0] == 0 })
	if len(fired) == 0 {
		return "the machine holds it up for " + span(n.Lagged)
	}
	timer := fired[max(slices.IndexFunc(fired, func(r wire.Record) bool { return r.Flags&wire.InTest != 0 }), 0)]
	what, f := "timeout", n.at(timer.Stack[0])
	if timer.Flags&wire.Periodic != 0 {
		what = "tick"
	} else if strings.Contains(n.text(f), "Sleep(") {
		what = "sleep"
	}
	return fmt.Sprintf("the %s %s at %s ends while another goroutine could still run", span(timer.Value), what, f.short())
}

func (n *narrator) faultStory() string {
	for _, r := range n.of(wire.Acted) {
		switch where := n.at(r.Stack[0]).short(); wire.Action(r.Other) {
		case wire.Stall:
			return "a goroutine stalls at " + where
		case wire.Kill:
			return "a goroutine dies at " + where
		case wire.Cancel:
			return "its context is cancelled"
		case wire.Mark:
			return "the marker at " + where + " fires"
		default:
		}
	}
	return ""
}

func span(nanoseconds int64) string {
	d := time.Duration(nanoseconds)
	// Three digits hide the nanoseconds that steps have taken.
	unit := time.Nanosecond
	for d >= 1000*unit && unit < 10*time.Millisecond {
		unit *= 10
	}
	return d.Round(unit).String()
}

// hint says what the lines of a finding do not show by themselves, or returns "".
func (n *narrator) hint() string {
	switch kind := cmp.Or(n.symptom, n.kind); {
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

// maxOutputLines is how much of a test's output stands under its trace.
const maxOutputLines = 8

func (n *narrator) details() (details []string) {
	if n.Ending == wire.TimedOut {
		details = append(details, "Timers go on firing, but the test has not ended after the 10 minutes that go test allows.")
	}
	if kind := cmp.Or(n.symptom, n.kind); kind == result.Deadlock || kind == result.GoroutineLeak {
		details = append(details, n.otherWakers()...)
	}
	if hint := n.hint(); hint != "" {
		details = append(details, hint)
	}
	lines := withoutCallers(ownLines(n.output))
	if n.kind == result.Panic && strings.Contains(strings.TrimSpace(n.message), "\n") {
		lines = strings.Split(n.message, "\n")
	} else if !n.Failed && n.Ending != wire.Exited || len(lines) == 1 && cmp.Or(n.symptom, n.kind) == result.TestFailure && len(lines[0]) < 200 {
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
