package soak

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/rng"
	"github.com/chaos/chaos/oracle"
)

// maxNotes keeps notes that differ from seed to seed from piling up.
const maxNotes = 8

// addCounts adds what one search measured to a sum. It leaves verdicts alone.
func addCounts(sum, c *result.Case) {
	sum.About, sum.Claim, sum.Strategy = cmp.Or(sum.About, c.About), cmp.Or(sum.Claim, c.Claim), cmp.Or(sum.Strategy, c.Strategy)
	if c.Schedules > 0 {
		sum.Exhausted = c.Exhausted && (sum.Exhausted || sum.Schedules == 0)
		sum.Digest = fmt.Sprintf("%016x", digestBits(sum.Digest)+digestBits(c.Digest))
	}
	sum.Schedules += c.Schedules
	sum.Steps += c.Steps
	sum.Seconds += c.Seconds
	sum.Progress = weaker(sum.Progress, c.Progress)
	sum.Operations = addByName(sum.Operations, c.Operations, func(o *result.Operation) *string { return &o.Name }, addOperation)
	sum.Failpoints = addByName(sum.Failpoints, c.Failpoints, func(f *result.Failpoint) *string { return &f.Name }, addFailpoint)
	sum.Faults, sum.Counters = addTallies(sum.Faults, c.Faults), addTallies(sum.Counters, c.Counters)
	sum.Garbage = worstGarbage(sum.Garbage, c.Garbage)
	if cost(c.Penalties) > cost(sum.Penalties) {
		sum.Penalties = c.Penalties
	}
	for _, note := range c.Notes {
		if len(sum.Notes) < maxNotes && !slices.Contains(sum.Notes, note) {
			sum.Notes = append(sum.Notes, note)
		}
	}
}

// digestBits turns a digest into a summand, so that no order of adding matters.
func digestBits(digest string) uint64 {
	bits, err := strconv.ParseUint(cmp.Or(digest, "0"), 16, 64)
	if err != nil {
		return rng.Hash(digest)
	}
	return bits
}

// weaker returns the measured class that two searches leave standing.
func weaker(a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	rank := func(class string) uint { return uint(slices.Index(oracle.Claims(), oracle.Claim(class))) }
	if rank(a) > rank(b) {
		return a
	}
	return b
}

// addByName adds each item to the one of its name. Items that share a name, as
// two equal faults do, pair up in order.
func addByName[T any](sums, items []T, name func(*T) *string, add func(sum, item *T)) []T {
	places := make(map[string][]int, len(sums))
	for i := range sums {
		places[*name(&sums[i])] = append(places[*name(&sums[i])], i)
	}
	for i := range items {
		key, place := *name(&items[i]), len(sums)
		if free := places[key]; len(free) > 0 {
			place, places[key] = free[0], free[1:]
		} else {
			sums = append(sums, *new(T))
			*name(&sums[place]) = key
		}
		add(&sums[place], &items[i])
	}
	return sums
}

func addTallies(sums, items []result.Count) []result.Count {
	return addByName(sums, items, func(c *result.Count) *string { return &c.Name },
		func(sum, c *result.Count) { sum.Count += c.Count })
}

func addFailpoint(sum, f *result.Failpoint) {
	if sum.Hits == 0 {
		sum.Kind, sum.File, sum.Line = f.Kind, f.File, f.Line
	}
	sum.Hits += f.Hits
	sum.Won += f.Won
	sum.Lost += f.Lost
	sum.Kills += f.Kills
	sum.Stalls += f.Stalls
}

func addOperation(sum, o *result.Operation) {
	sum.Claim, sum.Progress = cmp.Or(sum.Claim, o.Claim), weaker(sum.Progress, o.Progress)
	sum.Calls += o.Calls
	sum.Steps += o.Steps
	sum.Longest = max(sum.Longest, o.Longest)
	// A bound belongs to the call that it was applied to.
	if cmp.Or(cmp.Compare(o.Worst, sum.Worst), cmp.Compare(o.Bound, sum.Bound)) > 0 {
		sum.Worst, sum.Bound = o.Worst, o.Bound
	}
	for bits, calls := range o.Histogram {
		if bits == len(sum.Histogram) {
			sum.Histogram = append(sum.Histogram, 0)
		}
		sum.Histogram[bits] += calls
	}
}

func worstGarbage(a, b *result.Garbage) *result.Garbage {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	worst := *a
	if b.Peak > a.Peak {
		worst = *b
	}
	worst.Left = max(a.Left, b.Left)
	return &worst
}

func cost(penalties []result.Penalty) int {
	total := len(penalties)
	for _, p := range penalties {
		total += p.Records + p.Pinned + p.InHand + p.Blocked
	}
	return total
}
