package soak

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/result"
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
	sum.Failpoints = addByName(sum.Failpoints, c.Failpoints, func(f *result.Failpoint) *string { return &f.Name }, (*result.Failpoint).Add)
	sum.Faults, sum.Counters = addTallies(sum.Faults, c.Faults), addTallies(sum.Counters, c.Counters)
	sum.Garbage, sum.Penalties = result.WorstGarbage(sum.Garbage, c.Garbage), result.WorstPenalties(sum.Penalties, c.Penalties)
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

func addOperation(sum, o *result.Operation) {
	sum.Claim, sum.Progress = cmp.Or(sum.Claim, o.Claim), weaker(sum.Progress, o.Progress)
	sum.Add(o)
}
