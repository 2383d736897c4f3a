package hooks

import (
	"cmp"
	"reflect"
	"slices"
	"unsafe"

	"github.com/chaos/chaos/internal/guest/shim/stable"
)

// surveyBudget limits the values that one survey looks at.
const surveyBudget = 256

// survey lists the memory that the standard library can get at through a value, in an order that is the same in every process.
type survey struct {
	// enters reports whether the library looks inside a value at some depth, and sees whether it does so with a field.
	enters func(t reflect.Type, depth int) bool
	sees   func(owner reflect.Type, field reflect.StructField) bool
	// spare includes the capacity of a slice beyond its length, and entries the values of a map.
	spare, entries bool

	// extents holds variables, or slices of elements that lead nowhere.
	extents []extent
	maps    []reflect.Value
	spent   int
}

// extent is count adjacent variables of one size.
type extent struct {
	address     unsafe.Pointer
	size, count uintptr
}

// value surveys what a copy leads to.
func (s *survey) value(v reflect.Value, depth int) {
	if v.IsValid() && !flat(v.Type()) {
		copied := reflect.New(v.Type()).Elem()
		copied.Set(v)
		s.variable(copied, false, depth)
	}
}

// variable surveys an addressable value, and lists it too if it is shared.
func (s *survey) variable(v reflect.Value, shared bool, depth int) {
	t, address := v.Type(), unsafe.Pointer(v.UnsafeAddr())
	if s.spent++; s.spent > surveyBudget || t.Size() == 0 || !s.enters(t, depth) {
		return
	}
	// Reflection hands out nothing that it reached by an unexported field.
	v = reflect.NewAt(t, address).Elem()
	switch t.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.Name != "_" && s.sees(t, field) {
				s.variable(value, shared, depth+1)
			}
		}
		return
	case reflect.Array:
		s.elements(v.Slice(0, v.Len()), shared, depth+1)
		return
	default:
	}
	if shared {
		s.extents = append(s.extents, extent{address, t.Size(), 1})
	}
	switch kind := t.Kind(); {
	case v.IsZero():
	case kind == reflect.Pointer:
		s.variable(v.Elem(), true, depth+1)
	case kind == reflect.Interface:
		s.value(v.Elem(), depth)
	case kind == reflect.Slice && s.spare:
		s.elements(v.Slice(0, v.Cap()), true, depth+1)
	case kind == reflect.Slice:
		s.elements(v, true, depth+1)
	case kind == reflect.Map:
		s.table(v, depth+1)
	}
}

func (s *survey) elements(slice reflect.Value, shared bool, depth int) {
	element := slice.Type().Elem()
	if !flat(element) {
		for i := range min(slice.Len(), surveyBudget) {
			s.variable(slice.Index(i), shared, depth)
		}
	} else if shared && slice.Len() > 0 && s.enters(element, depth) {
		s.extents = append(s.extents, extent{slice.UnsafePointer(), element.Size(), uintptr(min(slice.Len(), surveyBudget))})
	}
}

func (s *survey) table(m reflect.Value, depth int) {
	// The variable may come to hold another map.
	m = reflect.ValueOf(m.Interface())
	if s.maps = append(s.maps, m); !s.entries || flat(m.Type().Elem()) || m.Len() > surveyBudget {
		return
	}
	rank := func(key reflect.Value) uint64 { return stable.Value(0, key, knownIdentity) }
	for _, key := range slices.SortedFunc(m.Seq(), func(a, b reflect.Value) int { return cmp.Compare(rank(a), rank(b)) }) {
		s.value(m.MapIndex(key), depth)
	}
}

// flat reports whether t is a number, a flag or a string.
func flat(t reflect.Type) bool { return t.Kind() <= reflect.Complex128 || t.Kind() == reflect.String }
