package hooks

import (
	"reflect"
	"unsafe"

	"github.com/chaos/chaos/internal/atom"
	"github.com/chaos/chaos/internal/sched"
)

// Rewritten code keeps its receives and selects. In a run they work on proxies:
// real channels, of which the one whose offer was taken is made ready.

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

// stateOf returns the state of the channel of T at address, or nil for a nil channel.
func stateOf[T any](t *sched.Thread, address unsafe.Pointer) *channel {
	if address == nil {
		return nil
	}
	if c := channels.find(t, address); c != nil {
		return c
	}
	return adopt(t, channelAt[T](address))
}

func channelAt[T any](address unsafe.Pointer) chan T { return *(*chan T)(unsafe.Pointer(&address)) }

const outsider = "a channel that a goroutine or a timer outside the run uses"

// adopt borrows the contents of a channel that was made outside the run.
func adopt[T any](t *sched.Thread, ch chan T) *channel {
	c := register(t, wordOf(ch), cap(ch))
	c.older = true
	var borrowed []T
	if cap(ch) > 0 {
		occupy(t)
		afterSchedule(t.Run, func() {
			for _, value := range borrowed {
				if !trySend(ch, value) {
					return
				}
			}
		})
	}
	for {
		select {
		case value, open := <-ch:
			if !open {
				if c.closed, borrowed = new(moment), nil; len(c.buffer) > 0 {
					Refuse("a channel that was closed outside the run with values still in it")
				}
				return c
			}
			if len(borrowed) == cap(ch) {
				Refuse(outsider)
				return c
			}
			borrowed = append(borrowed, value)
			c.buffer = append(c.buffer, message{value: value})
			c.sent++
		default:
			return c
		}
	}
}

func trySend[T any](ch chan T, value T) bool {
	select {
	case ch <- value:
		return true
	default:
		return false
	}
}

// refuseOutsider ends the schedule if a real goroutine is waiting to receive from ch.
func refuseOutsider[T any](ch chan T, value T) {
	if trySend(ch, value) {
		select {
		case <-ch:
		default:
			Refuse(outsider)
		}
	}
}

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
	proxy, o := make(chan T, 1), &offer{on: stateOf[T](s.t, wordOf(ch))}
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
	proxy, o := make(chan T, 1), &offer{on: stateOf[T](to.s.t, wordOf(to.ch)), send: true, value: value}
	if o.on != nil && o.on.older && o.on.closed == nil {
		refuseOutsider(channelAt[T](o.on.address), value)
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
	c := stateOf[T](t, wordOf(ch))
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
	t.Changed(true)
	c.close(mark(t))
}

// Len is len.
func Len[C ~chan T | ~<-chan T | ~chan<- T, T any](label string, ch C) int {
	atom.Step(label, sched.Load, wordOf(ch))
	t := inRun()
	if t == nil || wordOf(ch) == nil {
		return len(ch)
	}
	length := len(stateOf[T](t, wordOf(ch)).buffer)
	if t.Tracing() && sched.Observing() == nil {
		t.Show(sched.Outcome{New: length})
	}
	return length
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
	c.Key, open = <-Receive(c.label, c.ch)
	return open
}
