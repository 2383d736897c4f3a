package harness

import (
	"github.com/chaos/chaos/internal/engine/atom"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// ReturnLabel labels the failpoint that ends every operation.
const ReturnLabel = "return"

// drainRetries is how often the drain may fail before that means empty.
const drainRetries = 3

// call makes a call of the program, unless the subject's protocol rules it out just now. In
// the history it lasts from its first step to its last: a longer interval would only excuse more.
func (d *driver) call(l *lane, c workload.Call) oracle.Result {
	if l.Call++; d.hasProtocol && !d.admit(l, &c) {
		return oracle.OK(false)
	}
	op, jumps := &d.ops[c.Op], d.jumps()
	l.op, l.call, l.Unopened, l.record = op, c, true, -1
	l.Begin(op.sites)
	if d.recorder != nil {
		d.traceCall(l)
	}
	if d.Subject.HiddenState {
		// The call may reach uninstrumented state before its first failpoint, so its
		// interval has to begin where it really does.
		l.Pause()
		l.Footprint = sched.Footprint{Called: true}
	}
	args := subject.Call{Thread: l.ID, Key: c.Key, Value: c.Value, Hand: d.life.Hand(l.ID)}
	answer, excused := op.Do(d.object, args), false
	if l.Coasting() {
		return answer
	}
	if d.Subject.Spurious && op.Signature.Tries && answer.Failed() {
		answer, excused = d.retry(l, args, answer)
	}
	if l.Unopened {
		d.progress.open(l)
		l.Called = true
	}
	l.Point(ReturnLabel, sched.Return, nil)
	d.progress.account()
	if op.Verify != nil {
		d.demand(l.Thread, result.WrongAnswer, func() error { return op.Verify(d.object, args, answer) })
	}
	if d.run.Stopped() && d.out.Kind != result.WrongAnswer {
		l.Pause()
	}
	d.close(l, answer, excused)
	if d.run.Stopped() {
		l.Pause()
	}
	if d.hasProtocol {
		d.dismiss(l, answer, jumps)
	}
	return answer
}

// admit reports whether the protocol allows a call, and gives it the arguments that a release takes over.
func (d *driver) admit(l *lane, c *workload.Call) (allowed bool) {
	// That depends on how far the other threads have got.
	l.Global = true
	if !d.Subject.Model.IsItself() || !d.life.Over(c.Op) {
		*c, allowed = d.life.Begin(l.ID, *c)
	}
	return allowed
}

// dismiss tells the protocol that a call has returned, which began when the clock had jumped so far.
func (d *driver) dismiss(l *lane, answer oracle.Result, jumps int64) {
	if d.life.End(l.ID, l.call, answer); d.ops[l.call.Op].Signature.Inexact && l.role == mainThread {
		// With nobody else about, the same call alone waits just as long.
		d.waitedFor += d.jumps() - jumps
	}
}

func (d *driver) close(l *lane, answer oracle.Result, excused bool) {
	l.Returned = true
	d.run.Note(uint64(l.call.Key)<<48 + uint64(l.call.Value)<<24 + uint64(answer.Value())<<1 + uint64(atom.FlagOf(answer.Failed())))
	if l.record >= 0 {
		record := d.safety.answer(l, answer)
		record.Excused = excused
	}
	if d.recorder != nil {
		d.recorder.Return(l.Thread, answer.String())
	}
	if d.Mode == Search {
		d.tally.call(l)
	}
	l.op, l.record, l.level, l.contends, l.retriedAt = nil, -1, unjudged, false, 0
	d.progress.progressed()
}

// retried reports whether what a thread keeps repeating is a call that gives up, and no loop of the subject's.
func (x *execution) retried(t *sched.Thread) bool {
	l := x.lane(t)
	return l.retriedAt > 0 && l.Steps-l.retriedAt <= l.Lap
}

// retry repeats a call for as long as it fails spuriously, so that for progress
// all the attempts are one operation. It also reports whether a failure is excused.
func (d *driver) retry(l *lane, args subject.Call, answer oracle.Result) (oracle.Result, bool) {
	if d.phase == draining && d.disrupted {
		return answer, true
	}
	for attempt, askedAt := 0, -1; answer.Failed(); attempt++ {
		if l.role == mainThread && attempt == drainRetries {
			return answer, false
		}
		if l.Unopened {
			d.progress.open(l)
		}
		if l.Global = true; askedAt != d.safety.version && d.safety.couldFail(l, answer) {
			return answer, true
		}
		askedAt = d.safety.version
		l.Step("retry", sched.Yield, nil)
		if l.retriedAt = l.Steps; l.Tracing() {
			l.Show(sched.Outcome{Text: "(the call gave up, and chaos makes it again)"})
		}
		answer = l.op.Do(d.object, args)
	}
	return answer, false
}
