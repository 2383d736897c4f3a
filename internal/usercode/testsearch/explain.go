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
	switch n.apparent() {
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
