package trace

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
)

const (
	// maxKeys is how many key steps are kept wherever they happen.
	maxKeys = 32
	// A line that one call passes more than rareLaps times is a loop's routine.
	rareLaps = 2
)

// markKeys finds the steps by which threads get in each other's way: those outside loops that change a
// variable which another thread uses, and the read that such a change makes stale while its call goes on.
func markKeys(entries []*entry) {
	type line struct {
		call, thread int
		position     sched.Position
		kind         sched.Kind
	}
	type use struct {
		cell   *cell
		thread int
	}
	steps := slices.DeleteFunc(slices.Clone(entries), func(e *entry) bool {
		return e.typ != result.StepEvent || e.thread == 0 || e.point.cell == nil
	})
	laps, users, lastOfCall := map[line]int{}, map[*cell][]int{}, map[int]int{}
	for _, e := range steps {
		laps[line{e.call, e.thread, e.point.position, e.point.kind}]++
		if lastOfCall[e.call] = e.event; !slices.Contains(users[e.point.cell], e.thread) {
			users[e.point.cell] = append(users[e.point.cell], e.thread)
		}
	}
	var keys []*entry
	reads := map[use]*entry{}
	for _, e := range steps {
		c := e.point.cell
		switch kind := e.point.kind; {
		case kind == sched.Load || kind == sched.Read:
			reads[use{c, e.thread}] = e
		case writes(kind) && kind != sched.Unlock && len(users[c]) > 1 && laps[line{e.call, e.thread, e.point.position, kind}] <= rareLaps:
			for _, other := range users[c] {
				if read := reads[use{c, other}]; other != e.thread && read != nil && lastOfCall[read.call] > e.event {
					keys = append(keys, read)
				}
			}
			keys = append(keys, e)
		}
	}
	// A step means little without the answer that its call gave.
	calls := map[int]bool{}
	for _, e := range keys[max(len(keys)-maxKeys, 0):] {
		e.key, calls[e.call] = true, true
	}
	for _, e := range entries {
		e.key = e.key || e.typ == result.ReturnEvent && calls[e.call]
	}
}
