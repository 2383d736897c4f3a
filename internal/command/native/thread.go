package native

import (
	"fmt"
	"path/filepath"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

const (
	// spinStride is how often a long call yields, so that it cannot starve the thread that it waits for.
	spinStride = 32
	// shuffledSteps is how far into a call it also yields at random. Beyond, it is likely to be spinning.
	shuffledSteps = 128
	// maxSleep limits a sleep term, which takes real time here.
	maxSleep = time.Second
)

// thread is one goroutine of a run.
type thread struct {
	run    *run
	id     int
	random rng.Source
	// op indexes the operation under way, if inCall is set, and steps counts its failpoints.
	op, steps int
	inCall    bool
	// leaving says that the goroutine exits by our doing.
	leaving bool
	// rested says that the thread will add nothing more to the history.
	rested atomic.Bool
}

func (t *thread) main(body func()) {
	sched.MarkNative(t.reach)
	defer func() {
		if cause := recover(); cause != nil {
			t.panicked(fmt.Sprint(cause))
		} else if !t.leaving {
			t.panicked("runtime.Goexit")
		}
		t.run.alive.Add(-1)
		t.rest()
	}()
	body()
	t.leaving = true
}

func (t *thread) panicked(text string) {
	v := violation{kind: result.Panic}
	if at := sched.Caller(); at.File != "" {
		v.place = fmt.Sprintf(" at %s:%d", filepath.Base(at.File), at.Line)
	}
	v.reason = fmt.Sprintf("panics in T%d%s: %s", t.id, v.place, text)
	t.run.mu.Lock()
	defer t.run.mu.Unlock()
	t.run.violate(v)
}

func (t *thread) rest() {
	if !t.rested.Swap(true) {
		t.run.awake.Add(-1)
	}
	t.run.signal()
}

func (t *thread) leave() {
	t.leaving, t.steps = true, 0
	runtime.Goexit()
}

func (t *thread) callAll() {
	for _, c := range t.run.program.Calls[t.id] {
		t.call(c)
	}
}

// call makes one call. Its interval in the history encloses the real one, so a
// history that cannot be ordered is a true violation.
func (t *thread) call(c workload.Call) oracle.Result {
	args := subject.Call{Thread: t.id, Key: c.Key, Value: c.Value}
	index := t.begin(c)
	t.op, t.steps, t.inCall = c.Op, 0, true
	answer := t.run.search.Subject.Ops[c.Op].Do(t.run.object, args)
	t.reach(harness.ReturnLabel)
	t.inCall = false
	t.finish(index, args, answer)
	return answer
}

func (t *thread) begin(c workload.Call) (index int) {
	r := t.run
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.ended.Load() {
		t.leave()
	}
	r.clock++
	r.open++
	record := oracle.Record{Thread: t.id, Op: r.search.Subject.Ops[c.Op].ModelOp, Args: c.Args, Start: r.clock, Hint: r.clock, Pending: true}
	r.calls = append(r.calls, call{Record: record, spelled: c})
	return len(r.calls) - 1
}

func (t *thread) finish(index int, args subject.Call, answer oracle.Result) {
	r, s := t.run, t.run.search.Subject
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.ended.Load() {
		t.leave()
	}
	c, op := &r.calls[index], &s.Ops[t.op]
	r.clock++
	r.open--
	c.Result, c.End, c.Hint, c.Pending = answer, r.clock, r.clock-1, false
	c.Excused = answer.Failed() && s.Spurious && op.Signature.Tries && (t.id != 0 || r.open > 0)
	if op.Verify == nil && s.Invariant == nil {
		return
	}
	// Observers assume that nothing moves. With the lock held, no other call can begin.
	if r.open > 0 || c.End != c.Start+1 {
		r.unverified = true
	} else if op.Verify != nil {
		r.demand(result.WrongAnswer, fmt.Sprintf("gives T%d a wrong answer: ", t.id), op.Verify(r.object, args, answer))
	}
	if r.open == 0 && s.Invariant != nil {
		r.demand(result.Invariant, "breaks its invariant: ", s.Invariant(r.object))
	}
}

// reach is called at every failpoint.
func (t *thread) reach(label string) {
	if !t.inCall {
		return
	}
	r := t.run
	r.steps.Add(1)
	if t.steps++; t.steps > r.budget {
		t.giveUp()
	}
	if !r.ended.Load() {
		if site := r.search.injector.site(t.op, label); t.id != 0 {
			r.faults.strike(t, site)
		}
	}
	if t.steps%spinStride == 0 || t.steps < shuffledSteps && t.random.Chance(r.yield) {
		runtime.Gosched()
	}
}

// giveUp sets a spinning call aside as pending. After the run it gets one more
// budget in which to return, and so to release its locks.
func (t *thread) giveUp() {
	if t.run.ended.Load() {
		t.leave()
	}
	t.halt()
}

// halt stops the thread for the rest of the run, with its locks held and its
// deferred calls not run. It then goes on, so that the threads behind it can exit.
func (t *thread) halt() {
	t.rest()
	<-t.run.over
	t.steps = 0
}

func (t *thread) kill() {
	r := t.run
	r.mu.Lock()
	r.killed = true
	r.mu.Unlock()
	t.halt()
}

// stall holds the thread for some steps of the others, or, for 0, until they stand
// still. It ends before any that spin on the thread would give up.
func (t *thread) stall(steps int) {
	r := t.run
	r.awake.Add(-1)
	defer r.awake.Add(1)
	if steps == 0 || steps > r.budget/2 {
		steps = r.budget / 2
	}
	seen, moved := r.steps.Load(), time.Now()
	for until := seen + int64(steps); seen < until && r.awake.Load() > 0 && time.Since(moved) < glance; runtime.Gosched() {
		if now := r.steps.Load(); now != seen {
			seen, moved = now, time.Now()
		}
	}
}

func (t *thread) sleep(length time.Duration) {
	t.run.sleeping.Add(1)
	defer t.run.sleeping.Add(-1)
	select {
	case <-time.After(min(length, maxSleep)):
	case <-t.run.over:
	}
}
