package memory

import (
	"reflect"
	"strings"
	"sync"
)

// role is the way in which the atlas treats a type.
type role uint8

const (
	// single is anything but a struct.
	single role = iota
	// composite is a struct whose fields are named and drawn.
	composite
	// wrapper is an atomic variable, or a box inside one. It stands for its content.
	wrapper
	// sealed is a lock, a pool or a foreign struct: a place with no parts.
	sealed
)

// shape is what the atlas has worked out about a type.
type shape struct {
	role role
	// fields leaves out padding, and the insides of a sealed type.
	fields []field
	// linked says that the type points to its own kind, as a list's node does.
	linked bool
}

type field struct {
	// name is empty for a field that adds nothing to a place's name.
	name   string
	typ    reflect.Type
	offset uintptr
}

var shapes sync.Map

func shapeOf(t reflect.Type) *shape {
	if known, ok := shapes.Load(t); ok {
		s, _ := known.(*shape)
		return s
	}
	s := &shape{role: roleOf(t), linked: linked(t)}
	if s.role != single && !foreign(t) {
		s.fields = fieldsOf(t, s.role)
	}
	shapes.Store(t, s)
	return s
}

func roleOf(t reflect.Type) role {
	switch {
	case t.Kind() != reflect.Struct:
		return single
	case declaredIn(t, "sync/atomic", module+"faults/atomic"),
		declaredIn(t, module+"internal/guest/shim") && strings.HasSuffix(t.PkgPath(), "atomic"):
		return wrapper
	case foreign(t), declaredIn(t, "sync", module+"faults/sync", module+"faults/heap", module+"internal/guest/shim"):
		return sealed
	}
	return composite
}

func fieldsOf(t reflect.Type, r role) []field {
	if pointee, ok := atomicPointee(t); ok && r == wrapper {
		return []field{{typ: reflect.PointerTo(pointee)}}
	}
	var fields []field
	for f := range t.Fields() {
		// The one thing to see in a sealed type is the lock of a sync.Cond.
		hidden := r == sealed && (!f.IsExported() || f.Type.Kind() != reflect.Interface)
		if hidden || f.Name == "_" || f.Type.Size() == 0 || padding(f) {
			continue
		}
		if r == composite && elided(t, f) {
			f.Name = ""
		}
		fields = append(fields, field{f.Name, f.Type, f.Offset})
	}
	return fields
}

func padding(f reflect.StructField) bool {
	return f.Type.Kind() == reflect.Array && strings.Contains(strings.ToLower(f.Name), "pad")
}

// holderPackages declare structs that only carry the ones of interest.
var holderPackages = []string{module + "internal/catalogue", module + "internal/guest/probe", module + "internal/guest/door", module + "algos/internal"}

// elided reports whether f only passes on to another struct: it is embedded, or
// its parent is a mere holder.
func elided(parent reflect.Type, f reflect.StructField) bool {
	inner := f.Type
	if inner.Kind() == reflect.Pointer {
		if inner = inner.Elem(); linked(inner) {
			return false
		}
	}
	if f.Anonymous {
		return roleOf(inner) == composite
	}
	holder := parent.NumField() == 1 || declaredIn(parent, holderPackages...)
	return holder && (roleOf(inner) == composite && !linked(inner) || inner.Kind() == reflect.Interface)
}

func linked(t reflect.Type) bool {
	return roleOf(t) == composite && pointsTo(t, t, map[reflect.Type]bool{})
}

// pointsTo reports whether a value of type t holds a *target, boxed or not.
func pointsTo(t, target reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Pointer:
		return t.Elem() == target || roleOf(t.Elem()) == wrapper && pointsTo(t.Elem(), target, seen)
	case reflect.Array:
		return pointsTo(t.Elem(), target, seen)
	case reflect.Slice, reflect.Map:
		// The structs that an object owns often point back to it.
		return roleOf(t.Elem()) != composite && pointsTo(t.Elem(), target, seen)
	case reflect.Struct:
		for f := range t.Fields() {
			if pointsTo(f.Type, target, seen) {
				return true
			}
		}
	default:
	}
	return false
}

// typeName returns the name of t without its package or type arguments.
func typeName(t reflect.Type) string {
	if name, _, _ := strings.Cut(t.Name(), "["); name != "" {
		return name
	}
	return t.Kind().String()
}
