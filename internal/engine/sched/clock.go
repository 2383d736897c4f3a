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
	// never is a delay of centuries, which no timeout means.
	never = math.MaxInt64 / 8
	// maxIdleJumps ends a wait on timers that repeat and wake nobody.
	maxIdleJumps = 10_000
)

// Timer is a call that is due at a virtual time.
type Timer struct {
	when int64
	fire func()
	// disturbs says that firing changes shared memory.
	disturbs bool
	// setter is the thread that set it, and call the call that it was in.
	setter *Thread
	call   int
}

type clock struct {
	now int64
	// timers is sorted by time, then by age.
	timers []*Timer
	// used says that the code has set a timer or read the time, and readings how often it has done the latter.
	used     bool
	readings int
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
	for c.due() {
		c.fireFirst(r)
	}
	return len(c.timers) > 0
}

func (c *clock) due() bool { return len(c.timers) > 0 && c.timers[0].when <= c.now }

func (c *clock) fireFirst(r *Run) {
	timer, readings := c.timers[0], c.readings
	c.timers[0], c.timers = nil, c.timers[1:]
	r.rouse(timer.setter)
	if timer.disturbs {
		r.Disturb()
	}
	timer.fire()
	// A timer that sends the time is not the code asking for it.
	c.readings = readings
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
	r.clock.used = true
	r.clock.readings++
	return r.clock.now
}

// Elapsed is Now for the tester, whose looking is no use of the time.
func (r *Run) Elapsed() int64 { return r.clock.now }

// Readings counts the calls of Now.
func (r *Run) Readings() int { return r.clock.readings }

// UsedTime reports whether anything in this schedule depended on the time.
func (r *Run) UsedTime() bool { return r.clock.used }

// After calls fire between two steps, once delay nanoseconds have passed. Fire
// takes no steps, and may set a timer for a later time.
func (r *Run) After(delay int64, fire func()) *Timer { return r.after(delay, true, fire) }

func (r *Run) after(delay int64, disturbs bool, fire func()) *Timer {
	c := &r.clock
	c.used = true
	timer := &Timer{when: c.now + min(delay, math.MaxInt64-c.now), fire: fire, disturbs: disturbs, setter: r.Last, call: r.Last.Call}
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

// Timeout returns the time left on the first timer whose thread is parked in the call that set it.
func (r *Run) Timeout() (left int64, ok bool) {
	for _, timer := range r.clock.timers {
		if t := timer.setter; timer.when < never && t.State == Live && t.Call >= 0 && t.Call == timer.call && t.Parked() {
			return timer.when - r.clock.now, true
		}
	}
	return 0, false
}

// Lag lets time pass although threads could run. It calls fired after each timer that this makes due.
func (r *Run) Lag(delay int64, fired func()) {
	c := &r.clock
	c.now += min(max(delay, 0), never)
	for r.stale = true; c.due(); fired() {
		c.fireFirst(r)
	}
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
