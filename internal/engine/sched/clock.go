package sched

import (
	"math"
	"slices"
	"sort"
)

const (
	// patientLaps is how long a thread spins before time speeds up, so that a wait
	// for a distant deadline ends within a few hundred laps.
	patientLaps = 64
	// longestTick keeps the clock from overflowing: one minute.
	longestTick = 60e9
	// maxIdleJumps ends a wait on timers that repeat and wake nobody.
	maxIdleJumps = 10_000
)

// Timer is a call that is due at a virtual time.
type Timer struct {
	when int64
	fire func()
	// disturbs says that firing changes shared memory.
	disturbs bool
}

type clock struct {
	now int64
	// timers is sorted by time, then by age.
	timers []*Timer
	read   bool
}

func (c *clock) reset() {
	clear(c.timers)
	*c = clock{timers: c.timers[:0]}
}

func (c *clock) hurry(tick int64, laps int) {
	if c.now < math.MaxInt64/2 {
		c.now += int64(min(math.Ldexp(float64(tick), min((laps-patientLaps)/4, 64)), longestTick))
	}
}

// fireDue fires the timers that are due, and reports whether any are left.
func (c *clock) fireDue(r *Run) bool {
	for len(c.timers) > 0 && c.timers[0].when <= c.now {
		timer := c.timers[0]
		c.timers = slices.Delete(c.timers, 0, 1)
		if timer.disturbs {
			r.Disturb()
		}
		timer.fire()
	}
	return len(c.timers) > 0
}

// jump moves on to the next timer, unless that is centuries away.
func (c *clock) jump() bool {
	if len(c.timers) == 0 || c.timers[0].when > math.MaxInt64/2 {
		return false
	}
	c.now = c.timers[0].when
	return true
}

// Now returns the nanoseconds of virtual time since the schedule began.
func (r *Run) Now() int64 {
	r.clock.read = true
	return r.clock.now
}

// UsedTime reports whether anything in this schedule depended on the time.
func (r *Run) UsedTime() bool { return r.clock.read }

// After calls fire between two steps, once delay nanoseconds have passed. Fire
// takes no steps, and may set a timer for a later time.
func (r *Run) After(delay int64, fire func()) *Timer { return r.after(delay, true, fire) }

func (r *Run) after(delay int64, disturbs bool, fire func()) *Timer {
	c := &r.clock
	timer := &Timer{when: r.Now() + min(delay, math.MaxInt64-c.now), fire: fire, disturbs: disturbs}
	at := sort.Search(len(c.timers), func(i int) bool { return c.timers[i].when > timer.when })
	c.timers = slices.Insert(c.timers, at, timer)
	r.stale = true
	return timer
}

// Cancel removes a timer, and reports whether it had yet to fire.
func (r *Run) Cancel(timer *Timer) bool {
	at := slices.Index(r.clock.timers, timer)
	if at >= 0 {
		r.clock.timers = slices.Delete(r.clock.timers, at, at+1)
	}
	return at >= 0
}

type alarm bool

func (a *alarm) Open() bool { return bool(*a) }

// Sleep takes a step after delay nanoseconds of virtual time.
func (t *Thread) Sleep(label string, delay int64) {
	// Waking from a sleep changes no memory: a loop that polls and sleeps is a spin.
	rung := new(alarm)
	t.Run.after(delay, false, func() { *rung = true })
	t.Await(label, Sleep, nil, rung)
}
