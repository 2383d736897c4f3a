package hooks

import (
	"hash"
	"reflect"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/guest/shim"
)

// Generators and hashers of the standard library hold no lock, and are often shared by mistake.

// Draw marks a call of a method of a rand.Rand, of either version, as a write of its
// source. A source of the program's own may hold a lock, and is checked by its own code.
func Draw[T any](label string, generator *T) *T {
	if sched.Current() != nil && generator != nil {
		modifyStandard(label, reflect.ValueOf(generator).Elem().Field(0).Elem())
	}
	return generator
}

// feed marks a Write through an interface, if the receiver is a hasher.
func feed(label string, receiver any) {
	if _, ok := receiver.(hash.Hash); ok {
		modifyStandard(label, reflect.ValueOf(receiver))
	}
}

// modifyStandard marks a write of what v points to, if the standard library declares its type.
func modifyStandard(label string, v reflect.Value) {
	if v.Kind() != reflect.Pointer {
		return
	}
	if typ := v.Type().Elem(); typ.PkgPath() != "" && typ.Size() > 0 && !shim.Instrumented(typ.PkgPath()) {
		access(label, sched.Write, v.UnsafePointer(), 1)
	}
}
