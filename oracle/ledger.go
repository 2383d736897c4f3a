package oracle

import (
	"cmp"
	"math"
	"slices"
)

// ledger follows each value that only one call puts in. When that value is seen
// later says where the call belongs, long before the machine could object.
type ledger struct {
	discipline discipline
	// items has an entry for every call, which is used if the call gives a value.
	items []item
	// giver maps a value to the call that gives it, or to none if several do.
	giver map[int]int
	// source holds, for each call, the giver of the value that it saw, or none.
	source []int
	// byDue lists the givers of a stack in the order in which they are due.
	byDue []int
	// spares holds the starts of the pending removals. They alone can take an
	// orphan: an item that no completed call took.
	spares []int
	// orphans and spent count the orphans and the spares that have been placed.
	orphans, spent int
}

// item is the life of one value.
type item struct {
	unique bool
	// watchers counts the unplaced calls that saw the value.
	watchers int
	// The value must be visible by firstEnd and still there at lastStart. If a
	// completed call took it, it is gone by takenEnd.
	firstEnd, lastStart, takenEnd int
	// place is the giver's index in byDue.
	place int
	// heir is the call that saw the value as it replaced it with its own, or none.
	heir int
}

// open reads the calls, and brings givers' deadlines forward to their values' first use.
func (l *ledger) open(calls []call, nodes []node, d discipline) {
	if l.discipline = d; d == untracked {
		return
	}
	l.items, l.source = resized(l.items, len(calls)), resized(l.source, len(calls))
	l.giver, l.spares, l.orphans, l.spent = emptied(l.giver), l.spares[:0], 0, 0
	for i := range calls {
		l.noteGiver(i, &calls[i])
	}
	for i := range calls {
		l.noteWatcher(i, &calls[i])
	}
	l.byDue = l.byDue[:0]
	for i := range calls {
		if it := &l.items[i]; it.unique {
			nodes[i].due = min(nodes[i].due, it.firstEnd)
			if d == lastInFirstOut {
				l.byDue = append(l.byDue, i)
			}
		}
	}
	for i := range calls {
		if d == overwritten && l.items[i].unique && l.source[i] == none {
			l.joinHeirs(i, nodes)
			if calls[i].result == Value(0) {
				l.items[i].firstEnd = math.MinInt // it replaced the initial value
			}
		}
	}
	slices.SortFunc(l.byDue, func(a, b int) int { return cmp.Compare(nodes[a].due, nodes[b].due) })
	for place, i := range l.byDue {
		l.items[i].place = place
	}
}

// joinHeirs treats a write and the unbroken line of swaps after it as one value.
func (l *ledger) joinHeirs(write int, nodes []node) {
	first := &l.items[write]
	for i := first.heir; i != none; i = l.items[i].heir {
		nodes[write].due = min(nodes[write].due, nodes[i].due)
		first.lastStart = max(first.lastStart, l.items[i].lastStart)
		l.items[i].firstEnd = never
	}
	first.firstEnd = nodes[write].due
}

func (l *ledger) noteGiver(i int, c *call) {
	if c.spare() {
		l.spares = append(l.spares, c.start)
	}
	if c.args.Value <= 0 || c.quiet {
		return
	}
	if other, repeated := l.giver[c.args.Value]; repeated {
		if other != none {
			l.items[other].unique = false
		}
		l.giver[c.args.Value] = none
		return
	}
	l.giver[c.args.Value] = i
	l.items[i] = item{unique: true, firstEnd: never, lastStart: c.start, takenEnd: never, heir: none}
}

func (l *ledger) noteWatcher(i int, c *call) {
	l.source[i] = none
	giver, given := l.giver[c.result.value]
	if !given || giver == none || giver == i || c.result.Failed() || c.optional() {
		return
	}
	l.source[i] = giver
	it := &l.items[giver]
	it.watchers++
	it.firstEnd, it.lastStart = min(it.firstEnd, c.end), max(it.lastStart, c.start)
	if c.op.role == removes {
		it.takenEnd = c.end
	}
	if l.items[i].unique {
		it.heir = i
	}
}

// awaited reports whether an unplaced call other than this one saw the value.
func (l *ledger) awaited(value, except int) bool {
	if value <= 0 {
		return false
	}
	giver, given := l.giver[value]
	if !given || giver == none {
		return false
	}
	if l.source[except] == giver {
		return l.items[giver].watchers > 1
	}
	return l.items[giver].watchers > 0
}

// count records that a call was placed (1) or taken back (-1).
func (l *ledger) count(i int, c *call, delta int) {
	if giver := l.source[i]; giver != none {
		l.items[giver].watchers -= delta
	}
	if it := &l.items[i]; c.op.role == inserts && !c.quiet && (!it.unique || it.takenEnd == never) {
		l.orphans += delta
	}
	if c.spare() {
		l.spent += delta
	}
}

func (c *call) spare() bool { return c.op.role == removes && c.optional() }

// forbids reports whether a call that has just discarded a value robbed another.
func (l *ledger) forbids(i int, c *call, lost int) bool {
	return c.spare() && l.spent >= l.orphans || l.awaited(lost, i)
}

// stays returns the earliest moment at which the value could be gone again if it went in now.
func (l *ledger) stays(giver int) int {
	it, spare := &l.items[giver], l.spent
	if l.discipline == firstInFirstOut {
		spare = l.orphans
	}
	switch {
	case it.takenEnd != never || l.discipline == overwritten:
		return it.lastStart
	case spare < len(l.spares):
		return max(it.lastStart, l.spares[spare])
	}
	return never
}
