package harness

import (
	"math"

	"github.com/chaos/chaos/internal/engine/fingerprint"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/oracle"
)

// Tracking asks for the states of a schedule to have fingerprints.
type Tracking struct {
	Loops []fingerprint.Loop
	// Counted makes the steps that have been held against the claims part of a state. That
	// multiplies the states, and is needless while Executor.NearBound has always been false.
	Counted bool
}

// Trackable reports whether the subject shows enough of what it does for its states to be told apart.
func Trackable(s *workload.Subject) bool {
	// A protocol, or a type that is its own specification, depends on more of the past than a state holds.
	return (s.PlainAccesses || s.Labelled) && !s.Ordered && !s.Model.IsItself()
}

// fingerprinter adds what the judges and the injector remember to the tracker's hash.
type fingerprinter struct {
	*fingerprint.Tracker
	accessed func(*sched.Thread)
	outlook  *oracle.Outlook
	// history is the outlook's number at that version of the history.
	history uint64
	version int
	// leastBound is the fewest steps that any claim but wait-free allows, or 0 until it is needed.
	leastBound int
}

func (x *Executor) track(settings *sched.Settings) {
	f := &x.prints
	if f.Tracker == nil {
		f.Tracker = fingerprint.New(x.run, &x.object)
		if f.accessed = f.Accessed; x.Subject.Model != nil {
			f.outlook = x.Subject.Model.NewOutlook()
		}
	}
	f.Reset(fingerprint.Settings{ThreadState: x.Subject.ThreadState, Unlabelled: !x.Subject.Labelled, Loops: x.Tracking.Loops}, x.env.Threads)
	f.version, f.leastBound = -1, 0
	settings.Observer, settings.Accessed = f.Tracker, f.accessed
}

// Tracker returns the tracker of a schedule that has Tracking.
func (x *Executor) Tracker() *fingerprint.Tracker { return x.prints.Tracker }

// Fingerprint is equal in two states of a program only if all that can follow is judged
// alike. A strategy calls it as it picks. It means nothing if there is an Obstacle.
func (x *Executor) Fingerprint() uint64 {
	f := &x.prints
	if f.outlook != nil && f.version != x.safety.version {
		f.history, f.version = f.outlook.Of(x.safety.history), x.safety.version
	}
	h := f.Hash() + f.history
	add := func(numbers ...int) {
		for _, n := range numbers {
			h = rng.Mix(h, uint64(n))
		}
	}
	if x.run.Armed {
		add(x.injector.firings...)
		add(x.driver.adopted)
	}
	for _, l := range x.callers() {
		if l.holds != 0 {
			add(l.ID, int(l.holds))
		}
		if l.underWay() && l.level == waitFree {
			add(l.ID, l.limit, l.excused)
		}
	}
	if x.Tracking.Counted {
		x.progress.account()
		add(x.progress.contended, x.progress.alone, x.progress.largest)
		for _, l := range x.callers() {
			if l.underWay() {
				add(l.ID, l.limit)
			}
			if l.underWay() && !l.contends && l.level > blocking && l.epoch == x.progress.epoch {
				add(l.idle, min(x.run.Steps-l.Latest, 1))
			}
		}
	}
	return h
}

func (l *lane) underWay() bool { return l.State == sched.Live && l.op != nil && !l.Unopened }

// Obstacle says what keeps the schedule's states from having fingerprints, or is empty.
func (x *Executor) Obstacle() string {
	switch {
	case len(x.goroutines()) > x.partners:
		return "starts goroutines"
	case x.run.UsedTime():
		return "depends on the time"
	case x.run.Finalizables != nil:
		return "sets a finalizer or makes a weak pointer"
	case x.driver.life.KeepsHandles():
		return "returns values for later calls"
	}
	return x.prints.Obstacle()
}

// NearBound reports whether another way to the present state might exceed a bound with
// its next step. No claim counts more steps than the open calls have taken together.
func (x *Executor) NearBound() bool {
	f := &x.prints
	if f.leastBound == 0 {
		f.leastBound = math.MaxInt
		for i := range x.ops {
			switch op := &x.ops[i]; {
			case op.level <= blocking || op.level == waitFree:
			case op.bound == nil:
				f.leastBound = min(f.leastBound, x.Budget)
			default:
				// A bound grows with the size of the object.
				f.leastBound = min(f.leastBound, op.bound(oracle.Load{Threads: x.env.Threads, Keys: x.env.Keys, Options: x.Options}))
			}
		}
	}
	steps := 0
	for _, l := range x.callers() {
		if l.underWay() {
			steps += l.Steps
		}
	}
	return steps >= f.leastBound
}
