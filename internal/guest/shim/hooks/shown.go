package hooks

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/chaos/chaos/internal/engine/sched"
)

// These mark what the standard library reads of a value in order to write it out. They stop
// at a type that writes itself out, whose method is checked like any other.

// Printed marks an operand of package fmt, which follows no pointer but the operand itself.
func Printed[T any](label string, operand T) T {
	if sched.Current() == nil {
		return operand
	}
	switch any(operand).(type) {
	case fmt.Formatter:
	case error:
		Copied(label, "Error", operand)
	case fmt.Stringer:
		Copied(label, "String", operand)
	}
	show(label, reflect.ValueOf(operand), survey{
		enters: func(t reflect.Type, depth int) bool {
			if t.Kind() == reflect.Pointer {
				kind := t.Elem().Kind()
				composite := kind == reflect.Struct || kind == reflect.Array || kind == reflect.Slice || kind == reflect.Map
				return depth == 0 && composite && !hasMethod(t, printers)
			}
			return !hasMethod(t, printers)
		},
		sees: everyField,
	})
	return operand
}

// Encoded marks a value that is turned into JSON, XML or a gob.
func Encoded[T any](label string, value T) T {
	show(label, reflect.ValueOf(value), survey{
		enters: func(t reflect.Type, _ int) bool {
			return !hasMethod(t, marshalers) && !hasMethod(reflect.PointerTo(t), marshalers)
		},
		sees: func(_ reflect.Type, field reflect.StructField) bool {
			return (field.IsExported() || field.Anonymous && field.Type.Kind() == reflect.Struct) &&
				field.Tag.Get("json") != "-" && field.Tag.Get("xml") != "-"
		},
	})
	return value
}

var (
	printers   = []string{"Format", "String", "GoString", "Error"}
	marshalers = []string{"MarshalJSON", "MarshalJSONTo", "MarshalText", "MarshalXML", "MarshalBinary", "GobEncode"}
)

func hasMethod(t reflect.Type, names []string) bool {
	return t.NumMethod() > 0 && slices.ContainsFunc(names, func(name string) bool { _, ok := t.MethodByName(name); return ok })
}

func everyField(reflect.Type, reflect.StructField) bool { return true }

func show(label string, v reflect.Value, s survey) {
	if sched.Current() == nil {
		return
	}
	s.entries = true
	s.value(v, 0)
	for _, e := range s.extents {
		access(label, sched.Read, e.address, e.size*e.count)
	}
	for _, m := range s.maps {
		access(label, sched.Read, m.UnsafePointer(), 1)
	}
}
