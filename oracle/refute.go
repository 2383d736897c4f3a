package oracle

import "slices"

// maxSuspects is the most topics in a part that is put to porcupine.
const maxSuspects = 32

// impasse is where a search got stuck.
type impasse struct {
	depth int
	// call is the one that was due, or none if only the waiting calls objected.
	call int
	// held is the machine's content, and recent lists the last calls placed.
	held   []int
	recent []move
}

func (s *search) noteImpasse() {
	if s.by == byDeadline && len(s.path) > s.impasse.depth {
		s.impasse = impasse{
			depth: len(s.path), call: s.urgent, held: s.machine.save().values,
			recent: slices.Clone(s.path[max(0, len(s.path)-2*maxSuspects):]),
		}
	}
}

// refute reports whether porcupine rejects a small part of the problem around
// the impasse. Each part is legal if the whole is, which may be far beyond it.
func (k *checker) refute(p problem, at impasse) bool {
	illegal := func(part problem) bool { return k.consult(part, k.budget/4) == Illegal }
	culprit := none
	if at.call != none {
		culprit = p.calls[at.call].record
	}
	bystander := func(c *call) bool { return c.quiet && c.record != culprit }
	if len(p.calls) > 0 && k.separable(p) {
		// The last call is kept because it ends the drain.
		last := p.calls[len(p.calls)-1].record
		core := p.without(func(c *call) bool { return bystander(c) && c.record != last && k.rules.topic(c) == everyTopic })
		suspects := k.suspects(p, at)
		for n := 1; n <= maxSuspects && n/2 <= len(suspects); n *= 2 {
			topics := suspects[:min(n, len(suspects))]
			if illegal(k.about(core, topics)) || n == 1 && illegal(k.about(core, append(k.orphans(p), topics...))) {
				return true
			}
		}
	}
	if at.call == none {
		return false
	}
	prefix := p.until(p.calls[at.call].end)
	return illegal(prefix.without(bystander)) ||
		illegal(prefix.without(func(c *call) bool { return c.quiet && c.optional() }))
}

func (k *checker) separable(p problem) bool {
	return k.rules.topic != nil &&
		!slices.ContainsFunc(p.calls, func(c call) bool { return k.rules.topic(&c) == unknownTopic })
}

// orphans lists the first values that went in and never came out. A pending
// removal can explain any one of them, so a loss shows only with one to spare.
func (k *checker) orphans(p problem) (topics []int) {
	taken, spares := map[int]bool{}, 0
	for i := range p.calls {
		if c := &p.calls[i]; c.spare() {
			spares++
		} else if c.op.role == removes {
			taken[k.rules.topic(c)] = true
		}
	}
	for i := range p.calls {
		c := &p.calls[i]
		if topic := k.rules.topic(c); topic > 0 && c.op.role == inserts && !c.optional() && !taken[topic] {
			topics = append(topics, topic)
		}
	}
	return topics[:min(len(topics), spares+1)]
}

// suspects lists the topics nearest to an impasse, nearest first.
func (k *checker) suspects(p problem, at impasse) []int {
	var topics []int
	add := func(topic int) {
		if topic > 0 && !slices.Contains(topics, topic) {
			topics = append(topics, topic)
		}
	}
	if at.call != none {
		add(k.rules.topic(&p.calls[at.call]))
	}
	for i := range 2 * maxSuspects {
		if i < len(at.held) {
			add(at.held[i])
			add(at.held[len(at.held)-1-i])
		}
		if i < len(at.recent) {
			add(k.rules.topic(&p.calls[at.recent[len(at.recent)-1-i].call]))
		}
	}
	return topics
}

// about returns the part of a separable problem that concerns some topics.
func (k *checker) about(p problem, topics []int) problem {
	part := p.without(func(c *call) bool {
		topic := k.rules.topic(c)
		return topic != everyTopic && !slices.Contains(topics, topic)
	})
	part.waiting = slices.DeleteFunc(slices.Clone(p.waiting), func(c call) bool { return k.rules.topic(&c) != everyTopic })
	return part
}

// without returns a copy of the problem that lacks some calls.
func (p problem) without(drop func(*call) bool) problem {
	part := problem{waiting: p.waiting}
	for i := range p.calls {
		if !drop(&p.calls[i]) {
			part.calls = append(part.calls, p.calls[i])
		}
	}
	return part
}

// until returns a copy of the problem up to a moment. A call that ends later
// need not count, but if it does, it still has its result.
func (p problem) until(moment int) problem {
	calls := p.without(func(c *call) bool { return c.start > moment }).calls
	for i := range calls {
		if calls[i].end > moment {
			calls[i].end = never
		}
	}
	return problem{calls: calls}
}
