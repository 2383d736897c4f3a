package fingerprint

import (
	"reflect"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// layout lists the parts of a type's values, without their padding.
type layout struct {
	size  uintptr
	parts []part
	// name is a hash of the type's name.
	name uint64
	// direct says that an interface holds the value itself, and no pointer to it.
	direct bool
}

type partKind uint8

const (
	// plain is a run of bytes that holds no pointer.
	plain partKind = iota
	text
	pointer
	// untyped is an unsafe.Pointer.
	untyped
	slice
	array
	boxed
	table
	function
	channel
	// thread is a pointer to one, such as the holder of a lock.
	thread
)

type part struct {
	kind   partKind
	offset uintptr
	// length is the bytes of a plain part, or the elements of an array.
	length  uintptr
	element *layout
	typ     reflect.Type
}

// layouts works each layout out once.
type layouts struct {
	byType map[reflect.Type]*layout
	// recent finds one by the first word of an interface, several times faster.
	recent [64]struct {
		word   unsafe.Pointer
		layout *layout
	}
}

var kinds = map[reflect.Kind]partKind{
	reflect.String: text, reflect.Pointer: pointer, reflect.UnsafePointer: untyped, reflect.Slice: slice, reflect.Array: array,
	reflect.Interface: boxed, reflect.Map: table, reflect.Func: function, reflect.Chan: channel,
}

// wordsOf returns the two words of an interface: its type, and its value or a pointer to that.
func wordsOf(value *any) *[2]unsafe.Pointer { return (*[2]unsafe.Pointer)(unsafe.Pointer(value)) }

// unbox returns where the content of an interface lies, and its layout.
func (ls *layouts) unbox(value *any) (unsafe.Pointer, *layout) {
	words := wordsOf(value)
	recent := &ls.recent[uintptr(words[0])/32%uintptr(len(ls.recent))]
	if recent.word != words[0] {
		recent.word, recent.layout = words[0], ls.of(reflect.TypeOf(*value))
	}
	if recent.layout.direct {
		return unsafe.Pointer(&words[1]), recent.layout
	}
	return words[1], recent.layout
}

func (ls *layouts) of(t reflect.Type) *layout {
	l := ls.byType[t]
	if l == nil {
		// Only a value that is held directly leaves the second word nil.
		zero := reflect.Zero(t).Interface()
		l = &layout{size: t.Size(), name: rng.Hash(t.PkgPath() + t.String()), direct: wordsOf(&zero)[1] == nil}
		// It is entered before it is filled, for types that refer to themselves.
		ls.byType[t] = l
		ls.add(l, t, 0)
	}
	return l
}

func (ls *layouts) add(l *layout, t reflect.Type, offset uintptr) {
	p := part{kind: kinds[t.Kind()], offset: offset, length: t.Size(), typ: t}
	switch pointee := atomicPointee(t); {
	case t.Size() == 0:
		return
	case t == reflect.TypeFor[*sched.Thread]():
		p.kind = thread
	case pointee != nil:
		p.kind, p.element = pointer, ls.of(pointee)
	case t.Kind() == reflect.Struct:
		for field := range t.Fields() {
			if field.Name != "_" {
				ls.add(l, field.Type, offset+field.Offset)
			}
		}
		return
	case p.kind == array:
		p.length, p.element = uintptr(t.Len()), ls.of(t.Elem())
	case p.kind == pointer || p.kind == slice:
		p.element = ls.of(t.Elem())
	}
	if last := len(l.parts) - 1; p.kind == plain && last >= 0 && l.parts[last].kind == plain && l.parts[last].offset+l.parts[last].length == offset {
		l.parts[last].length += p.length
		return
	}
	l.parts = append(l.parts, p)
}

// atomicPointee returns T if t is the Pointer[T] of sync/atomic, which mentions T only in
// a field of no size. Were that to change, the pointer would merely count as untyped.
func atomicPointee(t reflect.Type) reflect.Type {
	if t.Kind() != reflect.Struct || t.PkgPath() != "sync/atomic" || t.NumField() < 2 || t.Size() != unsafe.Sizeof(uintptr(0)) {
		return nil
	}
	if mention := t.Field(0).Type; mention.Kind() == reflect.Array && mention.Len() == 0 && mention.Elem().Kind() == reflect.Pointer {
		return mention.Elem().Elem()
	}
	return nil
}
