package memory

import (
	"cmp"
	"reflect"
	"slices"
)

// orderDepth is how many pointers are followed to tell two map keys apart.
const orderDepth = 3

type entry struct{ key, value reflect.Value }

// entries lists a map in an order that depends on contents, never on addresses.
func entries(m reflect.Value) []entry {
	list := make([]entry, 0, m.Len())
	for key, value := range m.Seq2() {
		list = append(list, entry{key, value})
	}
	slices.SortFunc(list, func(a, b entry) int {
		if order := compare(a.key, b.key, orderDepth); order != 0 {
			return order
		}
		return compare(a.value, b.value, orderDepth)
	})
	return list
}

// compare orders two values of one type.
func compare(a, b reflect.Value, depth int) int {
	switch kind := a.Kind(); {
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case kind == reflect.String:
		return cmp.Compare(a.String(), b.String())
	case kind == reflect.Bool:
		return compareFlags(a.Bool(), b.Bool())
	case kind == reflect.Pointer || kind == reflect.Interface:
		return compareTargets(a, b, depth)
	case kind == reflect.Array:
		return compareParts(a, b, min(a.Len(), maxElements), reflect.Value.Index, depth)
	case kind == reflect.Struct && !foreign(a.Type()):
		return compareParts(a, b, a.NumField(), reflect.Value.Field, depth)
	}
	return 0
}

func compareFlags(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

func compareTargets(a, b reflect.Value, depth int) int {
	if a.IsNil() || b.IsNil() || depth == 0 || punned(a) || punned(b) {
		return compareFlags(!a.IsNil(), !b.IsNil())
	}
	if a, b = a.Elem(), b.Elem(); a.Type() != b.Type() {
		return cmp.Compare(a.Type().String(), b.Type().String())
	}
	return compare(a, b, depth-1)
}

func compareParts(a, b reflect.Value, n int, part func(reflect.Value, int) reflect.Value, depth int) int {
	for i := range n {
		if order := compare(part(a, i), part(b, i), depth); order != 0 {
			return order
		}
	}
	return 0
}
