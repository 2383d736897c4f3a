package oracle

import (
	"cmp"
	"slices"
	"sort"
)

const (
	// maxConflict is the most calls in a conflict.
	maxConflict = 8
	// maxPruned is the most calls that are tried, one by one, for leaving out.
	maxPruned = 96
)

func (k *checker) Conflict(history []Record) []int {
	if k.Check(history) != Illegal {
		return nil
	}
	// Each question below is one of many, and Unknown only keeps a call in.
	defer func(budget int) { k.budget = budget }(k.budget)
	k.budget /= 16
	p, culprit := k.firstIllegalPrefix(k.witness)
	if len(p.calls) <= maxPruned {
		p = k.prune(p, &culprit)
	}
	return closest(p.calls, &culprit)
}

// firstIllegalPrefix returns an illegal problem as it stood when it became
// illegal, and the call whose return made it so.
func (k *checker) firstIllegalPrefix(p problem) (problem, call) {
	returns := p.without((*call).optional).calls
	slices.SortStableFunc(returns, func(a, b call) int { return cmp.Compare(a.end, b.end) })
	prefix := func(i int) problem {
		part := p.until(returns[i].end)
		for j := range part.calls {
			if c := &part.calls[j]; c.optional() {
				c.result, c.quiet = Void(), c.op.role == reads
			}
		}
		return part
	}
	first := sort.Search(len(returns)-1, func(i int) bool { return k.solve(prefix(i)) == Illegal })
	return prefix(first), returns[first]
}

// prune leaves out the calls that have no part in the conflict.
func (k *checker) prune(p problem, culprit *call) problem {
	isCulprit := func(c *call) bool { return c.record == culprit.record }
	// The culprit must stay the one call that cannot be explained.
	try := func(drop func(*call) bool) {
		part := p.without(drop)
		if len(part.calls) < len(p.calls) && k.solve(part) == Illegal && k.solve(part.without(isCulprit)) == Legal {
			p = part
		}
	}
	separable := k.separable(p)
	for _, candidate := range p.calls {
		if isCulprit(&candidate) || culprit.sawValueOf(&candidate) {
			continue
		}
		if separable {
			if topic := k.rules.topic(&candidate); topic > 0 && topic != k.rules.topic(culprit) {
				try(func(c *call) bool { return k.rules.topic(c) == topic })
			}
		}
		if candidate.quiet || candidate.optional() {
			try(func(c *call) bool { return c.record == candidate.record })
		}
	}
	return p
}

func (c *call) sawValueOf(giver *call) bool {
	return c.result.hasValue && giver.op.Value && giver.args.Value == c.result.value
}

// closest returns the records of the calls that best explain the culprit, and then its own.
func closest(calls []call, culprit *call) []int {
	relevance := func(c *call) int {
		switch {
		case culprit.sawValueOf(c):
			return never
		case c.optional():
			return c.start
		}
		return c.end
	}
	slices.SortStableFunc(calls, func(a, b call) int { return cmp.Compare(relevance(&b), relevance(&a)) })
	var records []int
	for i := range calls {
		if calls[i].record != culprit.record && len(records) < maxConflict-1 {
			records = append(records, calls[i].record)
		}
	}
	slices.Sort(records)
	return append(records, culprit.record)
}
