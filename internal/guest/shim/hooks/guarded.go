package hooks

import (
	"reflect"
	"sync"

	"github.com/chaos/chaos/internal/engine/sched"
)

// The locks inside the standard library are real ones, which the scheduler cannot see. So a
// type that has one gets a stand-in. These hooks take a method of a value that was passed to Receiver.

var standIns = newTable[sync.Mutex]()

// Exclusive hooks a method that holds its receiver's lock throughout.
func Exclusive[F any](label string, method F) F {
	return guard(method, func(standIn *sync.Mutex, call func()) {
		OnMutex(label, standIn).Lock()
		defer OnMutex(label, standIn).Unlock()
		call()
	})
}

// Synchronised hooks a method that is ordered with the others of its receiver, and that may call them.
func Synchronised[F any](label string, method F) F {
	return guard(method, func(standIn *sync.Mutex, call func()) {
		if t := sched.Reach(label); t != nil {
			t.Step(label, sched.Other, addressOf(standIn))
			t.Changed(true)
			t.Acquire(addressOf(standIn))
			t.Release(addressOf(standIn))
		}
		call()
	})
}

func guard[F any](method F, around func(standIn *sync.Mutex, call func())) F {
	t := inRun()
	if t == nil {
		return method
	}
	native, standIn := reflect.ValueOf(method), standIns.of(t, reflect.ValueOf(*receivers.In(t.Run)).UnsafePointer())
	return reflect.MakeFunc(native.Type(), func(args []reflect.Value) (results []reflect.Value) {
		around(standIn, func() { results = forward(native, args) })
		return results
	}).Interface().(F)
}
