package snapshot

import (
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/chaos/chaos/internal/guest/shim"
)

// shape is what a snapshot needs to know of a type.
type shape struct {
	// foreign types belong to code that was not instrumented. What they point to is left alone.
	foreign bool
	// locks says that the type holds part of package sync, whose bytes only that package may write.
	locks bool
	// points says that the type holds a pointer worth following.
	points bool
	// atomic is the T of an atomic.Pointer[T].
	atomic reflect.Type
	fields []reflect.StructField
}

var (
	shapes  sync.Map
	syncMap = reflect.TypeFor[sync.Map]()
)

func shapeOf(typ reflect.Type) *shape {
	known, ok := shapes.Load(typ)
	if !ok {
		known, _ = shapes.LoadOrStore(typ, newShape(typ))
	}
	return known.(*shape)
}

func newShape(typ reflect.Type) *shape {
	s, path := new(shape), typ.PkgPath()
	switch typ.Kind() {
	case reflect.Struct:
		s.fields = slices.Collect(typ.Fields())
		for _, field := range s.fields {
			s.include(field.Type)
		}
		s.foreign = path != "" && !shim.Instrumented(path) && !shim.Restorable(path, typ.Name())
		if path == "sync" {
			s.locks = typ.Name() != "Once" && typ.Size() > 0
		}
		if path == "sync/atomic" && strings.HasPrefix(typ.Name(), "Pointer[") {
			s.atomic = s.fields[0].Type.Elem().Elem() // the field is _ [0]*T
		}
	case reflect.Array:
		s.include(typ.Elem())
	case reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface, reflect.Func, reflect.UnsafePointer:
		s.points = true
	default:
	}
	return s
}

func (s *shape) include(part reflect.Type) {
	inner := shapeOf(part)
	s.locks, s.points = s.locks || inner.locks, s.points || inner.points
}
