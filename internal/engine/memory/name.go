package memory

import (
	"cmp"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// Limits on a formatted value.
const (
	maxStringRunes = 24
	maxParts       = 8
	formatDepth    = 2
)

// Place names the variable at addr, such as "tail", "n0.next" or "items[2]".
// Several variables can start at one address: it picks the one that has the type
// of like, or else the innermost.
func (a *Atlas) Place(addr unsafe.Pointer, like any) string {
	o := a.at(addr)
	place := join(o.name, o.path(addr, reflect.TypeOf(like)))
	if place == "" && o.value.IsValid() && shapeOf(o.value.Type()).role == composite && o.value.Type() == reflect.TypeOf(like) {
		return "the whole " + typeName(o.value.Type())
	}
	return cmp.Or(place, "value")
}

// Object names the object that holds addr, such as "n0".
func (a *Atlas) Object(addr unsafe.Pointer) string { return cmp.Or(a.at(addr).name, "subject") }

// Knows reports whether addr lies in an object that has been discovered.
func (a *Atlas) Knows(addr unsafe.Pointer) bool { return a.knows(addr, 1) }

func (a *Atlas) at(addr unsafe.Pointer) *object {
	if o := a.index.find(addr); o != nil {
		return o
	}
	return a.add(object{base: addr, size: 1, name: a.number("v")})
}

// path names addr within the object, going no deeper than a variable of type want.
func (o *object) path(addr unsafe.Pointer, want reflect.Type) (path string) {
	if !o.value.IsValid() {
		return ""
	}
	t, offset := o.value.Type(), o.offset(addr)
	for elements := t.Kind() == reflect.Slice && !o.value.CanAddr(); elements || t != want || offset > 0; elements = false {
		if elements || t.Kind() == reflect.Array {
			t = t.Elem()
			path += index(int(offset / t.Size()))
			offset %= t.Size()
			continue
		}
		f, ok := shapeOf(t).fieldAt(offset)
		if !ok {
			break
		}
		path, t, offset = join(path, f.name), f.typ, offset-f.offset
	}
	return path
}

func (s *shape) fieldAt(offset uintptr) (field, bool) {
	for _, f := range s.fields {
		if s.role != wrapper && offset-f.offset < f.typ.Size() && (s.role == composite || offset > 0) {
			return f, true
		}
	}
	return field{}, false
}

// Format writes a value with names in place of addresses. It shows only what
// cannot have changed since the value was copied.
func (a *Atlas) Format(value any) (text string) {
	text = "?"
	a.look(func() {
		if stamped, ok := value.(sched.Stamped); ok {
			text = a.stamped(a.format(reflect.ValueOf(stamped.Pointer), 0), reflect.ValueOf(stamped.Stamp))
		} else {
			text = a.format(reflect.ValueOf(value), formatDepth)
		}
	})
	return text
}

func (a *Atlas) stamped(pointer string, stamp reflect.Value) string {
	switch {
	case !stamp.IsValid(), stamp.Kind() == reflect.Bool && !stamp.Bool():
		return pointer
	case stamp.Kind() == reflect.Bool:
		return pointer + "(marked)"
	}
	return pointer + "#" + a.format(stamp, 1)
}

func (a *Atlas) format(v reflect.Value, depth int) string {
	switch v.Kind() {
	case reflect.Invalid:
		return "nil"
	case reflect.Interface:
		return a.format(dynamic(v), depth)
	case reflect.Struct, reflect.Array:
		return a.formatParts(v, depth)
	case reflect.Pointer, reflect.UnsafePointer, reflect.Slice, reflect.Map, reflect.Chan, reflect.Func:
		return a.formatReference(v)
	default:
		return formatScalar(v)
	}
}

func (a *Atlas) formatReference(v reflect.Value) string {
	switch kind := v.Kind(); {
	case v.IsNil():
		return "nil"
	case kind == reflect.Slice:
		return "[len " + strconv.Itoa(v.Len()) + "]"
	case kind != reflect.Pointer && kind != reflect.UnsafePointer:
		return kind.String()
	}
	a.follow(&object{}, leaf{value: v})
	addr := v.UnsafePointer()
	o := a.named(a.index.find(addr))
	switch {
	case o == nil || v.Kind() == reflect.Pointer && v.Type().Elem().Size() == 0:
		return "&" + typeName(v.Type().Elem())
	case o.node && o.base == addr:
		return o.name
	case o.node && o.offset(addr) < unsafe.Alignof(addr) && v.Kind() == reflect.UnsafePointer:
		// A mark in the pointer's low bits.
		return o.name + "+" + strconv.Itoa(int(o.offset(addr)))
	case v.Kind() == reflect.Pointer:
		return "&" + cmp.Or(join(o.name, o.path(addr, v.Type().Elem())), "subject")
	}
	return "&" + a.Place(addr, nil)
}

func (a *Atlas) formatParts(v reflect.Value, depth int) string {
	role := shapeOf(v.Type()).role
	if role == sealed || depth == 0 && role != wrapper {
		return typeName(v.Type())
	}
	if v.Kind() == reflect.Array {
		return a.formatElements(v, depth-1)
	}
	var parts []string
	whole(v).split(func(l leaf) {
		if len(parts) <= maxParts {
			parts = append(parts, a.stamped(a.format(l.value, max(depth-1, 0)), l.stamp))
		}
	})
	if role == wrapper {
		return list(parts)
	}
	return "{" + list(parts) + "}"
}

func (a *Atlas) formatElements(v reflect.Value, depth int) string {
	parts := make([]string, min(v.Len(), maxParts+1))
	for i := range parts {
		parts[i] = a.format(v.Index(i), depth)
	}
	return "[" + list(parts) + "]"
}

func list(parts []string) string {
	if len(parts) > maxParts {
		parts = append(parts[:maxParts], "…")
	}
	return strings.Join(parts, " ")
}

func formatScalar(v reflect.Value) string {
	// Any other String method is code under test, which must not run here.
	if t := v.Type(); t == reflect.TypeFor[time.Duration]() || declaredIn(t, module+"algos", module+"internal/engine/atom") {
		return fmt.Sprint(v.Interface())
	}
	switch {
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	case v.CanFloat():
		return strconv.FormatFloat(v.Float(), 'g', -1, v.Type().Bits())
	case v.CanComplex():
		return strconv.FormatComplex(v.Complex(), 'g', -1, v.Type().Bits())
	case v.Kind() == reflect.Bool:
		return strconv.FormatBool(v.Bool())
	}
	text := fmt.Sprintf("%.*s", maxStringRunes, v.String())
	if len(text) < v.Len() {
		text += "…"
	}
	return strconv.Quote(text)
}
