package hooks

import (
	"math"
	"slices"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/memory"
	"github.com/chaos/chaos/internal/engine/sched"
)

// channel is the state of a channel in one schedule. The real channel lends it
// only an address.
type channel struct {
	address  unsafe.Pointer
	capacity int
	buffer   []message
	closed   *moment
	// senders and receivers are the offers of waiting threads, oldest first.
	senders, receivers []*offer
	// sent counts the sends, and receipts holds the receives whose places in the
	// buffer have not been filled again.
	sent     int
	receipts []*moment
	// older marks a channel from before the run, until a thread has used it.
	older bool
	// timed marks a timer's channel, which never shows that it has a buffer.
	timed bool
}

var channels = newTable[channel]()

func init() {
	memory.ChannelContents = func(run *sched.Run, address unsafe.Pointer) []any {
		return append(buffered(run, address), captured(run, address)...)
	}
}

// buffered returns the values that are in a channel, or on their way into it.
func buffered(run *sched.Run, address unsafe.Pointer) (values []any) {
	c := (*channels.local.In(run))[address]
	if c == nil {
		return nil
	}
	for _, m := range c.buffer {
		values = append(values, m.value)
	}
	for _, sender := range c.senders {
		values = append(values, sender.value)
	}
	return values
}

// offer is a send or a receive that a thread is willing to make.
type offer struct {
	in *selection
	// on is nil for a nil channel.
	on   *channel
	send bool
	// value is what is sent, or was received.
	value any
	// closed says that the offer ended because the channel was closed.
	closed bool
	// after is what the other side did before.
	after *moment
	// settle lets the real statement that made the offer go on.
	settle func()
}

// selection is a set of offers of which one is taken. As a gate, it opens then.
type selection struct {
	offers   []*offer
	began    *moment
	taken    *offer
	hopeless bool
}

func (s *selection) Open() bool { return s.taken != nil || s.hopeless }

func (o *offer) queue() *[]*offer {
	if o.send {
		return &o.on.senders
	}
	return &o.on.receivers
}

// take ends the offer's selection, and withdraws all of its offers.
func (o *offer) take(after *moment) {
	o.in.taken, o.after, o.on.older = o, after, false
	for _, rival := range o.in.offers {
		if rival.on != nil {
			queue := rival.queue()
			*queue = slices.DeleteFunc(*queue, func(waiting *offer) bool { return waiting == rival })
		}
	}
}

func (o *offer) ready() bool {
	switch c := o.on; {
	case c == nil:
		return false
	case o.send:
		return c.closed != nil || len(c.receivers) > 0 || len(c.buffer) < c.capacity
	default:
		return c.closed != nil || len(c.senders) > 0 || len(c.buffer) > 0
	}
}

// complete carries out an offer that is ready.
func (o *offer) complete() {
	switch c := o.on; {
	case c.closed != nil && (o.send || len(c.buffer) == 0):
		o.closed = true
		o.take(c.closed)
	case o.send:
		c.deliver(message{o.value, o.in.began})
		c.admit(o)
	case len(c.senders) > 0:
		sender := c.senders[0]
		c.buffer = append(c.buffer, message{sender.value, sender.in.began})
		c.handOldestTo(o)
		c.admit(sender)
	default:
		c.handOldestTo(o)
	}
}

// deliver gives a message to the receiver that has waited longest, or else to the buffer.
func (c *channel) deliver(m message) {
	if c.buffer = append(c.buffer, m); len(c.receivers) > 0 {
		c.handOldestTo(c.receivers[0])
	}
}

func (c *channel) handOldestTo(receiver *offer) {
	oldest := c.buffer[0]
	c.buffer = c.buffer[1:]
	c.receipts = append(c.receipts, receiver.in.began)
	receiver.value = oldest.value
	receiver.take(oldest.sent)
}

// admit ends a send. Receive k happens before send k+capacity ends.
func (c *channel) admit(sender *offer) {
	var receipt *moment
	if c.sent++; c.sent > c.capacity {
		receipt, c.receipts = c.receipts[0], c.receipts[1:]
	}
	sender.take(receipt)
}

// awaited reports whether using the channel may end a wait on other channels too.
func (c *channel) awaited() bool {
	return slices.ContainsFunc(slices.Concat(c.senders, c.receivers), func(o *offer) bool { return len(o.in.offers) > 1 })
}

func (c *channel) close(at *moment) {
	c.closed, c.older = at, false
	for _, queue := range []*[]*offer{&c.receivers, &c.senders} {
		for len(*queue) > 0 {
			(*queue)[0].complete()
		}
	}
}

func (s *selection) ready() []*offer {
	return slices.DeleteFunc(slices.Clone(s.offers), func(o *offer) bool { return !o.ready() })
}

// glance is run for an observer, which cannot wait and makes no choices.
func (s *selection) glance(waits bool) {
	if ready := s.ready(); len(ready) > 0 {
		ready[0].complete()
	} else if waits {
		sched.Obstruct()
	}
}

// run takes one of the offers. If none is ready it waits, or gives up.
func (s *selection) run(t *sched.Thread, label string, waits bool) {
	kind, address := s.describe()
	t.Step(label, kind, address)
	t.Global = t.Global || kind == sched.Select
	switch ready := s.ready(); {
	case len(ready) > 0:
		s.began = mark(t)
		chosen := ready[t.Choose(len(ready))]
		t.Global = t.Global || chosen.on.awaited()
		chosen.complete()
		t.Changed(!chosen.closed)
	case waits:
		s.wait(t, label, kind, address)
	default:
		say(t, "(not ready)")
		return
	}
	if s.taken.send && s.taken.closed {
		*lateSends.of(t, unsafe.Pointer(t)) = lateSend{label, s.taken.on.address}
	} else {
		s.taken.after.precede(t)
	}
	if t.Tracing() {
		s.taken.show(t, kind)
	}
}

// describe words a selection of one offer as that offer.
func (s *selection) describe() (sched.Kind, unsafe.Pointer) {
	if len(s.offers) != 1 {
		return sched.Select, nil
	}
	only, kind := s.offers[0], sched.Receive
	if only.send {
		kind = sched.Send
	}
	if only.on == nil {
		return kind, nil
	}
	return kind, only.on.address
}

func (s *selection) wait(t *sched.Thread, label string, kind sched.Kind, address unsafe.Pointer) {
	s.began = mark(t)
	var channels, older int
	for _, o := range s.offers {
		if o.on != nil {
			*o.queue() = append(*o.queue(), o)
			if channels++; o.on.older {
				older++
			}
		}
	}
	t.Changed(true)
	say(t, "(waits)")
	if older > 0 && older == channels && t.Op != t.Run.Background() {
		// If no thread comes, that proves no deadlock: a goroutine outside the run might.
		patience := t.Run.After(math.MaxInt64/4, func() { s.hopeless = true })
		defer t.Run.Cancel(patience)
	}
	t.Await(label, kind, address, s)
	if t.Global = t.Global || kind == sched.Select; s.taken == nil {
		Refuse("a wait on a channel that was made outside the run")
	}
}

func (o *offer) show(t *sched.Thread, kind sched.Kind) {
	switch {
	case kind == sched.Select:
		t.Show(sched.Outcome{Case: slices.Index(o.in.offers, o) + 1, Cases: len(o.in.offers)})
	case o.closed:
		say(t, "(closed)")
	default:
		t.Show(sched.Outcome{New: o.value})
	}
}
