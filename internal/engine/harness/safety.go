package harness

import (
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

const (
	// momentsPerStep leaves room on the history's clock for calls that take no step.
	momentsPerStep = 16
	// longHistory is the length beyond which a failure is excused without a check.
	longHistory = 512
)

var violationKinds = [...]result.Kind{
	sched.Panicked: result.Panic, sched.UseAfterFree: result.UseAfterFree, sched.DoubleFree: result.DoubleFree,
	sched.DataRace: result.DataRace, sched.Uncontrolled: result.Uncontrolled, sched.TooManyThreads: result.StepCap,
}

// safetyJudge keeps the history, and holds it against the model.
type safetyJudge struct {
	*execution
	checker oracle.Checker
	history []oracle.Record
	// traced holds each record's call, while a trace is being written.
	traced []tracedCall
	// begun counts the calls that have started, and version the changes to the history.
	begun, version int
	moment         int
}

type tracedCall struct {
	workload.Call
	// index is the trace's.
	index int
}

func newSafetyJudge(shared *execution) *safetyJudge {
	j := &safetyJudge{execution: shared}
	if model := shared.Subject.Model; model != nil {
		j.checker = model.NewChecker()
	}
	return j
}

func (j *safetyJudge) reset() {
	j.history, j.traced, j.begun, j.version, j.moment = j.history[:0], nil, 0, 0, 0
}

// open enters a call in the history, just before its first step.
func (j *safetyJudge) open(l *lane) {
	l.Unopened = false
	j.begun++
	j.version++
	if l.op.ModelOp < 0 {
		return
	}
	l.record = len(j.history)
	start := j.now()
	// Filling the record in place saves copying it.
	j.history = append(j.history, oracle.Record{})
	r := &j.history[l.record]
	r.Thread, r.Op, r.Args, r.Start, r.Hint, r.Pending = l.ID, l.op.ModelOp, l.call.Args, start, start, true
	if j.recorder != nil {
		j.traced = append(j.traced, tracedCall{l.call, l.traced})
	}
}

func (j *safetyJudge) answer(l *lane, answer oracle.Result) *oracle.Record {
	record := &j.history[l.record]
	record.Result, record.End, record.Pending = answer, j.now(), false
	j.hint(l)
	return record
}

// hint guesses that the call took effect at its last write or, if it has returned
// without one, at its last step.
func (j *safetyJudge) hint(l *lane) {
	record, step := &j.history[l.record], l.Effect
	if step == 0 && !record.Pending {
		step = l.Latest
	}
	record.Hint = max(record.Start, step*momentsPerStep-1)
}

func (j *safetyJudge) now() int {
	j.version++
	j.moment = max(j.moment+1, j.run.Steps*momentsPerStep)
	return j.moment
}

// mayWait asks the model whether all these calls, which must be open, have to wait.
func (j *safetyJudge) mayWait(lanes []*lane) oracle.Answer {
	waiting := make([]int, len(lanes))
	for i, l := range lanes {
		waiting[i] = l.record
	}
	return j.checker.MayWait(j.history, waiting)
}

// couldFail reports whether the model allows the failure, as far as is known yet.
func (j *safetyJudge) couldFail(l *lane, answer oracle.Result) bool {
	if len(j.history) > longHistory {
		return true
	}
	// Asking leaves the history as it was, or threads that retry side by side would have to ask at every turn.
	pending, version := j.history[l.record], j.version
	j.answer(l, answer)
	legal := j.checker.Check(j.history) != oracle.Illegal
	j.history[l.record], j.version = pending, version
	return legal
}

// conclude lets a safety violation replace any other finding, which it may have caused.
func (j *safetyJudge) conclude() {
	if j.out.Infeasible {
		return
	}
	out, v := &j.out, j.run.Violation
	// A type-stable node that is freed twice does not end the schedule. Wrong answers tell that better.
	survived := v != nil && v.Cause == sched.DoubleFree && j.run.Heap.Find(v.Addr).Stable
	if v != nil {
		out.Finding = Finding{Kind: violationKinds[v.Cause], Places: []uint32{v.Place}}
	}
	if j.ProgressOnly {
		if out.Kind.Verdict() == oracle.Safety {
			out.Finding = Finding{}
		}
		return
	}
	if j.checker == nil || out.Kind.Verdict() == oracle.Safety && !survived {
		return
	}
	switch answer := j.checker.Check(j.history); {
	case answer == oracle.Illegal:
		out.Finding = Finding{Kind: result.NotLinearizable}
	case answer == oracle.Unknown && out.Kind == "":
		out.Kind = result.CheckBudget
	}
}
