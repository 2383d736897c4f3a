package oracle

import (
	"cmp"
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
	// spares holds the starts of the pending removals. They alone can take an item
	// that no completed call took, and spent counts those already spoken for.
	spares []int
	spent  int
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
}

// open reads the calls, and brings givers' deadlines forward to their values' first use.
func (l *ledger) open(calls []call, nodes []node, d discipline) {
	if l.discipline = d; d == untracked {
		return
	}
	l.items, l.source = resized(l.items, len(calls)), resized(l.source, len(calls))
	l.giver, l.spares, l.spent = emptied(l.giver), l.spares[:0], 0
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
			if d == overwritten {
				it.firstEnd = nodes[i].due
			}
			if d == lastInFirstOut {
				l.byDue = append(l.byDue, i)
			}
		}
	}
	slices.SortFunc(l.byDue, func(a, b int) int { return cmp.Compare(nodes[a].due, nodes[b].due) })
	for place, i := range l.byDue {
		l.items[i].place = place
	}
}

func (l *ledger) noteGiver(i int, c *call) {
	if c.op.role == removes && c.optional() {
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
	l.items[i] = item{unique: true, firstEnd: never, lastStart: c.start, takenEnd: never}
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
	// A queue's items leave in the order they came, so each books its spare on entry.
	spends := c.op.role == removes && c.optional()
	if l.discipline == firstInFirstOut {
		spends = l.items[i].unique && l.items[i].takenEnd == never
	}
	if spends {
		l.spent += delta
	}
}

// stays returns the earliest moment at which the value could be gone again if it went in now.
func (l *ledger) stays(giver int) int {
	it := &l.items[giver]
	switch {
	case it.takenEnd != never || l.discipline == overwritten:
		return it.lastStart
	case l.spent < len(l.spares):
		return max(it.lastStart, l.spares[l.spent])
	}
	return never
}
