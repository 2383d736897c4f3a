package hooks

import (
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/guest/shim"
)

type methodOf struct {
	typ  reflect.Type
	name string
}

// copiedPaths holds the copiedPath of each method.
var copiedPaths sync.Map

// Copied marks an interface whose method is about to be called. If that has a value receiver
// and a pointer leads to it, the call reads all of that value.
func Copied[I any](label, method string, receiver I) I {
	v := reflect.ValueOf(receiver)
	if sched.Current() == nil || !v.IsValid() {
		return receiver
	}
	key := methodOf{v.Type(), method}
	stored, known := copiedPaths.Load(key)
	if !known {
		stored = copiedPath(v.Type(), method)
		copiedPaths.Store(key, stored)
	}
	path := stored.([]int)
	if path == nil {
		return receiver
	}
	for _, field := range path {
		if v = reflect.Indirect(v); !v.IsValid() {
			return receiver
		}
		v = v.Field(field)
	}
	if v = reflect.Indirect(v); v.CanAddr() {
		access(label, sched.Read, v.Addr().UnsafePointer(), v.Type().Size())
	}
	return receiver
}

// copiedPath returns the embedded fields that lead to the receiver of a method, or nil unless that is a value.
func copiedPath(t reflect.Type, method string) []int {
	type embedded struct {
		reflect.Type
		path []int
	}
	// The shallowest method is the one that is called. A struct can embed a pointer to itself.
	seen := map[reflect.Type]bool{}
	for queue := []embedded{{t, []int{}}}; len(queue) > 0; queue = queue[1:] {
		e := queue[0]
		if e.Kind() == reflect.Pointer {
			e.Type = e.Elem()
		}
		_, onValue := e.MethodByName(method)
		_, onPointer := reflect.PointerTo(e.Type).MethodByName(method)
		foreign := e.Kind() == reflect.Interface && e.NumMethod() > 0 || !shim.Instrumented(e.PkgPath()) && (onValue || onPointer)
		switch {
		case shim.Declares(e.PkgPath(), typeName(e.Type), shim.ByValue+method):
			return e.path
		case shim.Declares(e.PkgPath(), typeName(e.Type), method) || foreign:
			return nil
		case e.Kind() == reflect.Struct && !seen[e.Type]:
			seen[e.Type] = true
			for field := range e.Fields() {
				if field.Anonymous {
					queue = append(queue, embedded{field.Type, slices.Concat(e.path, field.Index)})
				}
			}
		}
	}
	return nil
}

func typeName(t reflect.Type) string {
	name, _, _ := strings.Cut(t.Name(), "[")
	return name
}
