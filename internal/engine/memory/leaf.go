package memory

import (
	"reflect"
	"strconv"
	"unsafe"
)

// The atlas looks at maxElements of an array, a slice or a map. Nested arrays
// share that number, but each gets minElements.
const minElements, maxElements = 4, 1024

// leaf is a variable inside an object.
type leaf struct {
	// path names the variable within the object.
	path string
	// at is where it lies. The value itself may be in a box, or a copy.
	at    unsafe.Pointer
	value reflect.Value
	// stamp is the mark or tag that goes with a pointer, if there is one.
	stamp reflect.Value
	// shared says that the variable is an atomic one, and indexed that it is an element.
	shared, indexed bool
	// boxed says that the value does not lie at at.
	boxed bool
	// siblings counts the elements that share maxElements with it, if it is one.
	siblings int
}

func whole(v reflect.Value) leaf {
	v = addressable(v)
	return leaf{at: address(v), value: v}
}

// split calls yield for each variable in l, taking wrappers off. It goes through
// no pointer, slice or map.
func (l leaf) split(yield func(leaf)) {
	t := l.value.Type()
	switch s := shapeOf(t); {
	case s.role == wrapper:
		l.unwrap(s, yield)
	case s.role != single:
		if s.role == sealed {
			yield(l)
		}
		for _, f := range s.fields {
			l.field(f).split(yield)
		}
	case t.Kind() == reflect.Array && !scalar(t.Elem()):
		l.elements(yield)
	case t.Kind() == reflect.Interface && punned(l.value):
		l.value = variable(reflect.TypeFor[unsafe.Pointer](), address(l.value))
		yield(l)
	case t.Kind() == reflect.Interface && !l.value.IsNil():
		l.boxed = true
		l.holding(l.value.Elem()).split(yield)
	default:
		yield(l)
	}
}

func (l leaf) unwrap(s *shape, yield func(leaf)) {
	l.shared = true
	if len(s.fields) == 0 {
		return
	}
	if len(s.fields) == 2 {
		l.stamp = l.field(s.fields[1]).value
	}
	content := l.field(s.fields[0]).value
	switch t := content.Type(); {
	case l.value.Type().Name() == "Bool" && content.CanUint():
		content = reflect.ValueOf(content.Uint() != 0)
	case t.Kind() == reflect.Pointer && isBox(t.Elem()):
		l.boxed = true
		if content = content.Elem(); !content.IsValid() {
			content = reflect.Zero(t.Elem())
		}
	}
	l.holding(content).split(yield)
}

// isBox reports whether t is an unexported wrapper, which holds the content of an exported one.
func isBox(t reflect.Type) bool { return shapeOf(t).role == wrapper && t.Name()[0] >= 'a' }

func (l leaf) holding(v reflect.Value) leaf {
	l.value = addressable(v)
	return l
}

func (l leaf) part(path string, v reflect.Value) leaf {
	if l.path, l.value = join(l.path, path), v; !l.boxed {
		l.at = address(v)
	}
	return l
}

func (l leaf) field(f field) leaf {
	return l.part(f.name, variable(f.typ, unsafe.Add(address(l.value), f.offset)))
}

// elements splits the elements of an array or a slice.
func (l leaf) elements(yield func(leaf)) {
	l.indexed, l.boxed = true, l.boxed && l.value.Kind() == reflect.Array
	siblings := max(l.siblings, 1)
	count := min(l.value.Len(), max(maxElements/siblings, minElements))
	l.siblings = min(siblings*count, maxElements)
	for i := range count {
		l.part(index(i), l.value.Index(i)).split(yield)
	}
}

// scalar reports whether t is a number, a flag or a string, atomic or not.
func scalar(t reflect.Type) bool {
	if s := shapeOf(t); s.role == wrapper && len(s.fields) == 1 {
		return scalar(s.fields[0].typ)
	}
	return t.Kind() <= reflect.Complex128 || t.Kind() == reflect.String
}

func index(i int) string { return "[" + strconv.Itoa(i) + "]" }

func join(path, part string) string {
	if path == "" || part == "" || part[0] == '[' {
		return path + part
	}
	return path + "." + part
}
