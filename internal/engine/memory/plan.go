package memory

import "reflect"

// plan lists where the values of one type hold pointers.
type plan struct {
	size  uintptr
	slots []slot
}

// slot is a part of a value that leads to other memory.
type slot struct {
	offset uintptr
	kind   reflect.Kind
	// target is the plan of what a pointer points to, or of a slice's or array's
	// elements. It is nil for an unsafe.Pointer.
	target *plan
	// length is that of an array.
	length int
	// typ is the type of a map or an interface.
	typ reflect.Type
}

type plans map[reflect.Type]*plan

func (ps plans) of(t reflect.Type) *plan {
	p := ps[t]
	if p == nil {
		// Entered before it is filled, for types that refer to themselves.
		p = &plan{size: t.Size()}
		ps[t] = p
		ps.add(p, t, 0)
	}
	return p
}

// add appends the slots of a value of type t that lies at offset.
func (ps plans) add(p *plan, t reflect.Type, offset uintptr) {
	if t.Size() == 0 || foreign(t) {
		return
	}
	if pointee, ok := atomicPointee(t); ok {
		t = reflect.PointerTo(pointee)
	}
	s := slot{offset: offset, kind: t.Kind(), typ: t}
	switch s.kind {
	case reflect.Struct:
		if t == syncMap {
			break
		}
		for field := range t.Fields() {
			ps.add(p, field.Type, offset+field.Offset)
		}
		return
	case reflect.Array:
		s.length = t.Len()
		fallthrough
	case reflect.Pointer, reflect.Slice:
		if foreign(t.Elem()) {
			return
		}
		s.target = ps.of(t.Elem())
	case reflect.UnsafePointer, reflect.Map, reflect.Interface, reflect.Chan, reflect.Func:
	default:
		return
	}
	p.slots = append(p.slots, s)
}
