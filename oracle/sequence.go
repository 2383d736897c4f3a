package oracle

import (
	"math"
	"slices"

	"github.com/chaos/chaos/internal/engine/rng"
)

// layout is what sets one kind of container apart from another.
type layout struct {
	capacity int
	// sorted keeps the items in ascending order.
	sorted bool
	// bag lets any item come out.
	bag bool
}

// debt stands in a bag for a removal that did not say which item it took: one
// of the items before the debt is gone, and later calls may reveal which.
const debt = math.MinInt

// sequence is the machine of every container. Its items are buffer[head:tail].
type sequence struct {
	layout
	buffer []int
	extent
	edits []edit
}

type extent struct {
	head, tail, debts int
	sum               uint64
}

// edit records that value was inserted at, or removed from, a buffer index.
type edit struct {
	before    extent
	at, value int
	inserted  bool
	// joined makes one change of this edit and the one before it.
	joined bool
}

func (s *sequence) reset(calls int) {
	if len(s.buffer) < 2*calls+2 {
		s.buffer = make([]int, 2*calls+2)
	}
	s.extent = extent{head: calls + 1, tail: calls + 1}
	s.edits = s.edits[:0]
}

func (s *sequence) items() []int { return s.buffer[s.head:s.tail] }

// blocks reports whether the container is too full, or too empty, for op.
func (s *sequence) blocks(op *operation) bool {
	size := s.tail - s.head - 2*s.debts
	if op.role == inserts {
		return size == s.capacity && size > 0
	}
	return size == 0
}

func (s *sequence) apply(c *call) effect {
	switch {
	case s.blocks(c.op):
		if c.op.Waits {
			return refused
		}
		return c.answers(OK(false))
	case c.result.Failed():
		return refused
	case c.op.role == inserts:
		s.insert(s.entry(c.op, c.args.Value), c.args.Value)
		return changed
	case s.bag:
		return s.draw(c)
	}
	at := s.head
	if c.op.back {
		at = s.tail - 1
	}
	if e := c.answers(Pair(s.buffer[at], true)); e == refused || c.op.role == reads {
		return e
	}
	s.remove(at)
	return changed
}

// entry returns the index of the item that a new value goes in front of.
func (s *sequence) entry(op *operation, value int) int {
	if !s.sorted && !op.back {
		return s.head
	}
	at := s.tail
	for s.sorted && at > s.head && s.buffer[at-1] > value {
		at--
	}
	return at
}

// draw removes or peeks at an item of a bag that is not empty.
func (s *sequence) draw(c *call) effect {
	if !c.result.hasValue {
		if c.op.role == reads {
			return unchanged
		}
		s.insert(s.tail, debt)
		s.debts++
		return changed
	}
	at, found := s.unowed(c.result.value)
	if !found {
		return refused
	}
	s.remove(at)
	if c.op.role == reads {
		// The item was seen after every debt so far, so it pays none of them.
		s.insert(s.entry(c.op, c.result.value), c.result.value)
		s.edits[len(s.edits)-1].joined = true
	}
	return changed
}

// unowed finds the last item of that value, if the debts can be paid without it.
func (s *sequence) unowed(value int) (at int, found bool) {
	surplus := 0
	for i, item := range s.items() {
		if item == debt {
			surplus--
			found = found && surplus > 0
			continue
		}
		surplus++
		if item == value {
			at, found = s.head+i, true
		}
	}
	return at, found
}

func (s *sequence) insert(at, value int) {
	before := s.extent
	if at == s.head && at != s.tail {
		s.head--
		at--
	} else {
		if at < s.tail {
			copy(s.buffer[at+1:], s.buffer[at:s.tail])
		}
		s.tail++
	}
	s.buffer[at] = value
	s.edits = append(s.edits, edit{before: before, at: at, value: value, inserted: true})
	s.sum += s.weight(at)
}

func (s *sequence) remove(at int) {
	s.edits = append(s.edits, edit{before: s.extent, at: at, value: s.buffer[at]})
	s.sum -= s.weight(at)
	if at == s.head {
		s.head++
		return
	}
	copy(s.buffer[at:], s.buffer[at+1:s.tail])
	s.tail--
}

// weight is one item's share of the hash.
func (s *sequence) weight(at int) uint64 {
	place := uint64(at)
	if s.sorted {
		place = 0
	}
	source := rng.Source(uint64(s.buffer[at])<<32 + place)
	return source.Uint64()
}

func (s *sequence) undo() {
	e := pop(&s.edits)
	shifted := s.head == e.before.head
	switch {
	case e.inserted && shifted:
		copy(s.buffer[e.at:], s.buffer[e.at+1:s.tail])
	case shifted:
		copy(s.buffer[e.at+1:], s.buffer[e.at:s.tail])
	}
	if !e.inserted {
		s.buffer[e.at] = e.value
	}
	s.extent = e.before
	if e.joined {
		s.undo()
	}
}

func (s *sequence) lost() int {
	if e := &s.edits[len(s.edits)-1]; !e.inserted {
		return e.value
	}
	return 0
}

func (s *sequence) rests(waiting []call) bool {
	return !slices.ContainsFunc(waiting, func(c call) bool { return !s.blocks(c.op) })
}

func (s *sequence) hash() uint64 { return s.sum }

func (s *sequence) save() snapshot { return snapshot{values: slices.Clone(s.items())} }

func (s *sequence) load(saved snapshot) {
	s.extent = extent{head: 1, tail: 1 + copy(s.buffer[1:], saved.values)}
	s.edits = s.edits[:0]
	for _, item := range saved.values {
		if s.bag && item == debt {
			s.debts++
		}
	}
}
