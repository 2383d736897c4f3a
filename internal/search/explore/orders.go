package explore

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/search/strategy"
	"github.com/chaos/chaos/oracle"
)

const (
	// maxOrderedCalls is the most calls of the threads whose starts and ends fit in a set of 64.
	maxOrderedCalls = 32
	// maxOrders limits the orders of one schedule, and maxPatterns the schedules that are remembered.
	maxOrders, maxPatterns = 1 << 14, 1 << 20
)

// orders judges the histories of all the schedules that are equivalent to one, without
// running them. They have its answers, and any order of starts and ends that its steps allow.
type orders struct {
	checker oracle.Checker
	// legal holds a hash of each pattern that has been judged. Few differ.
	legal map[uint64]bool

	history []oracle.Record
	// events lists the starts and ends of the threads' calls.
	events []callEvent
	// left is how many more orders may be tried.
	left int
}

type callEvent struct {
	record, step int
	ends         bool
	// after has a bit for each event that must come first.
	after uint64
}

// allLegal reports false if some order is illegal, or if it cannot tell.
func (o *orders) allLegal(history []oracle.Record, tree *strategy.Exhaustive) bool {
	if tree.Adrift() {
		return false
	}
	pattern := o.list(history, tree)
	if len(o.events) > 2*maxOrderedCalls {
		return false
	}
	if len(o.events) == 0 || o.legal[pattern] {
		return true
	}
	// The events move among their own moments, between thread 0's setup and its drain.
	o.history, o.left = append(o.history[:0], history...), maxOrders
	if !o.extend(0, history[o.events[0].record].Start) {
		return false
	}
	if len(o.legal) < maxPatterns {
		o.legal[pattern] = true
	}
	return true
}

// list fills events, and returns a hash of them and of all answers.
func (o *orders) list(history []oracle.Record, tree *strategy.Exhaustive) (pattern uint64) {
	o.events = o.events[:0]
	for i := range history {
		r := &history[i]
		pattern = rng.Mix(pattern, uint64(r.Thread)<<32+uint64(r.Result.Value())<<2+uint64(atom.FlagOf(r.Result.Failed()))<<1+uint64(atom.FlagOf(r.Pending)))
		if r.Thread == 0 {
			continue
		}
		if o.events = append(o.events, callEvent{record: i, step: tree.StepAt(r.Start)}); !r.Pending {
			o.events = append(o.events, callEvent{record: i, step: tree.StepAt(r.End), ends: true})
		}
	}
	for i := range o.events {
		e := &o.events[i]
		for j, other := range o.events {
			if (other.step != e.step || j < i) && tree.Precedes(other.step, e.step) {
				e.after |= 1 << j
			}
		}
		pattern = rng.Mix(pattern, e.after)
	}
	return pattern
}

// extend tries each way to go on from the events that are placed. A call ends as soon as
// it can, since a later end would only excuse more.
func (o *orders) extend(placed uint64, moment int) bool {
	if placed == 1<<len(o.events)-1 {
		o.left--
		return o.left > 0 && o.checker.Check(o.history) == oracle.Legal
	}
	free := func(i int) bool { return placed&(1<<i) == 0 && o.events[i].after&^placed == 0 }
	for i, e := range o.events {
		if e.ends && free(i) {
			o.history[e.record].End = moment
			return o.extend(placed|1<<i, moment+1)
		}
	}
	for i, e := range o.events {
		if free(i) {
			if o.history[e.record].Start, o.history[e.record].Hint = moment, moment; !o.extend(placed|1<<i, moment+1) {
				return false
			}
		}
	}
	return true
}

// newOrders returns nil unless the order of calls and returns matters only once a schedule has
// ended. Whether a call may wait, or fail spuriously, is asked on the way, and
// only runs can judge a type that is its own specification.
func (x *exhaustion) newOrders(a *attempt) *orders {
	s := x.Subject
	waits := slices.ContainsFunc(s.Ops, func(op workload.Op) bool { return op.Signature.Waits })
	if s.Model == nil || s.Model.IsItself() || s.Ordered || s.Spurious || waits || x.ordered || x.plain || x.Settings.Preemptions != nil || a.Program.Len()-len(a.Program.Calls[0]) > maxOrderedCalls {
		return nil
	}
	return &orders{checker: s.Model.NewChecker(), legal: map[uint64]bool{}}
}
