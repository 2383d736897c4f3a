package testsearch

import (
	"fmt"
	"slices"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// Who was meant to end a wait shows in a schedule in which it does end.

// contrasts are the strategies of the schedules that are tried. They follow from the failure
// alone, so that its replay says the same.
var contrasts = []wire.Strategy{wire.Serial, wire.Eager, wire.Lockstep, wire.Random, wire.POS, wire.PCT}

// waking is how a wait ended.
type waking struct {
	// step is the waker's, and function and started are what it runs and how it began.
	step, started wire.Record
	function      string
}

// contrast finds wakings for the waits of one failure.
type contrast struct {
	*search
	failed *outcome
	tried  []judgement
	// err is the first error, after which nothing runs.
	err error
}

// waking returns how a wait at the same place ends in another schedule, or nil.
func (c *contrast) waking(left wire.Record) *waking {
	for i := range contrasts {
		if i == len(c.tried) && c.err == nil {
			c.try(contrasts[i])
		}
		if c.err != nil {
			break
		}
		if w := c.tried[i].waking(left); w != nil {
			return w
		}
	}
	return nil
}

func (c *contrast) try(strategy wire.Strategy) {
	like := c.failed.Plan
	o, err := c.worker.once(schedule{number: c.failed.number, Plan: wire.Plan{
		Test: like.Test, Strategy: strategy, Entropy: like.Entropy, Length: c.failed.Steps, Hurry: like.Hurry,
		MaxCost: min(like.MaxCost, 4*c.failed.Cost+effort/64), Trace: true, TraceFrom: like.TraceFrom,
	}})
	if c.err = err; err == nil {
		var j judgement
		j, c.err = c.judge(o)
		c.tried = append(c.tried, j)
	}
}

// enders gives the operations that end each sort of wait.
var enders = map[wire.Op][]wire.Op{
	wire.Send: {wire.Receive, wire.Select}, wire.Receive: {wire.Send, wire.Close, wire.Select},
	wire.Select: {wire.Send, wire.Receive, wire.Close, wire.Select}, wire.CondWait: {wire.CondSignal}, wire.GroupWait: {wire.GroupDone},
}

// waking returns what ended the last wait at the place of another schedule's, if the test ended with none left there.
func (j judgement) waking(left wire.Record) *waking {
	same := func(r wire.Record) bool { return r.Op == left.Op && r.Stack[0] == left.Stack[0] }
	if j.Ending != wire.Finished || slices.ContainsFunc(j.of(wire.Left), same) {
		return nil
	}
	n := newNarrator(j, finding{}, nil)
	rows := n.steps()
	for at, wait := range slices.Backward(rows) {
		if wait.Kind != wire.Stepped || !same(wait.Record) || wait.object() == 0 {
			continue
		}
		// The waker's step may come at any time before the goroutine's next.
		if next := slices.IndexFunc(rows[at+1:], func(r *row) bool { return r.Goroutine == wait.Goroutine }); next >= 0 {
			rows = rows[:at+1+next]
		}
		for _, r := range slices.Backward(rows) {
			ends := func(use wire.Record) bool {
				return use.Address == wait.object() && slices.Contains(enders[left.Op], use.Op)
			}
			if r.Goroutine != wait.Goroutine && (wait.waker == wire.Nobody || wait.waker == r.Goroutine) && slices.ContainsFunc(r.uses(), ends) {
				step := r.Record
				if r.outcome != nil && r.outcome.Stack[0] != 0 {
					step.Stack[0] = r.outcome.Stack[0]
				}
				return &waking{step, n.goroutine(r.Goroutine).started, n.function(r.Goroutine)}
			}
		}
		break
	}
	return nil
}

// meantWaker says who ends a wait in other schedules and what has become of that goroutine in this one, or returns "".
func (n *narrator) meantWaker(left wire.Record) string {
	if enders[left.Op] == nil || left.Flags&wire.Inside != 0 || n.kind == result.Timing {
		return ""
	}
	w := n.contrast.waking(left)
	if w == nil {
		return ""
	}
	var kin []uint32
	for _, r := range n.of(wire.Started) {
		if r.Value == w.started.Value && r.Flags&wire.Tester == w.started.Flags&wire.Tester && r.Goroutine != left.Goroutine {
			kin = append(kin, r.Goroutine)
		}
	}
	if last, ok := n.counterpart(left); ok && slices.Contains(kin, last.Goroutine) {
		kin = []uint32{last.Goroutine}
	}
	who, here := w.function, ""
	switch {
	case len(kin) == 0:
		here = ", but here it is never started"
	case len(kin) > 1:
		who = "one that runs " + who
	case slices.Contains(n.chain, kin[0]):
		who = n.label(kin[0])
	default:
		who, here = n.who(kin[0]), ", but here it "+n.fate(kin[0])
	}
	return fmt.Sprintf("in other schedules %s ends that wait at %s%s", who, n.own(w.step.Stack).short(), here)
}
