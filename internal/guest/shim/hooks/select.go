package hooks

import (
	"reflect"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
)

// Rewritten code keeps its receives and selects. In a run they work on proxies:
// real channels, of which the one whose offer was taken is made ready.

// Selection is a select statement in a run. It is nil outside one.
type Selection struct {
	selection
	label     string
	t         *sched.Thread
	observing bool
}

// Select begins a select statement.
func Select(label string) *Selection {
	if t, observing := reach(label); t != nil {
		return &Selection{label: label, t: t, observing: observing}
	}
	return nil
}

// Wait settles a select statement that has no default.
func (s *Selection) Wait() { s.settle(true) }

// Poll settles a select statement that has a default.
func (s *Selection) Poll() { s.settle(false) }

func (s *Selection) settle(waits bool) {
	if s == nil {
		return
	}
	if s.observing {
		s.glance(waits)
	} else {
		s.run(s.t, s.label, waits)
	}
	if s.taken != nil {
		s.taken.settle()
	}
}

func (s *Selection) add(o *offer) {
	o.in = &s.selection
	s.offers = append(s.offers, o)
}

// ReceiveCase adds a receive, and returns the channel that the statement must use.
func ReceiveCase[T any](s *Selection, ch <-chan T) <-chan T {
	if s == nil {
		return ch
	}
	proxy, o := make(chan T, 1), &offer{on: stateOf(s.t, ch)}
	o.settle = func() {
		if o.closed {
			close(proxy)
			return
		}
		value, _ := o.value.(T) // it fails only for a nil interface
		proxy <- value
	}
	s.add(o)
	return proxy
}

// Sender is a send that lacks its value, which Of and Send convert as the statement would.
type Sender[T any] struct {
	s  *Selection
	ch chan<- T
}

// SendCase begins to add a send.
func SendCase[T any](s *Selection, ch chan<- T) Sender[T] { return Sender[T]{s, ch} }

// Of adds the send, and returns the channel and the value that the statement must use.
func (to Sender[T]) Of(value T) (chan<- T, T) {
	if to.s == nil {
		return to.ch, value
	}
	proxy, o := make(chan T, 1), &offer{on: stateOf(to.s.t, to.ch), send: true, value: value}
	if o.on != nil && o.on.older && o.on.closed == nil {
		copied := value // so that value stays on the stack outside a run
		refuseOutsider(bothWays(to.ch), reflect.ValueOf(&copied).Elem())
	}
	proxy <- value
	o.settle = func() {
		if <-proxy; o.closed {
			close(proxy)
		}
	}
	to.s.add(o)
	return proxy, value
}

// Send is a send statement, if its selection has no other case.
func (to Sender[T]) Send(value T) {
	ch, _ := to.Of(value)
	to.s.Wait()
	ch <- value
}

// Receive returns the channel that a receive expression must use.
func Receive[T any](label string, ch <-chan T) <-chan T {
	s := Select(label)
	ch = ReceiveCase(s, ch)
	s.Wait()
	return ch
}

// Close is close.
func Close[T any](label string, ch chan<- T) {
	t, observing := reach(label)
	if t == nil {
		close(ch)
		return
	}
	c := stateOf(t, ch)
	if !observing {
		t.Step(label, sched.Close, wordOf(ch))
	}
	if c == nil {
		close(ch) // panics
	}
	if c.closed != nil {
		again := make(chan T)
		close(again)
		close(again) // panics with the runtime's own error
	}
	t.Global = t.Global || c.awaited()
	if t.Changed(true); !observing {
		t.Atomic(1)
	}
	c.close(mark(t))
}

// lateSend is a send that found its channel closed.
type lateSend struct {
	label   string
	channel unsafe.Pointer
}

// lateSends holds each thread's, until it recovers.
var lateSends = newTable[lateSend]()

// checkLateSend is called when a thread recovers. As under -race, a send races with a close that
// does not happen before it. Where nothing recovers, the panic tells that better.
func checkLateSend(t *sched.Thread) {
	if late := lateSends.find(t, unsafe.Pointer(t)); late != nil {
		send := *late
		*late = lateSend{}
		access(send.label, sched.Read, send.channel, 1)
	}
}

// Len is len.
func Len(label string, ch any) int {
	native := reflect.ValueOf(ch)
	atom.Step(label, sched.Load, native.UnsafePointer())
	t := inRun()
	if t == nil || native.IsNil() {
		return native.Len()
	}
	c := stateOf(t, ch)
	length := len(c.buffer)
	if c.timed {
		length = 0
	}
	if t.Tracing() && sched.Observing() == nil {
		t.Show(sched.Outcome{New: length})
	}
	return length
}

// CloseAny is Close for a type parameter whose channels have several element types.
func CloseAny(label string, ch any) {
	if inRun() == nil {
		reflect.ValueOf(ch).Close()
		return
	}
	stateOf(inRun(), ch)
	// From here on only the channel's address counts.
	address := reflect.ValueOf(ch).UnsafePointer()
	Close(label, *(*chan struct{})(unsafe.Pointer(&address)))
}

// LenAny is len for a type parameter that may be a channel.
func LenAny(label string, value any) int {
	switch v := reflect.ValueOf(value); v.Kind() {
	case reflect.Chan:
		return Len(label, value)
	case reflect.Pointer:
		return v.Type().Elem().Len()
	default:
		return v.Len()
	}
}

// ChannelCursor receives for a range statement.
type ChannelCursor[T any] struct {
	Key   T
	label string
	ch    <-chan T
}

// RangeChannel starts a range statement. The other results declare its variables.
func RangeChannel[T any](label string, ch <-chan T) (cursor ChannelCursor[T], key T, _ struct{}) {
	return ChannelCursor[T]{label: label, ch: ch}, key, struct{}{}
}

// Next receives, and reports whether the channel was open.
func (c *ChannelCursor[T]) Next() (open bool) {
	c.Key = *new(T) // so that the last value can be collected during the wait
	c.Key, open = <-Receive(c.label, c.ch)
	return open
}
