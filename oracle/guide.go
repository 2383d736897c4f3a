package oracle

import "slices"

// favourite returns the call that the ledger recommends next, or none. Items come
// out as early and go in as late as they can. For an unbounded queue or stack of
// distinct values, with no peek and nothing pending, that never needs a retreat.
func (s *search) favourite() int {
	l := &s.ledger
	if s.by != byDeadline || l.discipline == untracked {
		return none
	}
	for _, i := range s.open {
		if c := &s.calls[i]; c.op.role == removes && !c.quiet && s.fits(i) {
			return i
		}
	}
	if s.urgent == none {
		return none
	}
	giver := s.urgent
	for range s.open {
		source := l.source[giver]
		if source == none || s.nodes[source].placed {
			break
		}
		giver = source
	}
	switch {
	case !l.items[giver].unique || !slices.Contains(s.open, giver) || l.discipline == anyOrder:
		return none
	case l.discipline == lastInFirstOut:
		return s.lowest(giver)
	}
	return s.foremost(giver)
}

// foremost returns the giver, or an open one that has to go before it: one whose
// value was seen before the giver's value could be gone.
func (s *search) foremost(giver int) int {
	// The values of an illegal history can chase each other in a circle.
	for range s.open {
		before := giver
		for _, i := range s.open {
			if it := &s.ledger.items[i]; it.unique && i != giver && it.firstEnd < s.ledger.stays(giver) {
				giver = i
			}
		}
		if giver == before {
			break
		}
	}
	return giver
}

// lowest returns the open push to make when this one is due. From now on, an
// unbroken chain of values keeps the stack above its present height. The value at
// the bottom of them must outlast them all, so it is the one popped last.
func (s *search) lowest(push int) int {
	l := &s.ledger
	lastDue := 0
	for _, i := range s.open {
		if due := s.nodes[i].due; l.items[i].unique && due != never {
			lastDue = max(lastDue, due)
		}
	}
	chainEnd := l.stays(push)
	for _, i := range l.byDue[l.items[push].place:] {
		if chainEnd > lastDue || s.nodes[i].due > chainEnd {
			break
		}
		if !s.nodes[i].placed {
			chainEnd = max(chainEnd, l.stays(i))
		}
	}
	for _, i := range s.open {
		if it := &l.items[i]; it.unique && s.nodes[i].due < chainEnd && it.takenEnd > l.items[push].takenEnd {
			push = i
		}
	}
	return push
}
