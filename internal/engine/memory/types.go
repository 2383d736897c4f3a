// Package memory reads a subject's object graph by reflection: to find what is
// reachable, and to name and draw it for traces.
//
// It never runs a method of the code under test, and never writes.
package memory

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

var module = strings.TrimSuffix(reflect.TypeFor[Walker]().PkgPath(), "internal/engine/memory")

// foreignPackages hold the tester's own state, or state that goroutines outside
// the schedule may be changing.
var foreignPackages = []string{
	module + "internal/engine/sched", module + "internal/engine/race",
	"context", "crypto", "database", "internal", "log", "math/rand", "net", "os", "reflect", "regexp",
	"runtime", "syscall", "testing", "time",
}

// declaredIn reports whether t comes from one of the packages, or from below one.
func declaredIn(t reflect.Type, packages ...string) bool {
	path := t.PkgPath()
	return path != "" && slices.ContainsFunc(packages, func(p string) bool {
		rest, ok := strings.CutPrefix(path, p)
		return ok && (rest == "" || rest[0] == '/')
	})
}

// foreign reports whether values of type t are never looked into.
func foreign(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && declaredIn(t, foreignPackages...)
}

// atomicPointee returns T if t is the Pointer[T] of sync/atomic, which keeps its
// value untyped and mentions T only in a field of no size.
func atomicPointee(t reflect.Type) (pointee reflect.Type, ok bool) {
	if t.Kind() != reflect.Struct || t.NumField() < 2 || t.Size() != unsafe.Sizeof(uintptr(0)) {
		return nil, false
	}
	mention, value := t.Field(0).Type, t.Field(t.NumField()-1).Type
	if mention.Kind() != reflect.Array || mention.Len() != 0 || mention.Elem().Kind() != reflect.Pointer ||
		value.Kind() != reflect.UnsafePointer {
		return nil, false
	}
	return mention.Elem().Elem(), true
}

var syncMap = reflect.TypeFor[sync.Map]()

// imageSpan is more than the size of any binary, and less than its distance from the heap.
const imageSpan = 1 << 30

// punned reports whether v is an empty interface whose first word is no type, since
// the code keeps a pointer of its own there. Types lie in the binary's image.
func punned(v reflect.Value) bool {
	if v.Kind() != reflect.Interface || v.Type().NumMethod() > 0 || !v.CanAddr() {
		return false
	}
	var known any = 0
	word, image := *(*uintptr)(address(v)), *(*uintptr)(unsafe.Pointer(&known))
	return word != 0 && max(word, image)-min(word, image) > imageSpan
}

// dynamic returns what an interface holds, or its first word if that is punned.
func dynamic(v reflect.Value) reflect.Value {
	if punned(v) {
		return variable(reflect.TypeFor[unsafe.Pointer](), address(v))
	}
	return v.Elem()
}

// variable returns the variable of type t at p. Unlike a field, it can be read
// in full even if it is unexported.
func variable(t reflect.Type, p unsafe.Pointer) reflect.Value { return reflect.NewAt(t, p).Elem() }

// addressable returns v, or a copy of it that has an address.
func addressable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return v
	}
	duplicate := reflect.New(v.Type()).Elem()
	duplicate.Set(v)
	return duplicate
}

func address(v reflect.Value) unsafe.Pointer { return v.Addr().UnsafePointer() }
