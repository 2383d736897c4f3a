package hooks

import (
	"cmp"
	"reflect"
	"slices"
	"sort"

	"github.com/chaos/chaos/internal/engine/sched"
)

// The sorting functions of the standard library share their algorithms, so sorting
// through sort.Interface gives the same order, and shows which elements move.

// sortable is a slice whose swaps are marked as writes.
type sortable struct {
	label string
	slice reflect.Value
	less  func(i, j int) bool
	swap  func(i, j int)
}

func newSortable(label string, slice any, less func(i, j int) bool) sortable {
	return sortable{label, reflect.ValueOf(slice), less, reflect.Swapper(slice)}
}

func (s sortable) Len() int           { return s.slice.Len() }
func (s sortable) Less(i, j int) bool { return s.less(i, j) }

func (s sortable) Swap(i, j int) {
	for _, at := range [...]int{i, j} {
		element := s.slice.Index(at)
		access(s.label, sched.Write, element.Addr().UnsafePointer(), element.Type().Size())
	}
	s.swap(i, j)
}

// SortSlice is sort.Slice.
func SortSlice(label string, slice any, less func(i, j int) bool) {
	sort.Sort(newSortable(label, slice, less))
}

// SortSliceStable is sort.SliceStable.
func SortSliceStable(label string, slice any, less func(i, j int) bool) {
	sort.Stable(newSortable(label, slice, less))
}

func lessBy[E any](label string, s []E, compare func(a, b E) int) func(i, j int) bool {
	return func(i, j int) bool { return compare(*Read(label, &s[i]), *Read(label, &s[j])) < 0 }
}

// SlicesSortFunc is slices.SortFunc.
func SlicesSortFunc[S ~[]E, E any](label string, s S, compare func(a, b E) int) {
	if sched.Current() == nil {
		slices.SortFunc(s, compare)
		return
	}
	SortSlice(label, s, lessBy(label, s, compare))
}

// SlicesSortStableFunc is slices.SortStableFunc.
func SlicesSortStableFunc[S ~[]E, E any](label string, s S, compare func(a, b E) int) {
	SortSliceStable(label, s, lessBy(label, s, compare))
}

// SlicesSort is slices.Sort.
func SlicesSort[S ~[]E, E cmp.Ordered](label string, s S) { SlicesSortFunc(label, s, cmp.Compare[E]) }

// SortInts is sort.Ints.
func SortInts(label string, s []int) { SlicesSort(label, s) }

// SortFloat64s is sort.Float64s.
func SortFloat64s(label string, s []float64) { SlicesSort(label, s) }

// SortStrings is sort.Strings.
func SortStrings(label string, s []string) { SlicesSort(label, s) }

// SortSearchInts is sort.SearchInts.
func SortSearchInts(label string, s []int, wanted int) int { return position(label, s, wanted) }

// SortSearchStrings is sort.SearchStrings.
func SortSearchStrings(label string, s []string, wanted string) int {
	return position(label, s, wanted)
}

func position[E cmp.Ordered](label string, s []E, wanted E) int {
	at, _ := SlicesBinarySearch(label, s, wanted)
	return at
}
