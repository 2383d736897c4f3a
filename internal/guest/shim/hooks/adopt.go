package hooks

import (
	"reflect"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
)

// Make marks a channel that has just been made.
func Make[C any](ch C) C {
	if t := inRun(); t != nil {
		register(t, wordOf(ch), reflect.ValueOf(ch).Cap())
	}
	return ch
}

func register(t *sched.Thread, address unsafe.Pointer, capacity int) *channel {
	c := channels.of(t, address)
	c.address, c.capacity = address, capacity
	return c
}

// stateOf returns the state of a channel, or nil for a nil channel.
func stateOf(t *sched.Thread, ch any) *channel {
	address := reflect.ValueOf(ch).UnsafePointer()
	if address == nil {
		return nil
	}
	if c := channels.find(t, address); c != nil {
		return c
	}
	return adopt(t, bothWays(ch))
}

// bothWays returns a channel without the direction of its type.
func bothWays(ch any) reflect.Value {
	v := reflect.ValueOf(ch)
	address := v.UnsafePointer()
	return reflect.NewAt(reflect.ChanOf(reflect.BothDir, v.Type().Elem()), unsafe.Pointer(&address)).Elem()
}

const outsider = "a channel that a goroutine or a timer outside the run uses"

// adopt borrows the contents of a channel that was made outside the run, until the schedule ends.
func adopt(t *sched.Thread, ch reflect.Value) *channel {
	c := register(t, ch.UnsafePointer(), ch.Cap())
	c.older = true
	var borrowed []reflect.Value
	if c.capacity > 0 {
		occupy(t)
		t.Run.Defer(func() {
			for _, value := range borrowed {
				ch.TrySend(value)
			}
		})
	}
	for {
		switch value, open := ch.TryRecv(); {
		case !value.IsValid():
			return c
		case !open:
			if c.closed, borrowed = new(moment), nil; len(c.buffer) > 0 {
				Refuse("a channel that was closed outside the run with values still in it")
			}
			return c
		case len(borrowed) == c.capacity:
			Refuse(outsider)
			return c
		default:
			borrowed = append(borrowed, value)
			preserve(new(value.Interface()))
			c.buffer = append(c.buffer, message{value: value.Interface()})
			c.sent++
		}
	}
}

// refuseOutsider ends the schedule if a real goroutine is waiting to receive from ch.
// It finds out by sending the value and taking it back.
func refuseOutsider(ch, value reflect.Value) {
	if ch.TrySend(value) {
		if _, back := ch.TryRecv(); !back {
			Refuse(outsider)
		}
	}
}
