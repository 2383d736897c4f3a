package harness

import (
	"fmt"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/trace"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// execution is what the driver, the injector and the judges all see of a schedule.
type execution struct {
	Config
	*Schedule
	run   *sched.Run
	ops   []operation
	lanes []*lane
	out   Outcome
	tally Tally
	state
}

// state starts afresh with each schedule.
type state struct {
	phase  phase
	env    subject.Env
	object workload.Object
	dice   rng.Source
	// working counts the callers that have yet to end.
	working int
	// dead lists the threads that were killed.
	dead []*lane
	// disrupted says that a thread was killed or left waiting, so that a drain
	// which cannot finish proves nothing.
	disrupted bool
	// closed says that the object has been torn down, and so may leave nothing behind.
	closed bool
	// clockJumped says that more time passed than the steps took, besides that which inexact calls waited for.
	clockJumped bool
	waitedFor   int64
	// walkedAway says that an adversary took a thread's resources from it.
	walkedAway bool
	// rearranged says that who is ready has changed since the list was made.
	rearranged bool
	// byChance takes the picks away from the strategy.
	byChance bool
	// partners counts the goroutines that the driver has started.
	partners int
	recorder *trace.Recorder
	path     pathWriter
}

type phase uint8

const (
	constructing phase = iota
	prefilling
	racing
	draining
	// settling is the time that goroutines get to end after everything else has.
	settling
)

// operation is an operation with the claim that it is held to.
type operation struct {
	*workload.Op
	index int
	sites *sched.Op
	claim oracle.Claim
	level level
	bound oracle.Bound
	// unbounded is the Conditions.Unbounded that bound was worked out under.
	unbounded bool
}

// contends reports whether the operation is lock-free and never has to wait.
func (op *operation) contends() bool { return op.level == lockFree && !op.Signature.Waits }

func newExecution(cfg Config) *execution {
	x := &execution{Config: cfg, tally: NewTally(cfg)}
	for i := range cfg.Subject.Ops {
		op := &cfg.Subject.Ops[i]
		x.ops = append(x.ops, operation{Op: op, index: i, sites: sched.NewOp(op.Name)})
	}
	return x
}

func (x *execution) begin(s *Schedule) {
	x.Schedule, x.lanes = s, x.lanes[:0]
	x.state = state{
		env:  subject.Env{Threads: s.Program.Threads(), Keys: s.Program.Keys, Options: x.Options},
		dice: rng.Source(^s.Seed), dead: x.dead[:0],
	}
	x.out = Outcome{
		Fired: x.out.Fired[:0], Moments: x.out.Moments[:0],
		Turns: x.out.Turns[:0], Choices: x.out.Choices[:0],
	}
	if s.Mode == Explain {
		x.recorder = trace.NewRecorder(x.run)
	}
}

// fail ends the schedule with a finding, unless it has one.
func (x *execution) fail(f Finding) {
	if x.out.Kind == "" {
		x.out.Finding = f
	}
	x.run.Stop()
}

// observe calls one of the subject's observers on t's goroutine. A panic in it
// comes back as an error, because that goroutine may be outside its thread's body.
func observe(t *sched.Thread, observer func() error) (err error) {
	defer func() {
		if recovered := recover(); recovered != nil {
			err = fmt.Errorf("panic: %v", recovered)
		}
	}()
	t.Observe(func() { err = observer() })
	return err
}

// demand fails the schedule if an observer objects.
func (x *execution) demand(t *sched.Thread, kind result.Kind, observer func() error) {
	// What an observer sees depends on the order of all steps.
	t.Global = true
	if err := observe(t, observer); err != nil && !x.ProgressOnly {
		x.fail(Finding{Kind: kind, threads: []*sched.Thread{t}, text: err.Error()})
	}
}

// garbageSetting is the case's, or else the subject's own promise.
func (x *execution) garbageSetting() oracle.Garbage {
	if x.Garbage != "" {
		return x.Garbage
	}
	if x.closed && x.Subject.Reclaim.Garbage == "" {
		return oracle.GarbageNone
	}
	return x.Subject.Reclaim.Garbage
}
