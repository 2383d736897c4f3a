package serial

import (
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// Session is one object, and the threads that call it.
type Session struct {
	*Runner
	Conditions
	Object workload.Object

	life    workload.Life
	callers []*Caller
	// script is the thread that gives the orders. It is held while others run.
	script *sched.Thread
	dice   rng.Source
	// since is the step at which the script last let go, and patience how long goroutines get from then.
	since, patience int
}

// Caller is one thread that makes calls.
type Caller struct {
	// Answer is that of the latest call that returned.
	Answer oracle.Result

	session *Session
	thread  *sched.Thread
	id      int
	// work is the call in progress, or nil.
	work   func()
	paused bool
}

// Caller returns the caller with a number from 0 to Env.Threads.
func (s *Session) Caller(id int) *Caller {
	if s.callers[id] == nil {
		c := &Caller{session: s, id: id}
		c.thread = s.run.Spawn(nil, c.serve)
		c.thread.Begin(s.sites)
		c.thread.Hold(true)
		s.callers[id] = c
	}
	return s.callers[id]
}

func (c *Caller) serve(t *sched.Thread) {
	for {
		t.Begin(c.session.sites)
		c.work()
		// Time passes only until a call has got what it waited for.
		c.work, t.Run.Timeless = nil, true
		t.Hold(true)
		t.Pause()
	}
}

// Call makes a call, and comes back once it has returned or waits. It reports
// false, and does nothing, if the subject's protocol forbids the call.
func (c *Caller) Call(call workload.Call) bool { return c.call(call, false) }

// CallToCallback is Call, but also comes back if the call runs a function that it was given.
func (c *Caller) CallToCallback(call workload.Call) bool { return c.call(call, true) }

func (c *Caller) call(call workload.Call, pauses bool) bool {
	s := c.session
	call, allowed := s.life.Begin(c.id, call)
	if !allowed {
		return false
	}
	hand := s.life.Hand(c.id)
	if hand.OnCallback = nil; pauses {
		hand.OnCallback = c.pause
	}
	c.start(func() {
		c.Answer = s.subject.Ops[call.Op].Do(s.Object, subject.Call{Thread: c.id, Key: call.Key, Value: call.Value, Hand: hand})
		s.life.End(c.id, call, c.Answer)
	})
	return true
}

func (c *Caller) start(work func()) {
	if alive := c.session.Alive; alive != nil {
		alive()
	}
	c.work = work
	c.Resume()
}

func (c *Caller) pause() {
	// A function that runs on another goroutine is no part of the call.
	if sched.Current() == c.thread && c.work != nil {
		c.paused, c.session.life.Hand(c.id).OnCallback = true, nil
		c.thread.Hold(true)
		c.thread.Pause()
	}
}

// Returned reports whether the latest call has.
func (c *Caller) Returned() bool { return c.work == nil }

// Paused reports whether the call stands in a function that it was given.
func (c *Caller) Paused() bool { return c.paused }

// Resume lets a paused call go on.
func (c *Caller) Resume() {
	c.paused = false
	c.thread.Hold(false)
	s := c.session
	if s.Hasty {
		s.settle(s.dice.Below(2) * s.dice.Below(hastySteps))
	} else {
		s.settle(restSteps)
	}
}

// hastySteps is the most steps that goroutines get after a hasty call has begun.
const hastySteps = 24

// Release returns the call that releases what the caller holds, if it holds anything.
func (c *Caller) Release() (workload.Call, bool) { return c.session.life.Release(c.id) }

// Hand returns the caller's hand.
func (c *Caller) Hand() *workload.Hand { return c.session.life.Hand(c.id) }

// settle lets the other threads run.
func (s *Session) settle(patience int) {
	s.since, s.patience = s.run.Steps, patience
	s.script.Hold(true)
	s.script.Pause()
}

// PassTime lets timers fire until a call returns. Otherwise they do only as steps use up time.
func (s *Session) PassTime() {
	s.run.Timeless = false
	for _, t := range s.run.Threads {
		t.Wake()
	}
	s.settle(restSteps)
	s.run.Timeless = true
}

// Goroutines counts those that the subject has started, and that have not ended.
func (s *Session) Goroutines() (count int) {
	for _, t := range s.run.Threads {
		if t.State == sched.Live && t != s.script && t.Op != s.sites {
			count++
		}
	}
	return count
}
