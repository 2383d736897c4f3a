package testsearch

import (
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// row is one line of a trace, before it is put into words.
type row struct {
	wire.Record
	// outcome is the step's Resulted record, and child the goroutine that it started, if any.
	outcome *wire.Record
	child   uint32
	// waits says that the goroutine blocked there, and forGood that it never went on.
	waits, forGood bool
	// waker is the goroutine that ended the wait, and rival another's plain access to the same memory.
	waker uint32
	rival *row
	// touched holds what the library did within the step, and informant is another goroutine's call of it whose change the step saw.
	touched   []wire.Record
	informant *row
	// sleeper is the goroutine that a timer woke or started, and woken lists those that a step woke.
	sleeper uint32
	woken   []uint32
	// late says that the step came after the failure, which it might have prevented.
	late bool
	// overtaken says that others ran between the goroutine's step before and this one, though it could have gone on.
	overtaken bool
	blame     bool
	weight    int
}

// rows lists, in order, all that a trace could show.
func (n *narrator) rows() []*row { return n.withBlame(informed(n.withoutNoise(n.steps()))) }

// steps puts together the records of each step.
func (n *narrator) steps() (rows []*row) {
	latest, timers := map[uint32]*row{}, map[uint32]*row{}
	add := func(r wire.Record) *row {
		rows = append(rows, &row{Record: r, child: wire.Nobody, waker: wire.Nobody, sleeper: wire.Nobody})
		return rows[len(rows)-1]
	}
	for i, r := range n.records {
		before := latest[r.Goroutine]
		if i > 0 && n.records[i-1].Kind == wire.Fired && n.records[i-1].Stack[0] != 0 && (r.Kind == wire.Woken || r.Kind == wire.Started) {
			rows[len(rows)-1].sleeper, timers[r.Goroutine] = r.Goroutine, rows[len(rows)-1]
		} else if r.Kind == wire.Woken && i > 0 {
			// The deadline of a context wakes through a goroutine that takes no step of the user's.
			if waker := n.records[i-1].Goroutine; timers[waker] != nil && latest[waker] == nil {
				timers[waker].sleeper = r.Goroutine
			}
		}
		switch inside := r.Flags&wire.Inside != 0; {
		case r.Kind == wire.Stepped && r.Stack[0] == 0:
		case before != nil && (r.Kind == wire.Touched || r.Kind == wire.Stepped && inside && before.Stack == r.Stack && before == rows[len(rows)-1]):
			before.touched = append(before.touched, r)
		case r.Kind == wire.Stepped && r.Op == wire.Go && before != nil && before.Op == wire.GroupAdd && before.Stack == r.Stack:
			// WaitGroup.Go is one line.
			before.Op = wire.Go
		case r.Kind == wire.Stepped:
			overtaken := before != nil && !before.waits && rows[len(rows)-1].Goroutine != r.Goroutine
			latest[r.Goroutine] = add(r)
			latest[r.Goroutine].overtaken = overtaken
		case r.Kind == wire.Resulted && before != nil && before.outcome == nil && before.Op == wire.Select && before.waits:
			// A select that has waited takes its case only now.
			taken := add(before.Record)
			taken.Step, taken.outcome, taken.waker = r.Step, &n.records[i], before.waker
			latest[r.Goroutine] = taken
		case r.Kind == wire.Resulted && before != nil && before.outcome == nil:
			before.outcome = &n.records[i]
		case r.Kind == wire.Started && latest[r.Other] != nil && latest[r.Other].Op == wire.Go && latest[r.Other].child == wire.Nobody:
			latest[r.Other].child = r.Goroutine
		case r.Kind == wire.Blocked && before != nil && before.Stack[0] == r.Stack[0]:
			before.waits, before.forGood = true, true
		case r.Kind == wire.Woken && before != nil:
			if before.forGood {
				before.forGood, before.waker = false, r.Other
			}
			if waker := latest[r.Other]; waker != nil {
				waker.woken = append(waker.woken, r.Goroutine)
			}
		case r.Kind == wire.Fired && r.Stack[0] != 0, r.Kind == wire.Acted:
			add(r)
		}
	}
	return rows
}

// informed links each step to the call of the library, on another goroutine, whose change it has seen.
func informed(rows []*row) []*row {
	changer := map[uint64]*row{}
	for _, r := range rows {
		for _, use := range r.uses() {
			switch other := changer[use.Address]; use.Op {
			case wire.Load, wire.MapRead, wire.Receive, wire.Select, wire.Poll:
				if other != nil && other.inside() && other.Goroutine != r.Goroutine {
					r.informant = other
				}
			case wire.Store, wire.Swap, wire.CompareAndSwap, wire.MapWrite, wire.Send, wire.Close:
				changer[use.Address] = r
			default:
			}
		}
	}
	return rows
}

// uses lists the operations of a step, the library's included.
func (r *row) uses() []wire.Record {
	if r.Kind != wire.Stepped {
		return nil
	}
	return slices.DeleteFunc(append([]wire.Record{{Op: r.Op, Address: r.object()}}, r.touched...), func(use wire.Record) bool { return use.Address == 0 })
}

// withoutNoise drops the plain accesses that conflict with no other goroutine's, the calls of a context's
// Done, and the steps inside the library that a neighbour on the same line stands for.
func (n *narrator) withoutNoise(rows []*row) (kept []*row) {
	latest, stops := map[uint64]*row{}, n.of(wire.Stopped)
	for _, r := range rows {
		if !r.plain() {
			continue
		}
		if other := latest[r.Address]; other != nil && other.Goroutine != r.Goroutine && (r.changes() || other.changes()) {
			r.rival, other.rival = other, r
		}
		latest[r.Address] = r
	}
	sameLine := func(a wire.Record, b *row) bool {
		return a.Goroutine == b.Goroutine && n.at(a.Stack[0]) == n.at(b.Stack[0])
	}
	for i, r := range rows {
		switch {
		case r.plain() && r.rival == nil:
		case r.inside() && !r.waits && strings.HasSuffix(n.file(n.at(r.Stack[0])).Callee(n.at(r.Stack[0]).line), ".Done"):
		case r.inside() && !r.forGood && slices.ContainsFunc(stops, func(stop wire.Record) bool { return sameLine(stop, r) }):
		case len(kept) > 0 && n.sameCall(kept[len(kept)-1], r) && !r.overtaken:
		case r.inside() && !r.waits && (len(kept) > 0 && sameLine(kept[len(kept)-1].Record, r) || i+1 < len(rows) && sameLine(rows[i+1].Record, r)):
		default:
			kept = append(kept, r)
		}
	}
	return kept
}

// keepsHouse reports whether a row is a dependency's use of its own lock, which stands for no more than the call of it.
func (n *narrator) keepsHouse(r *row) bool {
	return r.Kind == wire.Stepped && r.locks() && !r.waits && n.at(r.Stack[0]).inDependency() && !n.own(r.Stack).inDependency()
}

func (n *narrator) sameCall(a, b *row) bool {
	return a.Goroutine == b.Goroutine && n.keepsHouse(a) && n.keepsHouse(b) && n.own(a.Stack) == n.own(b.Stack)
}

func (r *row) locks() bool { return r.Op >= wire.Lock && r.Op <= wire.RUnlock }

func (r *row) plain() bool {
	return r.Kind == wire.Stepped && (r.Op == wire.Read || r.Op == wire.Write)
}

// inside reports whether the row is a step of the library's that has no words of its own.
func (r *row) inside() bool {
	return r.Kind == wire.Stepped && r.Flags&wire.Inside != 0 && r.Op < wire.File
}

func (r *row) object() uint64 {
	if r.outcome != nil && r.outcome.Address != 0 {
		return r.outcome.Address
	}
	return r.Address
}

func (r *row) changes() bool {
	return r.Kind == wire.Stepped && !slices.Contains([]wire.Op{wire.Load, wire.MapRead, wire.Len, wire.Read, wire.RLock, wire.RUnlock}, r.Op)
}
