package testsearch

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/syntax"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

func (n *narrator) trace() *result.Trace {
	t := &result.Trace{Source: map[string]string{}}
	rows := n.rows()
	n.weigh(rows)
	kept, gap := cut(rows), 0
	var before *row
	for _, r := range rows {
		if !kept[r] {
			gap++
			continue
		}
		if before != nil && n.sameCall(before, r) {
			continue
		}
		if gap >= leastGap && t.Events != nil {
			t.Events = append(t.Events, result.Event{Type: result.GapEvent, Thread: -1, Call: -1, Step: int(r.Step), Text: result.Plural(gap, "other step")})
		}
		gap, before, t.Events = 0, r, append(t.Events, n.event(t, r))
	}
	n.describe(t)
	return t
}

func (n *narrator) event(t *result.Trace, r *row) result.Event {
	e := result.Event{Type: result.StepEvent, Thread: -1, Call: -1, Step: int(r.Step), Blame: r.blame, Weight: r.weight}
	if r.Kind != wire.Fired && (r.Kind != wire.Acted || wire.Action(r.Other) == wire.Stall || wire.Action(r.Other) == wire.Kill || wire.Action(r.Other) == wire.Mark) {
		e.Thread = n.number(r.Goroutine)
	}
	// What happens inside a dependency stands at the user's call, unless it is a race or a panic.
	f := n.own(r.Stack)
	if r.blame && !r.forGood {
		f = n.at(r.Stack[0])
	}
	switch r.Kind {
	case wire.Fired:
		if e.Text = "timer fires after " + span(r.Value); r.Flags&wire.ByLag != 0 {
			e.Type = result.FaultEvent
		}
	case wire.Acted:
		e.Type, e.Text = result.FaultEvent, actionText(wire.Action(r.Other), r.Value)
		if e.Thread < 0 {
			return e
		}
	case wire.Raced, wire.Earlier:
		other := n.blamed[0]
		if r.Kind == other.Kind {
			other = n.blamed[1]
		}
		e.Type, e.Text = result.ViolationEvent, n.accessText(r.Record, other)+": data race"
	case wire.Stopped:
		e.Type, e.Text = result.ViolationEvent, map[bool]string{true: "panics", false: "exits"}[n.Ending == wire.Panicked]
	case wire.Complained:
		e.Type, e.Text = result.ViolationEvent, "fails the test"
	default:
		if e.Text = n.stepText(r); r.forGood && n.goroutine(r.Goroutine).left != nil {
			e.Type = result.ParkedEvent
		} else if r.late {
			e.Text = "only now: " + e.Text
		}
		if r.outcome != nil && r.outcome.Stack[0] != 0 && n.at(r.outcome.Stack[0]).file == f.file {
			f = n.at(r.outcome.Stack[0])
		}
	}
	if position := n.position(t, f); position != nil {
		e.File, e.Line = position.File, position.Line
	}
	return e
}

func actionText(action wire.Action, argument int64) string {
	if action == wire.Lag || action == wire.Expire {
		return span(argument) + " passes while goroutines could run"
	}
	return map[wire.Action]string{
		wire.Collect: "the garbage collector runs", wire.Stall: "is stalled", wire.Kill: "is killed",
		wire.Cancel: "a context of the test is cancelled", wire.Mark: "the marker fires",
	}[action]
}

func (n *narrator) stepText(r *row) string {
	if left := n.goroutine(r.Goroutine).left; r.forGood && left != nil {
		return n.state(*left)
	}
	switch f := n.at(r.Stack[0]); {
	case n.keepsHouse(r):
		return "call " + cmp.Or(n.file(n.own(r.Stack)).Callee(n.own(r.Stack).line), n.declared(f))
	case r.plain():
		return n.accessText(r.Record, r.rival.Record)
	case r.inside() || r.Op == wire.Timer && n.file(f).Callee(f.line) != "":
		return "call " + cmp.Or(n.file(f).Callee(f.line), "the library") + n.waitText(r)
	case r.Op == wire.Select && r.outcome == nil && n.cases(f) != nil:
		return "select on " + strings.Join(n.cases(f), ", ") + " (waits)"
	}
	text := n.fill(cmp.Or(phrases[r.Op].step, "wait"), r.Record)
	switch o := r.outcome; {
	case r.child != wire.Nobody:
		text += " " + n.label(r.child)
	case o == nil:
	case r.Op == wire.Sleep:
		return text + " " + span(o.Value)
	case r.Op == wire.CompareAndSwap:
		text += map[bool]string{true: ": ok", false: ": failed"}[o.Value == 1]
	case r.Op <= wire.LastAtomic:
		text += " = " + n.valueText(o.Value)
	case o.Value == 0:
		text += " takes default"
	default:
		taken := wire.Record{Op: wire.Select, Address: o.Address, Stack: wire.Stack{cmp.Or(o.Stack[0], r.Stack[0])}}
		text = "select " + n.direction(n.at(taken.Stack[0])) + " " + cmp.Or(n.object(taken), "a channel")
	}
	return text + n.waitText(r)
}

// direction words what the case of a select on a line does.
func (n *narrator) direction(f frame) string {
	sends, receives := n.file(f).Operand(f.line, syntax.Use{Send: true}), n.file(f).Operand(f.line, syntax.Use{Receive: true})
	switch {
	case sends != "" && receives == "":
		return "sends on"
	case sends == "" && receives != "":
		return "receives from"
	}
	return "takes"
}

func (n *narrator) accessText(r, other wire.Record) string {
	return strings.TrimSpace(strings.TrimSuffix(phrases[r.Op].step, " $") + " " + n.memory(r, other))
}

// waitText says that a step had to wait, and for whom if that is one goroutine, which the trace has anyway.
func (n *narrator) waitText(r *row) string {
	switch known := slices.Contains(n.billing, r.waker) && r.Op != wire.GroupWait; {
	case known && r.waits:
		return " (waits for " + n.label(r.waker) + ")"
	case known:
		return " (from " + n.label(r.waker) + ")"
	case r.waits:
		return " (waits)"
	}
	return ""
}

// position returns where a frame is, and keeps the lines around it for the trace. It returns nil for no frame.
func (n *narrator) position(t *result.Trace, f frame) *result.Position {
	if f.file == "" {
		return nil
	}
	file := f.file
	if relative, err := filepath.Rel(n.dir, file); err == nil && filepath.IsLocal(relative) {
		file = filepath.ToSlash(relative)
	}
	t.Quote(file, n.file(f).Excerpt(f.line))
	return &result.Position{File: file, Line: f.line}
}
