package hooks

import (
	"bufio"
	"bytes"
	"hash"
	"reflect"
	"strings"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/guest/shim"
)

// Generators, hashers and buffers of the standard library hold no lock, and are often shared by mistake.

// Draw marks a call of a method of a rand.Rand, of either version, as a write of its
// source. A source of the program's own may hold a lock, and is checked by its own code.
func Draw[T any](label string, generator *T) *T {
	if sched.Current() != nil && generator != nil {
		modifyStandard(label, reflect.ValueOf(generator).Elem().Field(0).Elem())
	}
	return generator
}

// Feed marks the use of a reader or a writer, if it is one of those.
func Feed[S any](label string, stream S) S {
	if sched.Current() != nil && isUnlockedStream(stream) {
		modifyStandard(label, reflect.ValueOf(stream))
	}
	return stream
}

func isUnlockedStream(stream any) bool {
	switch stream.(type) {
	case hash.Hash, *bytes.Buffer, *strings.Builder, *bufio.Writer, *bufio.Reader, *bytes.Reader, *strings.Reader:
		return true
	}
	return false
}

// transferring hooks the Read or the Write of such a stream.
func transferring(label, name string, transfer func([]byte) (int, error)) func([]byte) (int, error) {
	if name == "Read" {
		return func(b []byte) (int, error) { return transfer(Filled(label, b)) }
	}
	return func(b []byte) (int, error) { return transfer(ReadSlice(label, b)) }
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
