package sched

import (
	"slices"
	"unsafe"
)

// Working out who is ready costs a look at each thread's gate. So once more than crowdSize
// goroutines are alive, only windowSize of them are active and the others rest, unseen by
// the director. That is a legal schedule, since Go promises no goroutine its turn soon.
const (
	crowdSize, windowSize = 64, 8
	// rotationSteps is how often the goroutine that has rested longest gets a look.
	rotationSteps = 16
)

// crowd holds the goroutines that rest. It allocates nothing as they come and go, since
// each collection would have to scan all their stacks.
type crowd struct {
	resting int
	// first and last are the ends of their line, longest at rest first. Its length counts
	// some that have been roused since.
	first, last *Thread
	length      int
	// waiting holds the one that was last put to rest while parked at an address.
	waiting map[unsafe.Pointer]*Thread
	// ranked is thin's scratch space.
	ranked []candidate
}

// Crowded reports whether threads may be able to run although they are not listed as ready.
func (r *Run) Crowded() bool { return r.crowd.resting > 0 }

func (t *Thread) runnable() bool { return t.State == Live && !t.held && !t.Dozing() && !t.Parked() }

// stir rouses a thread that the last step may have woken, and now and then the next in line.
func (r *Run) stir() {
	if t := r.crowd.waiting[r.Last.Touched]; t != nil && t.runnable() {
		r.rouse(t)
	}
	if r.Steps%rotationSteps == 0 {
		r.rouseNext(1)
	}
}

// rouseNext looks at up to so many threads in line, and reports whether it roused one.
func (r *Run) rouseNext(looks int) bool {
	for c := &r.crowd; looks > 0 && c.length > 0; looks-- {
		if t := c.dequeue(); t.resting && t.State == Live && !t.runnable() {
			c.enqueue(t)
		} else if t.resting {
			r.rouse(t)
			return true
		}
	}
	return false
}

func (r *Run) rouse(t *Thread) {
	if t.resting {
		t.resting, t.activeSince = false, r.Steps
		r.crowd.resting--
		at, _ := slices.BinarySearchFunc(r.active, t.ID, func(t *Thread, id int) int { return t.ID - id })
		r.active = slices.Insert(r.active, at, t)
	}
}

// thin puts goroutines to rest until the window holds the others: first those that cannot
// run, and then those that have been active longest.
func (r *Run) thin() {
	r.active = slices.DeleteFunc(r.active, hasEnded)
	excess := len(r.active) - r.Pinned - windowSize
	if excess <= 0 {
		return
	}
	c := &r.crowd
	c.ranked = c.ranked[:0]
	for _, t := range r.active {
		if t.ID < r.Pinned {
			continue
		}
		rank := t.activeSince
		if !t.runnable() {
			rank = max(rank, t.Latest) - r.Steps - 1
		}
		c.ranked = append(c.ranked, candidate{t, rank})
	}
	if excess == 1 {
		c.rest(slices.MinFunc(c.ranked, byRank).Thread)
	} else {
		slices.SortStableFunc(c.ranked, byRank)
		for _, lowest := range c.ranked[:excess] {
			c.rest(lowest.Thread)
		}
	}
	r.active = slices.DeleteFunc(r.active, func(t *Thread) bool { return t.resting })
}

type candidate struct {
	*Thread
	rank int
}

func byRank(a, b candidate) int { return a.rank - b.rank }

func (c *crowd) rest(t *Thread) {
	t.resting = true
	if c.resting++; !t.queued {
		c.enqueue(t)
	}
	if t.Gate != nil && t.Addr != nil {
		if c.waiting == nil {
			c.waiting = map[unsafe.Pointer]*Thread{}
		}
		c.waiting[t.Addr] = t
	}
}

func (c *crowd) enqueue(t *Thread) {
	if c.length++; c.length == 1 {
		c.first = t
	} else {
		c.last.nextInLine = t
	}
	c.last, t.queued = t, true
}

func (c *crowd) dequeue() *Thread {
	t := c.first
	c.first, t.queued = t.nextInLine, false
	c.length--
	return t
}
