package soak

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// rows reports a case: one row for each finding that stands, the worst first.
// Only the first row has the case's name and counts, so rows add up exactly.
func (t *tally) rows() []result.Case {
	first := t.Sum
	first.Notes, first.Witnesses = slices.Clone(first.Notes), t.witnesses
	var standing []*finding
	for _, f := range t.Findings {
		if !t.excuses(f) {
			standing = append(standing, f)
		} else if f.Kind != result.Interrupted {
			first.Notes = append(first.Notes, fmt.Sprintf("%s on %s, which the others make up for", f.Kind, t.share(f.Count)))
		}
	}
	if !t.caught() {
		standing = t.withConclusion(standing)
	}
	slices.SortStableFunc(standing, func(a, b *finding) int {
		return cmp.Or(cmp.Compare(t.urgency(a), t.urgency(b)), compareSizes(a.Size, b.Size), cmp.Compare(a.Cause, b.Cause))
	})
	if t.Cut > 0 {
		first.Notes = append(first.Notes, "time ran out before the search was complete on "+t.share(t.Cut))
	}
	rows := make([]result.Case, len(standing))
	for i, f := range standing {
		if rows[i] = first; i > 0 {
			rows[i] = identify(&first).blank()
			rows[i].About, rows[i].Claim = first.About, first.Claim
			rows[i].Name = fmt.Sprintf("%s (cause %d)", first.Name, i+1)
		}
		t.describe(&rows[i], f)
	}
	return rows
}

func (t *tally) caught() bool { return slices.ContainsFunc(t.Findings, (*finding).violation) }

// excuses reports whether other seeds have answered what a finding left open.
func (t *tally) excuses(f *finding) bool {
	switch f.Kind {
	case result.FaultNeverFired:
		return t.caught() || t.Passed > 0 || len(t.Sum.Faults) > 0 && t.unfired() == ""
	case result.NoFailpoint, result.Interrupted:
		return t.caught() || t.Passed+t.Cut > 0
	case result.StepCap, result.CheckBudget:
		return slices.ContainsFunc(t.Findings, func(f *finding) bool { return f.Kind.Verdict() == t.Sum.Expect })
	}
	return false
}

// unfired names a fault that fired on no seed, if there is one.
func (t *tally) unfired() string {
	if i := slices.IndexFunc(t.Sum.Faults, func(c result.Count) bool { return c.Count == 0 }); i >= 0 {
		return t.Sum.Faults[i].Name
	}
	return ""
}

// withConclusion adds what the seeds with no finding amount to, for a case in
// which no violation was found.
func (t *tally) withConclusion(standing []*finding) []*finding {
	expectsPass := t.Sum.Expect == oracle.Pass
	switch {
	case len(standing) > 0 && (expectsPass || t.Passed == 0):
		return standing
	case t.Seeds == 0:
		return []*finding{{Kind: result.Interrupted, Reason: "the soak ended before this case ran"}}
	case t.Passed == 0 && t.unfired() != "":
		return []*finding{{Kind: result.FaultNeverFired, Reason: "this fault never fired: " + t.unfired()}}
	case t.Passed == 0 && t.Cut == t.Seeds && !expectsPass:
		return []*finding{{Kind: result.Interrupted, Reason: "time ran out before any search was complete"}}
	}
	return append(standing, &finding{})
}

// urgency puts what makes the command fail before what was expected.
func (t *tally) urgency(f *finding) int {
	switch f.Kind.Verdict() {
	case t.Sum.Expect:
		return 2
	case oracle.Inconclusive:
		return 1
	}
	return 0
}

func (t *tally) describe(row *result.Case, f *finding) {
	row.Verdict, row.Kind, row.Reason, row.Failure = f.Kind.Verdict(), f.Kind, f.Reason, f.failure
	if f.Count > 0 && (t.Seeds > 1 || f.failure == nil) {
		note := "seen on " + t.share(f.Count)
		if f.failure == nil {
			note += ": " + listSeeds(f)
		}
		row.Notes = append(row.Notes, note)
	}
	if f.Cause == otherCauses {
		row.Notes = append(row.Notes, fmt.Sprintf("this is the smallest failure of all causes after the first %d", maxCauses))
	}
}

func (t *tally) share(count int) string {
	return result.Number(count) + " of " + result.Plural(t.Seeds, "seed")
}

func listSeeds(f *finding) string {
	var seeds []string
	for _, seed := range f.Examples {
		seeds = append(seeds, strconv.FormatUint(seed, 10))
	}
	if f.Count > len(seeds) {
		seeds = append(seeds, "…")
	}
	return strings.Join(seeds, ", ")
}
