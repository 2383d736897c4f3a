package oracle

import "slices"

// followHints reports whether the completed calls are legal in the order of their
// hints. Nearly every history ends here, so it allocates nothing and never searches.
func (k *checker) followHints(p problem) bool {
	k.sortByHint(p.calls)
	k.machine.reset(len(p.calls))
	for at := 0; at < len(k.order); at++ {
		e := k.machine.apply(&p.calls[k.order[at].call])
		if e == refused {
			if at = k.backdate(p.calls, at); at == none {
				return false
			}
		}
		k.order[at].changed = e == changed
	}
	return k.machine.rests(p.waiting)
}

// sortByHint sorts by insertion, because only calls that overlap can be out of order.
func (k *checker) sortByHint(calls []call) {
	order := slices.Grow(k.order[:0], len(calls))
	for i := range calls {
		if c := &calls[i]; !c.optional() {
			at := len(order)
			order = order[:at+1]
			for ; at > 0 && order[at-1].rank > c.hint; at-- {
				order[at] = order[at-1]
			}
			order[at] = move{call: i, rank: c.hint}
		}
	}
	k.order = order
}

// backdate rewinds to where a quiet call fits, and returns its new index in the
// order, or none. With no write to go by, such a call is usually hinted too late.
func (k *checker) backdate(calls []call, at int) int {
	c := &calls[k.order[at].call]
	for c.quiet && at > 0 && calls[k.order[at-1].call].end >= c.start {
		passed := k.order[at-1]
		k.order[at-1], k.order[at] = k.order[at], passed
		at--
		if !passed.changed {
			continue
		}
		k.machine.undo()
		switch k.machine.apply(c) {
		case unchanged:
			return at
		case changed:
			return none
		case refused:
		}
	}
	return none
}
