package testsearch

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// withBlame puts the finding's own records among the rows. Little that follows the last of them explains it.
func (n *narrator) withBlame(rows []*row) []*row {
	// One instance of a bug tells it all. A second shows by an object whose name is taken.
	n.blamed = slices.DeleteFunc(slices.Clone(n.blamed), func(r wire.Record) bool {
		return r.Kind == wire.Left && !slices.Contains(n.cast, r.Goroutine) && strings.Contains(n.object(r), "#")
	})
	var end *row
	for _, r := range n.blamed {
		if r.Kind == wire.Left {
			continue
		}
		at := len(rows)
		for at > 0 && rows[at-1].Step > r.Step {
			at--
		}
		blamed := &row{Record: r, child: wire.Nobody, waker: wire.Nobody, blame: true}
		// An access at which goroutines may switch is a row already.
		if at > 0 && rows[at-1].Step == r.Step && rows[at-1].Address == r.Address && r.Address != 0 &&
			(rows[at-1].Op == r.Op || max(rows[at-1].Op, r.Op) <= wire.LastAtomic) {
			blamed.Op, rows[at-1] = rows[at-1].Op, blamed
		} else {
			rows = slices.Insert(rows, at, blamed)
		}
		end = cmp.Or(end, blamed)
	}
	if end != nil {
		after := slices.Index(rows, end) + 1
		return append(rows[:after:after], n.tooLate(rows[:after], rows[after:])...)
	}
	// The wait itself may lie outside the steps that were traced.
	for _, id := range n.cast {
		left := n.goroutine(id).left
		traced := slices.ContainsFunc(rows, func(r *row) bool { return r.forGood && r.Goroutine == id })
		if left != nil && left.Flags&wire.Runnable == 0 && left.Stack[0] != 0 && !traced {
			parked := &row{Record: *left, child: wire.Nobody, waker: wire.Nobody, forGood: true}
			parked.Kind, parked.Step = wire.Stepped, left.Other
			rows = slices.Insert(rows, sort.Search(len(rows), func(i int) bool { return rows[i].Step > parked.Step }), parked)
		}
	}
	for _, r := range rows {
		r.blame = r.forGood && (slices.ContainsFunc(n.blamed, func(left wire.Record) bool { return left.Goroutine == r.Goroutine }) ||
			slices.Index(n.cast, r.Goroutine) > 0)
	}
	return rows
}

// tooLate picks, from the steps after a failed assertion, the first by which another goroutine
// changes what the test has just looked at. A test that does not wait for that step is the commonest flake.
func (n *narrator) tooLate(before, after []*row) []*row {
	const recent = 6
	failed, seen := before[len(before)-1], map[uint64]bool{}
	if failed.Kind != wire.Complained {
		return nil
	}
	looks := 0
	for _, r := range slices.Backward(before) {
		if r.Kind == wire.Stepped && r.Goroutine == failed.Goroutine && r.Op != wire.Pool && !r.inside() {
			if looks++; looks > recent || r.waits {
				break
			}
			seen[r.object()] = true
		}
	}
	for _, r := range after {
		// One that the test's own later steps let go on was not about to take it.
		if r.Goroutine != failed.Goroutine && r.changes() && r.object() != 0 && seen[r.object()] && n.wasReady(r.Goroutine, failed.Step) {
			r.late = true
			return []*row{r}
		}
	}
	return nil
}

// wasReady reports whether a goroutine could run at a step.
func (n *narrator) wasReady(id, step uint32) (ready bool) {
	for _, r := range n.records {
		if r.Goroutine == id && r.Step <= step && slices.Contains([]wire.Kind{wire.Started, wire.Woken, wire.Blocked, wire.Ended}, r.Kind) {
			ready = r.Kind == wire.Started || r.Kind == wire.Woken
		}
	}
	return ready
}
