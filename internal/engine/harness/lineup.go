package harness

import (
	"fmt"
	"slices"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/serial"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// What becomes of the schedules of a type that is its own specification, as a result counts them.
const (
	// Compared schedules have answers that some order of their calls gives too.
	Compared = "schedules whose answers were compared"
	// Misuse is a panic or a wait that some order of the calls gives too.
	Misuse = "schedules that misuse the type"
	// Varying schedules have calls whose answers vary on one thread.
	Varying = "schedules whose answers vary on one thread"
)

// lineUpJudge holds a type that is its own specification against runs of the same calls,
// one at a time. Those need the package-level state that a schedule has to itself, so the
// judge takes notes as the schedule ends, and rules once it has been unwound.
type lineUpJudge struct {
	*execution
	safety *safetyJudge
	runner *serial.Runner

	// history is nil if there is nothing to rule on. Origins holds each record's index in the safety judge's.
	history *serial.History
	origins []int
	// ruling is that of an earlier run of this schedule, if it is being explained.
	ruling *ruling
}

type ruling struct {
	verdict serial.Verdict
	culprit int
}

func newLineUpJudge(shared *execution, safety *safetyJudge) *lineUpJudge {
	j := &lineUpJudge{execution: shared, safety: safety}
	if shared.Subject.Model.IsItself() {
		j.runner = serial.NewRunner(shared.Subject)
	}
	return j
}

func (j *lineUpJudge) close() {
	if j.runner != nil {
		j.runner.Close()
	}
}

// around executes a schedule and rules on it. An explanation is written before the
// schedule is unwound, so it takes a second run.
func (j *lineUpJudge) around(s *Schedule, execute func(*Schedule) *Outcome) *Outcome {
	mode := s.Mode
	s.Mode, j.ruling = min(mode, Record), nil
	out := execute(s)
	if j.history != nil {
		j.ruling = new(ruling)
		j.ruling.verdict, j.ruling.culprit = j.runner.LineUp(*j.history)
		j.enforce()
	}
	if s.Mode = mode; mode == Explain {
		return execute(s)
	}
	return out
}

func (j *lineUpJudge) reset() { j.history = nil }

func (j *lineUpJudge) conclude() {
	if j.runner == nil || j.out.Infeasible || j.out.GivenUp {
		return
	}
	h := &serial.History{Conditions: serial.Conditions{Env: j.env, Entropy: j.Entropy, Tick: j.Tick}}
	switch kind := j.out.Kind; {
	case kind == result.Panic && j.panickedByCollection():
		return
	case kind == result.Panic:
		h.Outcome, h.PanicAt = serial.Panicked, j.run.Violation.Position
	case kind.Verdict() == oracle.Progress && kind != result.Starvation:
		h.Outcome = serial.Stuck
	case kind == result.GoroutineLeak && j.calledAfterClosing():
		h.Outcome = serial.LeftGoroutines
	case kind != "" || j.ProgressOnly || !j.comparable():
		return
	}
	h.Records, j.origins = j.records(h.Outcome)
	if j.history = h; j.ruling != nil {
		j.enforce()
	}
}

// enforce turns a ruling into the outcome's finding.
func (j *lineUpJudge) enforce() {
	answered, counter := j.history.Outcome == serial.Answered, Misuse
	switch verdict := j.ruling.verdict; {
	case verdict == serial.Unreproducible:
		if answered {
			j.out.Finding = Finding{Kind: result.NotLinearizable}
		}
		return
	case verdict == serial.Varies:
		counter = Varying
	case answered && verdict == serial.Undecided:
		return
	case answered:
		counter = Compared
	}
	if j.out.Finding = (Finding{}); j.Mode == Search {
		j.tally.Counters[counter]++
	}
}

// records returns the history in the subject's own numbering, without the calls that cannot count.
func (j *lineUpJudge) records(outcome serial.Outcome) (records []oracle.Record, origins []int) {
	all := j.safety.history
	for i, r := range all {
		r.Op = j.opOf(r).index
		r.Excused = !r.Pending && j.ops[r.Op].Signature.Tries && r.Result.Failed() && overlaps(all, i)
		// Under a claim, a call that is stuck behind a dead or frozen one has to wait without it too.
		absent := r.Pending && outcome == serial.Stuck && j.out.Claim != oracle.Blocking &&
			!slices.ContainsFunc(j.out.threads, func(t *sched.Thread) bool { return t.ID == r.Thread })
		if !absent {
			records, origins = append(records, r), append(origins, i)
		}
	}
	return records, origins
}

func (j *lineUpJudge) opOf(r oracle.Record) *operation {
	return &j.ops[slices.IndexFunc(j.ops, func(op operation) bool { return op.ModelOp == r.Op })]
}

func overlaps(history []oracle.Record, i int) bool {
	before := func(a, b oracle.Record) bool { return !a.Pending && a.End < b.Start }
	return slices.ContainsFunc(history, func(other oracle.Record) bool {
		return other.Thread != history[i].Thread && !before(other, history[i]) && !before(history[i], other)
	})
}

// comparable reports whether the answers have to be those of some order. They need not if a
// thread died or the clock jumped, or if a call that acts bit by bit overlapped another.
func (j *lineUpJudge) comparable() bool {
	if j.disrupted || j.clockJumped {
		return false
	}
	for i, r := range j.safety.history {
		if r.Pending || j.opOf(r).Signature.Inexact && overlaps(j.safety.history, i) {
			return false
		}
	}
	return true
}

// calledAfterClosing reports whether some call may have come after the teardown, and so have started a goroutine anew.
func (j *lineUpJudge) calledAfterClosing() bool {
	history := j.safety.history
	first := slices.IndexFunc(history, func(r oracle.Record) bool { return j.opOf(r).Closes })
	return first >= 0 && slices.ContainsFunc(history, func(r oracle.Record) bool {
		return !j.opOf(r).Closes && j.opOf(r).Stage != subject.Last && r.End > history[first].Start
	})
}

func (j *lineUpJudge) explain(e *Explanation) {
	if j.history == nil || j.out.Kind == "" {
		return
	}
	if j.out.Kind != result.NotLinearizable {
		e.Details = append(e.Details, "The same calls never end so when they are made one at a time.")
		return
	}
	culprit := j.origins[j.ruling.culprit]
	for i := range j.safety.history {
		if i != culprit && overlaps(j.safety.history, i) {
			e.conflict = append(e.conflict, j.safety.traced[i].index)
		}
	}
	e.conflict = append(e.conflict, j.safety.traced[culprit].index)
	who, text := j.name(j.run.Threads[j.safety.history[culprit].Thread]), j.safety.recordText(culprit)
	e.Reason = fmt.Sprintf("is not linearizable: %s's %s never happens when the same calls are made one at a time", who, text)
	e.Details = append(e.Details, "The type is its own specification here: no order of the calls, with no two at once, answers so.")
}
