package result

import "cmp"

// Add counts more calls of the same operation. The order of adding does not matter.
func (o *Operation) Add(more *Operation) {
	o.Calls += more.Calls
	o.Steps += more.Steps
	o.Longest = max(o.Longest, more.Longest)
	o.Cost(more.Worst, more.Bound)
	for bits, calls := range more.Histogram {
		o.Count(bits, calls)
	}
}

// Cost keeps the worst cost of a call, and the bound that was applied to that call.
func (o *Operation) Cost(cost, bound int) {
	if cost > o.Worst || cost == o.Worst && bound > o.Bound {
		o.Worst, o.Bound = cost, bound
	}
}

// Count adds calls to the histogram.
func (o *Operation) Count(bits int, calls int64) {
	for len(o.Histogram) <= bits {
		o.Histogram = append(o.Histogram, 0)
	}
	o.Histogram[bits] += calls
}

// Add counts more coverage of the same failpoint.
func (f *Failpoint) Add(more *Failpoint) {
	if f.Hits == 0 {
		f.Kind, f.File, f.Line = more.Kind, more.File, more.Line
	}
	f.Hits += more.Hits
	f.Won += more.Won
	f.Lost += more.Lost
	f.Kills += more.Kills
	f.Stalls += more.Stalls
}

// WorstGarbage combines two figures, of which either may be nil. It changes neither.
func WorstGarbage(a, b *Garbage) *Garbage {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	worst := *a
	if b.Peak > a.Peak {
		worst = *b
	}
	worst.Left, worst.Bound = max(a.Left, b.Left), max(a.Bound, b.Bound)
	return &worst
}

// WorstPenalties returns the penalties of the schedule that cost more, or else the first.
func WorstPenalties(a, b []Penalty) []Penalty {
	if weigh(b) > weigh(a) {
		return b
	}
	return a
}

func weigh(penalties []Penalty) (weight int) {
	for _, p := range penalties {
		weight += 1 + p.Records + p.Pinned + p.InHand + p.Blocked
	}
	return weight
}
