// Package snapshot saves the memory that a variable reaches, and puts it back.
package snapshot

import (
	"reflect"
	"slices"
	"sync"
	"unsafe"
)

// hidden holds what reflection cannot see behind an unsafe.Pointer or a closure.
var hidden sync.Map

// Reveal says that whatever reaches address also reaches the targets of pointers.
func Reveal(address unsafe.Pointer, pointers ...any) {
	known, _ := hidden.Load(address)
	all, _ := known.([]any)
	for _, pointer := range pointers {
		if !slices.Contains(all, pointer) {
			all = append(slices.Clip(all), pointer)
		}
	}
	hidden.Store(address, all)
}

// disguised holds the true types of objects whose pointers have been cast to another, as a sentinel's is.
var disguised sync.Map

// Disguise says that what pointer leads to must be saved as its own type, however it is reached.
func Disguise(pointer any) {
	v := reflect.ValueOf(pointer)
	disguised.Store(v.UnsafePointer(), v.Type().Elem())
}

// Snapshot is saved memory. The zero value holds none.
type Snapshot struct {
	seen map[block]bool
	undo []func()
}

// block is count values of a type, side by side.
type block struct {
	address unsafe.Pointer
	typ     reflect.Type
	count   int
}

// Save adds all that pointer reaches, but for what was saved before. It reports whether any of that was new.
func (s *Snapshot) Save(pointer any) bool {
	v, before := reflect.ValueOf(pointer), len(s.seen)
	s.visit(block{v.UnsafePointer(), v.Type().Elem(), 1}, true)
	return len(s.seen) > before
}

// Restore puts everything back. It writes only what has changed, so that other
// goroutines may go on reading the rest.
func (s *Snapshot) Restore() {
	// Where blocks overlap, the oldest copy must win.
	for _, undo := range slices.Backward(s.undo) {
		undo()
	}
}

func (s *Snapshot) first(b block) bool {
	if b.address == nil || s.seen[b] {
		return false
	}
	if s.seen == nil {
		s.seen = map[block]bool{}
	}
	s.seen[b] = true
	return true
}

func (s *Snapshot) visit(b block, root bool) {
	if truth, ok := disguised.Load(b.address); ok {
		b.typ, b.count = truth.(reflect.Type), 1
	}
	shape := shapeOf(b.typ)
	if shape.foreign && !root || !s.first(b) {
		return
	}
	if !shape.locks {
		s.copy(b)
	}
	if shape.locks || shape.points {
		for i := range uintptr(b.count) {
			s.explore(unsafe.Add(b.address, i*b.typ.Size()), b.typ, shape.locks)
		}
	}
}

// explore follows the pointers in a value. If unsaved, it saves the parts that hold no lock.
func (s *Snapshot) explore(address unsafe.Pointer, typ reflect.Type, unsaved bool) {
	shape := shapeOf(typ)
	if unsaved && !shape.locks {
		s.copy(block{address, typ, 1})
		unsaved = false
	}
	switch {
	case typ == syncMap:
		s.syncMap((*sync.Map)(address))
	case shape.foreign || !shape.points && !unsaved:
	case shape.atomic != nil:
		s.visit(block{*(*unsafe.Pointer)(address), shape.atomic, 1}, false)
	case typ.Kind() == reflect.Struct:
		for _, field := range shape.fields {
			s.explore(unsafe.Add(address, field.Offset), field.Type, unsaved)
		}
	case typ.Kind() == reflect.Array:
		for i := range uintptr(typ.Len()) {
			s.explore(unsafe.Add(address, i*typ.Elem().Size()), typ.Elem(), unsaved)
		}
	case typ.Kind() == reflect.Func || typ.Kind() == reflect.UnsafePointer:
		revealed, _ := hidden.Load(*(*unsafe.Pointer)(address))
		pointers, _ := revealed.([]any)
		for _, pointer := range pointers {
			s.follow(reflect.ValueOf(pointer))
		}
	default:
		s.follow(reflect.NewAt(typ, address).Elem())
	}
}

// follow saves what a value reaches, and not the value.
func (s *Snapshot) follow(v reflect.Value) {
	if !v.IsValid() || !shapeOf(v.Type()).points {
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		s.visit(block{v.UnsafePointer(), v.Type().Elem(), 1}, false)
	case reflect.Slice:
		s.visit(block{v.UnsafePointer(), v.Type().Elem(), v.Cap()}, false)
	case reflect.Interface:
		s.follow(v.Elem())
	case reflect.Map:
		s.entries(v)
	default:
		s.explore(clone(v).Addr().UnsafePointer(), v.Type(), false)
	}
}

func (s *Snapshot) copy(b block) {
	if b.count == 0 || b.typ.Size() == 0 {
		return
	}
	live := reflect.SliceAt(b.typ, b.address, b.count)
	saved := reflect.MakeSlice(live.Type(), b.count, b.count)
	reflect.Copy(saved, live)
	s.undo = append(s.undo, func() {
		if !same(b.address, saved.UnsafePointer(), uintptr(b.count)*b.typ.Size()) {
			reflect.Copy(live, saved)
		}
	})
}

func (s *Snapshot) entries(m reflect.Value) {
	if !s.first(block{address: m.UnsafePointer()}) {
		return
	}
	m = clone(m) // the variable may come to hold another map
	var keys, values []reflect.Value
	for key, value := range m.Seq2() {
		keys, values = append(keys, key), append(values, clone(value))
		s.follow(key)
		s.follow(value)
	}
	s.undo = append(s.undo, func() {
		if m.Len() == len(keys) && slices.EqualFunc(keys, values, func(key, value reflect.Value) bool {
			now := m.MapIndex(key)
			return now.IsValid() && same(clone(now).Addr().UnsafePointer(), value.Addr().UnsafePointer(), value.Type().Size())
		}) {
			return
		}
		m.Clear()
		for i, key := range keys {
			m.SetMapIndex(key, values[i])
		}
	})
}

func (s *Snapshot) syncMap(m *sync.Map) {
	saved := map[any]any{}
	for key, value := range m.Range {
		saved[key] = value
		s.follow(reflect.ValueOf(key))
		s.follow(reflect.ValueOf(value))
	}
	s.undo = append(s.undo, func() {
		for key := range m.Range {
			if _, ok := saved[key]; !ok {
				m.Delete(key)
			}
		}
		for key, value := range saved {
			m.Store(key, value)
		}
	})
}

// clone returns an addressable copy.
func clone(v reflect.Value) reflect.Value {
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	return copied
}

func same(a, b unsafe.Pointer, size uintptr) bool {
	return unsafe.String((*byte)(a), size) == unsafe.String((*byte)(b), size)
}
