package harness

import (
	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// ReturnLabel labels the failpoint that ends every operation.
const ReturnLabel = "return"

const (
	// momentsPerStep leaves room on the history's clock for calls that take no step.
	momentsPerStep = 16
	// drainRetries is how often the drain may fail before that means empty.
	drainRetries = 3
	// longHistory is the length beyond which a failure is excused without a check.
	longHistory = 512
)

// call makes one call. In the history it lasts from its first step to its last:
// a longer interval would only excuse more.
func (x *Executor) call(l *lane, c workload.Call) oracle.Result {
	op := &x.ops[c.Op]
	l.op, l.call, l.Unopened, l.record = op, c, true, -1
	l.Call++
	l.Begin(op.sites)
	if x.recorder != nil {
		x.traceCall(l)
	}
	if x.Subject.Instrumented {
		// The call may reach uninstrumented state before its first failpoint, so its
		// interval has to begin where it really does.
		l.Pause()
		l.Footprint = sched.Footprint{Called: true}
	}
	args := subject.Call{Thread: l.ID, Key: c.Key, Value: c.Value}
	answer, excused := op.Do(x.object, args), false
	if x.Subject.Spurious && op.Signature.Tries && answer.Failed() {
		answer, excused = x.retry(l, args, answer)
	}
	if l.Unopened {
		x.open(l)
		l.Called = true
	}
	l.Point(ReturnLabel, sched.Return, nil)
	x.account()
	if op.Verify != nil {
		x.demand(l.Thread, result.WrongAnswer, func() error { return op.Verify(x.object, args, answer) })
	}
	if x.run.Stopped() && x.out.Kind != result.WrongAnswer {
		l.Pause()
	}
	x.close(l, answer, excused)
	if x.run.Stopped() {
		l.Pause()
	}
	return answer
}

// open enters a call in the history, just before its first step.
func (x *Executor) open(l *lane) {
	l.Unopened = false
	x.begun++
	x.version++
	x.startGauge(l)
	if l.op.ModelOp < 0 {
		return
	}
	l.record = len(x.history)
	start := x.now()
	// Filling the record in place saves copying it.
	x.history = append(x.history, oracle.Record{})
	r := &x.history[l.record]
	r.Thread, r.Op, r.Args, r.Start, r.Hint, r.Pending = l.ID, l.op.ModelOp, l.call.Args, start, start, true
	if x.recorder != nil {
		x.traced = append(x.traced, l.traced)
	}
}

func (x *Executor) close(l *lane, answer oracle.Result, excused bool) {
	l.Returned = true
	x.run.Note(uint64(l.call.Key)<<48 + uint64(l.call.Value)<<24 + uint64(answer.Value())<<1 + uint64(atom.FlagOf(answer.Failed())))
	if l.record >= 0 {
		record := x.answer(l, answer)
		record.Excused = excused
	}
	if x.recorder != nil {
		x.recorder.Return(l.Thread, answer.String())
	}
	if x.Mode == Search {
		x.tally.call(l)
	}
	l.op, l.record, l.level, l.contends = nil, -1, unjudged, false
	x.progressed()
}

func (x *Executor) answer(l *lane, answer oracle.Result) *oracle.Record {
	record := &x.history[l.record]
	record.Result, record.End, record.Pending = answer, x.now(), false
	x.hint(l)
	return record
}

// hint guesses that the call took effect at its last write or, if it has returned
// without one, at its last step.
func (x *Executor) hint(l *lane) {
	record, step := &x.history[l.record], l.Effect
	if step == 0 && !record.Pending {
		step = l.Latest
	}
	record.Hint = max(record.Start, step*momentsPerStep-1)
}

func (x *Executor) now() int {
	x.version++
	x.moment = max(x.moment+1, x.run.Steps*momentsPerStep)
	return x.moment
}

// retry repeats a call for as long as it fails spuriously, so that for progress
// all the attempts are one operation. It also reports whether a failure is excused.
func (x *Executor) retry(l *lane, args subject.Call, answer oracle.Result) (oracle.Result, bool) {
	if x.phase == draining && x.disrupted {
		return answer, true
	}
	for attempt, askedAt := 0, -1; answer.Failed(); attempt++ {
		if l.ID == 0 && attempt == drainRetries {
			return answer, false
		}
		if l.Global = true; askedAt != x.version && x.couldFail(l, answer) {
			return answer, true
		}
		askedAt = x.version
		l.Step("retry", sched.Yield, nil)
		answer = l.op.Do(x.object, args)
	}
	return answer, false
}

// couldFail reports whether the model allows the failure, as far as is known yet.
func (x *Executor) couldFail(l *lane, answer oracle.Result) bool {
	if l.Unopened {
		x.open(l)
	}
	if len(x.history) > longHistory {
		return true
	}
	pending := x.history[l.record]
	x.answer(l, answer)
	legal := x.checker.Check(x.history) != oracle.Illegal
	x.history[l.record] = pending
	return legal
}
