package race

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/vclock"
)

// fewThreads is how many threads a clock keeps in an array. That is quickest, and most schedules have no more.
const fewThreads = 16

// clock holds, for each thread, the latest of its moments that is known to have happened.
type clock struct {
	few  []uint32
	many vclock.Clock
}

func (c *clock) at(thread int32) uint32 {
	if int(thread) < len(c.few) {
		return c.few[thread]
	}
	return c.many.At(uint32(thread))
}

func (c *clock) set(thread int32, time uint32) {
	if thread >= fewThreads {
		c.many = c.many.With(uint32(thread), time)
		return
	}
	c.grow(int(thread) + 1)
	c.few[thread] = time
}

func (c *clock) grow(threads int) {
	for len(c.few) < threads {
		c.few = append(c.few, 0)
	}
}

func (c *clock) merge(other *clock) {
	c.grow(len(other.few))
	own := c.few[:len(other.few)]
	for i, time := range other.few {
		own[i] = max(own[i], time)
	}
	if other.many != (vclock.Clock{}) {
		c.many = c.many.Join(other.many, new(int))
	}
}

// thread is what one thread knows.
type thread struct {
	clock
	id int32
	// now is its present moment, of which no clock knows yet.
	now uint32
}

// follows reports whether a moment happens before what the thread does next.
func (t *thread) follows(other int32, time uint32) bool { return other == t.id || time <= t.at(other) }

// publish returns all that the thread has done, and moves on to its next moment.
func (t *thread) publish() *clock {
	t.set(t.id, t.now)
	t.now++
	return &t.clock
}

// extend lengthens a slice by one, and leaves there what an earlier schedule did, for its memory.
func extend[T any](items []T) ([]T, *T) {
	items = slices.Grow(items, 1)[:len(items)+1]
	return items, &items[len(items)-1]
}

func (c *clock) reset() { *c = clock{few: c.few[:0]} }
