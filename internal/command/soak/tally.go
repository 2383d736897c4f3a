package soak

import (
	"cmp"
	"slices"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// The kinds that only a soak meets. Like any kind that is no violation, they are inconclusive.
const (
	workerFailed result.Kind = "worker-failed"
	missingShard result.Kind = "missing-shard"
)

const (
	// maxExamples is how many of its seeds a finding remembers.
	maxExamples = 8
	// maxCauses is how many causes of one kind a case keeps apart. The rest share a finding.
	maxCauses   = 32
	otherCauses = "further causes"
)

// tally sums up one case over many seeds. Its size does not depend on their number.
type tally struct {
	// Sum names the case and holds its counts, but no verdict.
	Sum   result.Case `json:"sum"`
	Seeds int         `json:"seeds"`
	// Passed counts the seeds on which the whole search passed, and Cut those on
	// which it had passed so far when its time was up.
	Passed   int        `json:"passed,omitempty"`
	Cut      int        `json:"cut,omitempty"`
	Findings []*finding `json:"findings,omitempty"`

	witnesses []result.Witness
}

// finding gathers the seeds that ended in the same way, other than a pass.
type finding struct {
	Kind result.Kind `json:"kind"`
	// Cause is empty unless the finding is a violation.
	Cause    string   `json:"cause,omitempty"`
	Count    int      `json:"count"`
	Examples []uint64 `json:"examples"`
	// Reason, Size and File are those of the smallest failure. File is a name within the folder.
	Reason string      `json:"reason"`
	Size   result.Size `json:"size"`
	File   string      `json:"file,omitempty"`

	// failure is nil while a soak runs, once it has been saved.
	failure *result.Failure
}

func (f *finding) violation() bool { return f.Kind.Verdict() != oracle.Inconclusive }

// kept reports whether the failure itself is at hand.
func (f *finding) kept() bool { return f.File != "" || f.failure != nil }

func compareSizes(a, b result.Size) int {
	return cmp.Or(cmp.Compare(a.Ops, b.Ops), cmp.Compare(a.Threads, b.Threads), cmp.Compare(a.Switches, b.Switches))
}

// tallyOf turns one search into a tally. If cut is set, an interruption was only
// the end of the search's share of time.
func tallyOf(c result.Case, seed uint64, cut bool) *tally {
	t := &tally{Sum: c, Seeds: 1, witnesses: c.Witnesses}
	if cut && c.Kind == result.Interrupted && c.Steps > 0 {
		t.Cut = 1
		return t
	}
	if c.Verdict == oracle.Pass {
		t.Passed = 1
		return t
	}
	for _, failure := range c.Violations() {
		t.Findings = append(t.Findings, &finding{
			Kind: failure.Kind, Cause: failure.Cause, Count: 1, Examples: []uint64{seed},
			Reason: failure.Reason, Size: failure.Size, failure: failure,
		})
	}
	if t.Findings == nil {
		f := &finding{Kind: cmp.Or(c.Kind, workerFailed), Count: 1, Examples: []uint64{seed}, Reason: c.Reason, failure: c.Failure}
		if t.Findings = []*finding{f}; c.Failure != nil {
			f.Size = c.Failure.Size
		}
	}
	return t
}

// add merges another tally of the same case into t.
func (t *tally) add(other *tally) {
	addCounts(&t.Sum, &other.Sum)
	t.Seeds += other.Seeds
	t.Passed += other.Passed
	t.Cut += other.Cut
	if t.witnesses == nil {
		t.witnesses = other.witnesses
	}
	for _, f := range other.Findings {
		t.findingLike(f).add(f)
	}
}

// findingLike returns the finding that f belongs to, adding an empty one if need be.
func (t *tally) findingLike(f *finding) *finding {
	ofKind := slices.DeleteFunc(slices.Clone(t.Findings), func(known *finding) bool { return known.Kind != f.Kind })
	cause := f.Cause
	sameCause := func(known *finding) bool { return known.Cause == cause }
	if len(ofKind) >= maxCauses && !slices.ContainsFunc(ofKind, sameCause) {
		cause = otherCauses
	}
	if i := slices.IndexFunc(ofKind, sameCause); i >= 0 {
		return ofKind[i]
	}
	t.Findings = append(t.Findings, &finding{Kind: f.Kind, Cause: cause})
	return t.Findings[len(t.Findings)-1]
}

func (f *finding) add(other *finding) {
	if len(f.Examples) == 0 || other.kept() && (!f.kept() || compareSizes(other.Size, f.Size) < 0) {
		f.Reason, f.Size, f.File, f.failure = other.Reason, other.Size, other.File, other.failure
	}
	f.Count += other.Count
	for _, seed := range other.Examples {
		if len(f.Examples) < maxExamples && !slices.Contains(f.Examples, seed) {
			f.Examples = append(f.Examples, seed)
		}
	}
}

// tallies lists cases in the order in which they were first seen.
type tallies []*tally

// of returns the tally of a case, adding an empty one if need be.
func (ts *tallies) of(id identity) *tally {
	i := slices.IndexFunc(*ts, func(t *tally) bool { return identify(&t.Sum) == id })
	if i < 0 {
		i, *ts = len(*ts), append(*ts, &tally{Sum: id.blank()})
	}
	return (*ts)[i]
}
