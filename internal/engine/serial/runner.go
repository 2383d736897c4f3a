// Package serial makes a subject's calls one at a time, with no thread ever preempted.
// What a type does then is its own specification, and shows what memory it keeps.
//
// Each call runs on its caller's thread until it returns or has to wait. One that
// waits stays parked while later calls are made, so that a rendezvous can complete.
package serial

import (
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/subject"
)

const (
	// idleLaps is how long a goroutine spins on unchanged memory before it counts as waiting.
	// While time passes it gets timedLaps, in which the scheduler hurries the clock on by hours.
	idleLaps, timedLaps = 8, 384
	// restSteps ends the wait for a goroutine that never rests, such as a ticker's.
	restSteps = 1 << 10
	// callSteps is how long a call may work before it counts as waiting.
	callSteps = 1 << 15
)

// Runner runs sessions of one subject, one after another. Close it after use.
type Runner struct {
	subject *workload.Subject
	// Alive, if set, is called before each call, so that a watchdog knows of it.
	Alive func()
	run   *sched.Run
	sites *sched.Op
	now   Session
}

// NewRunner returns a runner.
func NewRunner(s *workload.Subject) *Runner {
	r := &Runner{subject: s, sites: sched.NewOp("serial")}
	r.run = sched.NewRun((*director)(&r.now))
	return r
}

// Close ends the runner's goroutines.
func (r *Runner) Close() { r.run.Close() }

// Conditions are all that a session's answers may depend on, besides its calls.
type Conditions struct {
	Env subject.Env
	// Entropy seeds what the subject draws, and Tick is the virtual time of a step.
	Entropy uint64
	Tick    int64
	// Hasty leaves it to chance how far the subject's goroutines get between two calls.
	// Otherwise they run until they rest.
	Hasty bool
	// Patient lets a call spin until it has used up its steps, in case it is counting down.
	Patient bool
}

// Ending is how a session ended.
type Ending struct {
	// Made says that the constructor returned.
	Made bool
	// Violation is what cut the session short, if anything did.
	Violation *sched.Violation
}

// Run makes an object, and lets script call it. A violation ends the script wherever it is.
func (r *Runner) Run(c Conditions, script func(*Session)) (end Ending) {
	s := &r.now
	*s = Session{Runner: r, Conditions: c, dice: rng.Source(c.Entropy), life: s.life, callers: make([]*Caller, c.Env.Threads+1)}
	s.life.Reset(r.subject, c.Env.Threads)
	r.run.Execute(sched.Settings{Entropy: c.Entropy, Tick: c.Tick}, func(t *sched.Thread) {
		s.script, r.run.Timeless = t, true
		maker := s.Caller(0)
		maker.start(func() { s.Object = r.subject.New(c.Env) })
		if !maker.Returned() {
			s.PassTime()
		}
		if end.Made = maker.Returned(); end.Made {
			script(s)
		}
		r.run.Stop()
	})
	end.Violation = r.run.Violation
	r.run.Unwind()
	return end
}

// director is a session as the scheduler sees it.
type director Session

func (d *director) Arrive(*sched.Thread) {}

func (d *director) Picked(*sched.Thread) {}

func (d *director) Used(*sched.Thread, *sched.Finalizable) {}

func (d *director) Choose(_ *sched.Thread, n int) int { return d.dice.Below(n) }

func (d *director) Idle() { d.script.Hold(false) }

// Pick keeps to the running thread, and goes back to the script once all are at rest.
func (d *director) Pick(ready []*sched.Thread) *sched.Thread {
	if !d.script.Held() {
		return d.script
	}
	t, elapsed := d.next(ready), d.run.Steps-d.since
	working, laps := d.working(t), idleLaps
	if !d.run.Timeless {
		laps = timedLaps
	}
	switch {
	case elapsed > callSteps || elapsed > d.patience && !d.anyWorking(ready):
		d.Idle()
	case t.Spinning(laps) && (!working || !d.Patient):
		t.Doze()
	default:
		return t
	}
	return nil
}

// next prefers a call to a goroutine, but takes turns once a thread seems to wait for another.
func (d *director) next(ready []*sched.Thread) *sched.Thread {
	last := d.run.Last
	if last.Laps > 0 || d.run.Steps-d.since > restSteps {
		return rng.Pick(&d.dice, ready)
	}
	best := ready[0]
	for _, t := range ready {
		if d.working(t) && (t == last || !d.working(best)) || t == last && !d.working(best) {
			best = t
		}
	}
	return best
}

func (d *director) working(t *sched.Thread) bool { return t.Op == d.sites }

func (d *director) anyWorking(ready []*sched.Thread) bool {
	for _, t := range ready {
		if d.working(t) {
			return true
		}
	}
	return false
}
