package hooks

import (
	"cmp"
	"reflect"
	"slices"
	"sort"

	"github.com/chaos/chaos/internal/sched"
)

// The sorting functions of the standard library share their algorithms, so sorting
// through sort.Interface gives the same order, and shows which elements move.

// sortable is a slice whose swaps are marked as writes.
type sortable struct {
	slice reflect.Value
	less  func(i, j int) bool
	swap  func(i, j int)
}

func newSortable(slice any, less func(i, j int) bool) sortable {
	return sortable{reflect.ValueOf(slice), less, reflect.Swapper(slice)}
}

func (s sortable) Len() int           { return s.slice.Len() }
func (s sortable) Less(i, j int) bool { return s.less(i, j) }

func (s sortable) Swap(i, j int) {
	for _, at := range [...]int{i, j} {
		element := s.slice.Index(at)
		access(slicesWrite, sched.Write, element.Addr().UnsafePointer(), element.Type().Size())
	}
	s.swap(i, j)
}

// SortSlice is sort.Slice.
func SortSlice(slice any, less func(i, j int) bool) { sort.Sort(newSortable(slice, less)) }

// SortSliceStable is sort.SliceStable.
func SortSliceStable(slice any, less func(i, j int) bool) { sort.Stable(newSortable(slice, less)) }

func lessBy[E any](s []E, compare func(a, b E) int) func(i, j int) bool {
	return func(i, j int) bool { return compare(*Read(slicesRead, &s[i]), *Read(slicesRead, &s[j])) < 0 }
}

// SlicesSortFunc is slices.SortFunc.
func SlicesSortFunc[S ~[]E, E any](s S, compare func(a, b E) int) {
	if sched.Current() == nil {
		slices.SortFunc(s, compare)
		return
	}
	SortSlice(s, lessBy(s, compare))
}

// SlicesSortStableFunc is slices.SortStableFunc.
func SlicesSortStableFunc[S ~[]E, E any](s S, compare func(a, b E) int) {
	SortSliceStable(s, lessBy(s, compare))
}

// SlicesSort is slices.Sort.
func SlicesSort[S ~[]E, E cmp.Ordered](s S) { SlicesSortFunc(s, cmp.Compare[E]) }

// SortInts is sort.Ints.
func SortInts(s []int) { SlicesSort(s) }

// SortStrings is sort.Strings.
func SortStrings(s []string) { SlicesSort(s) }

// SortSearchInts is sort.SearchInts.
func SortSearchInts(s []int, wanted int) int { return position(s, wanted) }

// SortSearchStrings is sort.SearchStrings.
func SortSearchStrings(s []string, wanted string) int { return position(s, wanted) }

func position[E cmp.Ordered](s []E, wanted E) int {
	at, _ := SlicesBinarySearch(s, wanted)
	return at
}
