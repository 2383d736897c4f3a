package hooks

import (
	"reflect"
	"strings"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/guest/shim"
	"github.com/chaos/chaos/internal/guest/shim/stable"
)

// The standard library is not instrumented, but what it writes shows: no other thread runs
// during a call that passes no failpoint, so whatever has changed afterwards, the caller wrote.

// Lend hooks a function that may write to what its arguments lead to.
func Lend[F any](label string, function F) F {
	if sched.Current() == nil {
		return function
	}
	return lend(label, reflect.Value{}, function)
}

// LendReceiver is Lend for a method of a value that was passed to Receiver.
func LendReceiver[F any](label string, method F) F {
	t := sched.Current()
	if t == nil {
		return method
	}
	return lend(label, reflect.ValueOf(*receivers.In(t.Run)), method)
}

func lend[F any](label string, receiver reflect.Value, function F) F {
	native := reflect.ValueOf(function)
	return reflect.MakeFunc(native.Type(), func(args []reflect.Value) []reflect.Value {
		t := sched.Current()
		if t == nil {
			return forward(native, args)
		}
		operands := append([]reflect.Value{receiver}, args...)
		for _, operand := range operands {
			readWhole(label, operand)
		}
		before, events := newLoan(operands), t.Run.Events
		results := forward(native, args)
		if t.Run.Events == events {
			for _, e := range before.changes() {
				access(label, sched.Write, e.address, e.size)
			}
		}
		return results
	}).Interface().(F)
}

// readWhole marks the operands that no function takes without reading them: maps, and what math/big and sort declare.
func readWhole(label string, v reflect.Value) {
	if v.Kind() == reflect.Map {
		access(label, sched.Read, v.UnsafePointer(), 1)
		return
	}
	show(label, v, survey{
		enters: func(t reflect.Type, depth int) bool {
			if t.Kind() == reflect.Pointer {
				t = t.Elem()
			}
			return t.PkgPath() == "math/big" || t.PkgPath() == "sort" || depth > 0 && flat(t)
		},
		sees: everyField,
	})
}

// loan is memory, and how it stood before a call.
type loan struct {
	survey
	contents []string
	digests  []uint64
}

func newLoan(operands []reflect.Value) *loan {
	l := &loan{survey: survey{enters: func(reflect.Type, int) bool { return true }, sees: mayChange, spare: true}}
	for _, operand := range operands {
		if operand.IsValid() && operand.Type() == reflect.TypeFor[reflect.Value]() {
			if operand = operand.Interface().(reflect.Value); operand.CanAddr() {
				operand = reflect.NewAt(operand.Type(), unsafe.Pointer(operand.UnsafeAddr()))
			} else if !operand.IsValid() || !operand.CanInterface() {
				continue
			}
		}
		l.value(operand, 0)
	}
	for _, e := range l.extents {
		l.contents = append(l.contents, strings.Clone(e.bytes()))
	}
	for _, m := range l.maps {
		l.digests = append(l.digests, digestOf(m))
	}
	return l
}

// mayChange leaves out the insides of the standard library, which may have locks and
// caches, but for mere data and the writer behind an encoder.
func mayChange(owner reflect.Type, field reflect.StructField) bool {
	switch path := owner.PkgPath(); {
	case path == "" || shim.Instrumented(path):
		return true
	case strings.HasPrefix(path, "encoding/"):
		return field.Type.Kind() == reflect.Interface && field.Type.PkgPath() == "io"
	case path == "time":
		return owner.Name() == "Time" && flat(field.Type)
	default:
		return !strings.HasPrefix(path, "sync") && shim.Restorable(path, owner.Name())
	}
}

// changes lists the variables and maps that are not as they were.
func (l *loan) changes() (changed []extent) {
	for i, e := range l.extents {
		for at, now := uintptr(0), e.bytes(); at < e.size*e.count; at += e.size {
			if now[at:at+e.size] == l.contents[i][at:at+e.size] {
				continue
			}
			if last := len(changed) - 1; last >= 0 && at > 0 && uintptr(changed[last].address)+changed[last].size == uintptr(e.address)+at {
				changed[last].size += e.size
			} else {
				changed = append(changed, extent{unsafe.Add(e.address, at), e.size, 1})
			}
		}
	}
	for i, m := range l.maps {
		if digestOf(m) != l.digests[i] {
			changed = append(changed, extent{m.UnsafePointer(), 1, 1})
		}
	}
	return changed
}

func (e extent) bytes() string { return unsafe.String((*byte)(e.address), e.size*e.count) }

// digestOf hashes the memory of a small map's values, and the length of any.
func digestOf(m reflect.Value) uint64 {
	digest, value := uint64(m.Len()), reflect.New(m.Type().Elem())
	for entry := m.MapRange(); m.Len() <= surveyBudget && entry.Next(); {
		value.Elem().SetIterValue(entry)
		digest += stable.Bytes(0, unsafe.Slice((*byte)(value.UnsafePointer()), value.Elem().Type().Size()))
	}
	return digest
}
