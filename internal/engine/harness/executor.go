package harness

import (
	"math"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/search/strategy"
)

// Executor runs schedules of one subject, one after another, on one goroutine.
type Executor struct {
	*execution
	driver   *driver
	injector *injector
	safety   *safetyJudge
	progress *progressJudge
	leaks    *leakJudge
	lineUp   *lineUpJudge
	judges   []judge
	prints   fingerprinter
}

// New returns an executor. Close it after use.
func New(cfg Config) *Executor {
	x := &Executor{execution: newExecution(cfg)}
	x.run = sched.NewRun((*director)(x))
	x.safety, x.leaks = newSafetyJudge(x.execution), &leakJudge{execution: x.execution}
	x.progress = &progressJudge{execution: x.execution, safety: x.safety}
	x.injector = &injector{execution: x.execution, progress: x.progress}
	x.driver = newDriver(x.execution, x.safety, x.progress)
	x.lineUp = newLineUpJudge(x.execution, x.safety)
	x.judges = x.panel()
	return x
}

// Close ends the executor's goroutines.
func (x *Executor) Close() {
	x.run.Close()
	x.lineUp.close()
}

// Execute runs a schedule and judges it.
func (x *Executor) Execute(s *Schedule) *Outcome {
	if x.Subject.Model.IsItself() && s.Mode != Scout {
		return x.lineUp.around(s, x.execute)
	}
	return x.execute(s)
}

func (x *Executor) execute(s *Schedule) *Outcome {
	x.begin(s)
	for _, j := range x.judges {
		j.reset()
	}
	s.Strategy.Start(strategy.Setup{
		Seed: s.Seed, Threads: x.env.Threads, Calls: s.Program.Len(), Victim: s.Program.Victim, Jitter: s.Jitter,
	})
	settings := sched.Settings{Entropy: s.Entropy, Tick: s.Tick, Fine: s.Fine, Races: s.Races, KnownRaces: s.KnownRaces, Armed: x.injector.arm()}
	if settings.Pinned = 1 + x.env.Threads; s.Unwindowed {
		settings.Pinned = math.MaxInt32
	}
	if s.Mode == Search {
		settings.Weight = 1
	}
	if x.recorder != nil {
		settings.Observer = x.recorder
	} else if s.Tracking != nil {
		x.track(&settings)
	}
	x.driver.drive(settings)
	x.conclude()
	x.run.Unwind()
	return &x.out
}

// Moment reads the clock of the history that is being made.
func (x *Executor) Moment() int { return x.safety.moment }

// conclude judges a schedule that has ended, while its threads still stand where they were.
func (x *Executor) conclude() {
	out, run := &x.out, x.run
	if x.progress.counted != run.Steps && x.recorder != nil {
		x.path.add(run.Last)
	}
	out.Steps, out.NeedsRaces, out.Timed = run.Steps, run.NeedsRaces, run.UsedTime()
	out.Digest, out.Trail, out.History = run.Digest, run.Trail, x.safety.history
	if x.injector.conclude(); x.Mode == Scout {
		return
	}
	for _, j := range x.judges {
		j.conclude()
	}
	if out.Infeasible || x.injector.excusedByLag() || x.injector.excusedByCollection() {
		out.Finding = Finding{}
	}
	switch x.Mode {
	case Search:
		x.tallySchedule(x.leaks.left)
	case Explain:
		out.Explanation = x.explain()
	default:
	}
}
