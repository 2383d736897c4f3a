package harness

import (
	"fmt"

	"github.com/chaos/chaos/internal/engine/memory"
	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/trace"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/search/strategy"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// Executor runs schedules of one subject, one after another, on one goroutine.
type Executor struct {
	Config
	run     *sched.Run
	ops     []operation
	checker oracle.Checker
	walker  memory.Walker
	tally   Tally
	// aside is the operation that threads are in outside their calls.
	aside *sched.Op
	// main and worker are the threads' bodies, bound once so that no schedule allocates them.
	main, worker func(*sched.Thread)

	*Schedule
	out     Outcome
	lanes   []*lane
	history []oracle.Record
	keys    []int
	injector
	state
}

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

type phase uint8

const (
	constructing phase = iota
	prefilling
	racing
	draining
	// settling is the time that goroutines get to end after everything else has.
	settling
)

// state starts afresh with each schedule.
type state struct {
	phase  phase
	env    subject.Env
	object workload.Object
	// invariant checks the object, once there is one.
	invariant func() error
	dice      rng.Source
	// working counts the threads of the program that have yet to end.
	working int
	// dead lists the threads that were killed. The first few have been adopted.
	dead    []*lane
	adopted int
	// disrupted says that a thread was killed or left waiting, so that a drain
	// which cannot finish proves nothing.
	disrupted bool
	// walkedAway says that an adversary took a thread's resources from it.
	walkedAway bool
	// begun counts the calls that have started, and version the changes to the history.
	begun, version int
	moment         int
	// lulledAt is the version of the history at the latest lull.
	lulledAt int
	// counted is the number of steps that have been accounted for.
	counted int
	stepCap int
	pace    pace
	// rearranged says that who is ready has changed since the list was made.
	rearranged bool
	meter
	recorder *trace.Recorder
	// traced holds the trace's index for each record of the history.
	traced []int
	path   pathWriter
}

// New returns an executor. Close it after use.
func New(cfg Config) *Executor {
	x := &Executor{Config: cfg, aside: sched.NewOp("aside")}
	x.run = sched.NewRun((*director)(x))
	x.main, x.worker = x.runMain, x.runWorker
	for i := range cfg.Subject.Ops {
		op := &cfg.Subject.Ops[i]
		x.ops = append(x.ops, operation{Op: op, index: i, sites: sched.NewOp(op.Name)})
	}
	if model := cfg.Subject.Model; model != nil {
		x.checker = model.NewChecker()
	}
	x.tally = NewTally(cfg)
	return x
}

// Close ends the executor's goroutines.
func (x *Executor) Close() { x.run.Close() }

// Execute runs a schedule and judges it.
func (x *Executor) Execute(s *Schedule) *Outcome {
	x.prepare(s)
	settings := sched.Settings{Entropy: s.Entropy, Tick: s.Tick, Fine: s.Fine, Races: s.Races, Armed: x.arm()}
	if s.Mode == Search {
		settings.Weight = 1
	}
	if s.Mode == Explain {
		x.recorder = trace.NewRecorder(x.run)
		settings.Observer = x.recorder
	}
	x.run.Execute(settings, x.main)
	x.conclude()
	x.run.Unwind()
	return &x.out
}

func (x *Executor) prepare(s *Schedule) {
	x.Schedule = s
	threads, calls := s.Program.Threads(), s.Program.Len()
	x.state = state{
		env:  subject.Env{Threads: threads, Keys: s.Program.Keys, Options: x.Options},
		dice: rng.Source(^s.Seed), dead: x.dead[:0], stepCap: x.capFor(calls),
	}
	x.out = Outcome{
		Fired: x.out.Fired[:0], Moments: x.out.Moments[:0],
		Turns: x.out.Turns[:0], Choices: x.out.Choices[:0],
	}
	x.history, x.lanes = x.history[:0], x.lanes[:0]
	for i := range x.ops {
		if op := &x.ops[i]; op.claim != s.Claims[i] || op.unbounded != s.Unbounded {
			op.claim, op.level, op.unbounded, op.bound = s.Claims[i], levelOf(s.Claims[i]), s.Unbounded, nil
			if !s.Unbounded && op.level != unjudged {
				op.bound = x.Subject.Bound(i, op.claim)
			}
		}
	}
	x.pace = x.paceOfOps()
	s.Strategy.Start(strategy.Setup{Seed: s.Seed, Threads: threads, Calls: calls, Victim: s.Program.Victim, Jitter: s.Jitter})
}

func (x *Executor) capFor(calls int) int {
	if x.Steps > 0 {
		return x.Steps
	}
	if x.Program.Victim != 0 {
		return 2 * rivalSteps
	}
	return 8<<20 + 4*x.Budget + 100*calls
}

// fail ends the schedule with a finding, unless it has one.
func (x *Executor) fail(f Finding) {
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
func (x *Executor) demand(t *sched.Thread, kind result.Kind, observer func() error) {
	// What an observer sees depends on the order of all steps.
	t.Global = true
	if err := observe(t, observer); err != nil && !x.ProgressOnly {
		x.fail(Finding{Kind: kind, threads: []*sched.Thread{t}, text: err.Error()})
	}
}
