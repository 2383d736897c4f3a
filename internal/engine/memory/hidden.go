package memory

import (
	"reflect"
	"sync/atomic"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// This file holds what reflection cannot see, and the hooks of rewritten code can tell.

// ChannelContents returns the values in a channel of a run, or the variables of a closure. It is nil in a binary with no hooks.
var ChannelContents func(run *sched.Run, channel unsafe.Pointer) []any

func contentsOf(run *sched.Run, channel unsafe.Pointer) []any {
	if run == nil || ChannelContents == nil {
		return nil
	}
	return ChannelContents(run, channel)
}

var (
	// counts is the number of runs that a census will be taken of.
	counts atomic.Int32
	// erasedTypes holds the pointer type that each unsafe.Pointer of such a run was made from.
	erasedTypes = sched.NewLocal[map[unsafe.Pointer]reflect.Type]()
)

// Count asks for Erased to be called until stop is.
func Count() (stop func()) {
	counts.Add(1)
	return func() { counts.Add(-1) }
}

// Counting reports whether anybody wants Erased to be called.
func Counting() bool { return counts.Load() > 0 }

// Erased notes the type of a pointer that is about to become an unsafe.Pointer.
func Erased(pointer any) {
	t, v := sched.Current(), reflect.ValueOf(pointer)
	if t == nil || v.IsNil() {
		return
	}
	types := erasedTypes.In(t.Run)
	if *types == nil {
		*types = map[unsafe.Pointer]reflect.Type{}
	}
	// A struct shares its address with its first field.
	if known := (*types)[v.UnsafePointer()]; known == nil || known.Elem().Size() < v.Type().Elem().Size() {
		(*types)[v.UnsafePointer()] = v.Type()
	}
}
