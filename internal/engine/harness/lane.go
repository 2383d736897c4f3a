package harness

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
)

// hold is a set of reasons why a thread may not run.
type hold uint8

const (
	// joining is the wait of thread 0 for the others, and theirs for it.
	joining hold = 1 << iota
	stalled
	// frozen is the wait for another thread's solo run.
	frozen
	sleeping
)

// role is the kind of a thread.
type role uint8

const (
	// mainThread makes, fills and drains the object.
	mainThread role = iota
	// A caller makes the calls of one thread of the program.
	caller
	// A goroutine was started by the subject.
	goroutine
)

// lane is what the harness knows about a thread.
type lane struct {
	*sched.Thread
	role  role
	holds hold
	// resumeAt is the step at which a stall ends, or 0.
	resumeAt int

	// op is the operation of the call in progress, or nil.
	op   *operation
	call workload.Call
	// record is the call's index in the history, or -1, and traced that in the trace.
	record, traced int
	// retriedAt is the call's own step at which it was last made again after a spurious failure, or 0.
	retriedAt int
	gauge

	// lostAt is the failpoint at which the thread died or walked away.
	lostAt *sched.Site
	// left says that the thread was still waiting when the others had ended.
	left bool
}

func (x *execution) lane(t *sched.Thread) *lane {
	if t.ID >= len(x.lanes) {
		x.addLanes()
	}
	return x.lanes[t.ID]
}

func (x *execution) addLanes() {
	for id := len(x.lanes); id < len(x.run.Threads); id++ {
		if x.lanes = slices.Grow(x.lanes, 1)[:id+1]; x.lanes[id] == nil {
			x.lanes[id] = new(lane)
		}
		*x.lanes[id] = lane{Thread: x.run.Threads[id], role: x.roleOf(id), record: -1}
	}
}

// roleOf follows the order in which threads are spawned.
func (x *execution) roleOf(id int) role {
	switch {
	case id == 0:
		return mainThread
	case id <= x.env.Threads:
		return caller
	}
	return goroutine
}

func (x *execution) main() *lane { return x.lanes[0] }

func (x *execution) callers() []*lane { return x.lanes[1 : 1+x.env.Threads] }

// own returns the main thread and the callers.
func (x *execution) own() []*lane { return x.lanes[:1+x.env.Threads] }

func (x *execution) goroutines() []*sched.Thread { return x.run.Threads[1+x.env.Threads:] }

func (x *execution) hasGoroutines() bool { return len(x.goroutines()) > 0 }

func (x *execution) hold(l *lane, why hold) {
	l.holds |= why
	l.Hold(true)
	// A stall is no reason for a background ticker to race through hours.
	x.run.Timeless = x.run.Timeless || why != joining
	x.rearranged = true
}

// release drops some holds, and reports whether the thread had any of them.
func (x *execution) release(l *lane, why hold) bool {
	if l.holds&why == 0 {
		return false
	}
	l.holds &^= why
	l.Hold(l.holds != 0)
	if x.run.Timeless {
		x.run.Timeless = slices.ContainsFunc(x.lanes, func(l *lane) bool { return l.holds&^joining != 0 })
	}
	x.rearranged = true
	return true
}

func (x *execution) releaseAll(why hold) {
	for _, l := range x.lanes {
		x.release(l, why)
	}
}

// ended notes that a thread of the program will take no more steps.
func (x *execution) ended() {
	if x.working--; x.working == 0 {
		x.release(x.main(), joining)
	}
}

func (x *execution) anyHeld() bool {
	return slices.ContainsFunc(x.lanes, func(l *lane) bool { return l.State == sched.Live && l.holds&^joining != 0 })
}
