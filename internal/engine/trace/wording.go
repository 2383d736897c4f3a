package trace

import (
	"cmp"
	"path"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/engine/sched"
)

// sentence words a step, such as "CAS n0.next nil→n1  ok".
func (r *Recorder) sentence(e *entry) string {
	kind, o, target := e.point.kind, e.outcome, r.target(e)
	text := words(kind.String(), target)
	if o == nil {
		return text
	}
	switch {
	case o.Text != "" && kind == sched.Other:
		text = strings.TrimPrefix(target+"."+o.Text, ".")
	case kind == sched.Select:
		text = r.selection(e.point.position, o)
	case o.Text != "":
		text = words(text, o.Text)
	case kind == sched.Allocate || o.New == nil && !writes(kind) && kind != sched.Load && kind != sched.Read:
	case kind == sched.CAS || kind == sched.WeakCAS || kind == sched.Swap || kind == sched.Add:
		text += " " + r.atlas.Format(o.Old) + "→" + r.atlas.Format(o.New)
	case kind == sched.Send:
		text += " ← " + r.atlas.Format(o.New)
	default:
		text += " = " + r.atlas.Format(o.New)
	}
	if o.Failed {
		return text + "  failed"
	}
	if kind.CanFail() {
		return text + "  ok"
	}
	return text
}

// selection words a select by its channels, where the source shows them all.
func (r *Recorder) selection(p sched.Position, o *sched.Outcome) string {
	channels := r.source(p).Cases(p.Line)
	switch {
	case o.Case > 0 && o.Cases == len(channels):
		return "select takes " + channels[o.Case-1]
	case o.Case > 0:
		return "select takes case " + strconv.Itoa(o.Case)
	case channels != nil:
		return words("select on "+strings.Join(channels, ", "), o.Text)
	}
	return words("select", o.Text)
}

// target names what a step works on.
func (r *Recorder) target(e *entry) string {
	p := e.point
	var value any
	if e.outcome != nil {
		value = e.outcome.New
	}
	switch {
	case p.kind == sched.Allocate && value != nil:
		return r.atlas.Format(value)
	case p.addr == nil:
		return ""
	case p.kind == sched.Retire || p.kind == sched.Free || p.kind == sched.KeepAlive:
		return r.object(p.addr)
	}
	return r.asWritten(&p.point, r.place(p.addr, value))
}

// noun words a step to follow "T1's", such as "write of items[0]".
func (r *Recorder) noun(e *entry) string {
	kind, link := e.point.kind.String(), " of "
	switch e.point.kind {
	case sched.Allocate:
		kind = "allocation"
	case sched.Retire:
		kind = "retirement"
	case sched.Store, sched.Add:
		link = " to "
	case sched.CAS, sched.WeakCAS, sched.Wait, sched.Send, sched.Receive, sched.Other:
		link = " on "
	default:
	}
	if target := r.target(e); target != "" {
		return kind + link + target
	}
	return kind
}

const heldBy = ", held by "

// Wait words what a parked thread waits for, and where.
func (r *Recorder) Wait(t *sched.Thread) string {
	wait, holder, _ := strings.Cut(r.waiting(t), heldBy)
	return strings.TrimSuffix(wait+at(stoppedAt(t).position)+heldBy+holder, heldBy)
}

// waiting words what a parked thread waits for.
func (r *Recorder) waiting(t *sched.Thread) string {
	p := &stoppedAt(t).point
	var text, place string
	if t.Addr != nil {
		place = r.asWritten(p, r.Place(t.Addr))
	}
	switch t.Kind {
	case sched.Lock:
		text = "waits for " + cmp.Or(place, "a lock")
	case sched.Send:
		text = "waits to send on " + cmp.Or(place, "a nil channel")
	case sched.Receive:
		text = "waits to receive from " + cmp.Or(place, "a nil channel")
	case sched.Select:
		text = strings.TrimSuffix("waits in a select on "+strings.Join(r.source(p.position).Cases(p.position.Line), ", "), " on ")
	case sched.Sleep:
		text = "sleeps"
	default:
		text = "waits on " + cmp.Or(place, "another thread")
	}
	if gate, ok := t.Gate.(sched.Holder); ok && gate.Holder() != nil {
		text += heldBy + r.holder(t, gate.Holder())
	}
	return text
}

func (r *Recorder) holder(waiter, holder *sched.Thread) string {
	name := r.name(holder.ID)
	switch {
	case holder == waiter:
		return "itself"
	case holder.State == sched.Dead:
		return "dead " + name
	case holder.State == sched.Done:
		return "finished " + name
	case holder.Held():
		return "stopped " + name
	}
	return name
}

func (r *Recorder) violation(v *sched.Violation) string {
	switch v.Cause {
	case sched.UseAfterFree:
		return "use after free of " + r.object(v.Addr)
	case sched.DoubleFree:
		return "double free of " + r.object(v.Addr)
	case sched.DataRace:
		// One of the two may be of a whole struct.
		if earlier := r.recall(v.Events[0]); earlier != nil && uintptr(earlier.point.addr) > uintptr(v.Addr) {
			return "data race on " + r.Place(earlier.point.addr)
		}
		return "data race on " + r.Place(v.Addr)
	case sched.Panicked:
		return "panic: " + v.Text
	case sched.TooManyThreads:
		return "too many threads"
	default:
		return "not controlled: " + v.Text
	}
}

func words(first, second string) string { return strings.TrimSpace(first + " " + second) }

func at(p sched.Position) string {
	if p.File == "" {
		return ""
	}
	return " at " + path.Base(p.File) + ":" + strconv.Itoa(p.Line)
}
