package hooks

import (
	"cmp"
	"iter"
	"slices"
	"sort"

	"github.com/chaos/chaos/internal/engine/sched"
)

// These stand for the functions of package slices, which is not instrumented.
// Each marks only the elements that the function must touch, so that it raises no false alarm.

// SlicesIndexFunc is slices.IndexFunc.
func SlicesIndexFunc[S ~[]E, E any](label string, s S, matches func(E) bool) int {
	for i := range s {
		if matches(*Read(label, &s[i])) {
			return i
		}
	}
	return -1
}

// SlicesIndex is slices.Index.
func SlicesIndex[S ~[]E, E comparable](label string, s S, wanted E) int {
	return SlicesIndexFunc(label, s, func(e E) bool { return e == wanted })
}

// SlicesContainsFunc is slices.ContainsFunc.
func SlicesContainsFunc[S ~[]E, E any](label string, s S, matches func(E) bool) bool {
	return SlicesIndexFunc(label, s, matches) >= 0
}

// SlicesContains is slices.Contains.
func SlicesContains[S ~[]E, E comparable](label string, s S, wanted E) bool {
	return SlicesIndex(label, s, wanted) >= 0
}

// SlicesBinarySearchFunc is slices.BinarySearchFunc.
func SlicesBinarySearchFunc[S ~[]E, E, T any](label string, s S, wanted T, compare func(E, T) int) (int, bool) {
	order := func(i int) int { return compare(*Read(label, &s[i]), wanted) }
	at := sort.Search(len(s), func(i int) bool { return order(i) >= 0 })
	return at, at < len(s) && order(at) == 0
}

// SlicesBinarySearch is slices.BinarySearch.
func SlicesBinarySearch[S ~[]E, E cmp.Ordered](label string, s S, wanted E) (int, bool) {
	return SlicesBinarySearchFunc(label, s, wanted, cmp.Compare[E])
}

// SlicesAll is slices.All.
func SlicesAll[S ~[]E, E any](label string, s S) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := range s {
			if !yield(i, *Read(label, &s[i])) {
				return
			}
		}
	}
}

// SlicesBackward is slices.Backward.
func SlicesBackward[S ~[]E, E any](label string, s S) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := len(s) - 1; i >= 0; i-- {
			if !yield(i, *Read(label, &s[i])) {
				return
			}
		}
	}
}

// SlicesValues is slices.Values.
func SlicesValues[S ~[]E, E any](label string, s S) iter.Seq[E] {
	return func(yield func(E) bool) { SlicesAll(label, s)(func(_ int, e E) bool { return yield(e) }) }
}

// SlicesClone is slices.Clone.
func SlicesClone[S ~[]E, E any](label string, s S) S {
	return slices.Clone(toCopy(ReadSlice(label, s)))
}

// SlicesInsert is slices.Insert.
func SlicesInsert[S ~[]E, E any](label string, s S, at int, more ...E) S {
	switch size := len(s) + len(more); {
	case at < 0 || at > len(s) || len(more) == 0:
	case size > cap(s):
		ReadSlice(label, s)
	default:
		accessAll(label, sched.Write, s[at:size])
	}
	return slices.Insert(s, at, more...)
}

// SlicesReplace is slices.Replace.
func SlicesReplace[S ~[]E, E any](label string, s S, from, to int, more ...E) S {
	switch size := len(s) - (to - from) + len(more); {
	case from < 0 || from > to || to > len(s):
	case size > cap(s):
		ReadSlice(label, s[:from])
	case size == len(s):
		accessAll(label, sched.Write, s[from:to])
	default:
		accessAll(label, sched.Write, s[from:max(size, len(s))])
	}
	return slices.Replace(s, from, to, more...)
}

// SlicesAppendSeq is slices.AppendSeq.
func SlicesAppendSeq[S ~[]E, E any](label string, s S, more iter.Seq[E]) S {
	for e := range more {
		s = Appended(label, 1, append(Growing(label, 1, s), e))
	}
	return s
}

// SlicesDelete is slices.Delete.
func SlicesDelete[S ~[]E, E any](label string, s S, from, to int) S {
	if 0 <= from && from < to && to <= len(s) {
		accessAll(label, sched.Write, s[from:])
	}
	return slices.Delete(s, from, to)
}

// SlicesDeleteFunc is slices.DeleteFunc.
func SlicesDeleteFunc[S ~[]E, E any](label string, s S, doomed func(E) bool) S {
	kept := 0
	for i, e := range SlicesAll(label, s) {
		if !doomed(e) {
			if kept < i {
				Store(label, &s[kept], e)
			}
			kept++
		}
	}
	ClearSlice(label, s[kept:])
	return s[:kept]
}

// SlicesCompactFunc is slices.CompactFunc.
func SlicesCompactFunc[S ~[]E, E any](label string, s S, equal func(E, E) bool) S {
	compacted := slices.CompactFunc(ReadSlice(label, s), equal)
	accessAll(label, sched.Write, s[len(compacted):])
	return compacted
}

// SlicesCompact is slices.Compact.
func SlicesCompact[S ~[]E, E comparable](label string, s S) S {
	return SlicesCompactFunc(label, s, func(a, b E) bool { return a == b })
}

// SlicesReverse is slices.Reverse.
func SlicesReverse[S ~[]E, E any](label string, s S) {
	accessAll(label, sched.Write, s[:len(s)/2])
	accessAll(label, sched.Write, s[(len(s)+1)/2:])
	slices.Reverse(s)
}
