package harness

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// mayWait asks the model whether all these calls have to wait.
func (j *progressJudge) mayWait(lanes ...*lane) oracle.Answer {
	for _, l := range lanes {
		if l.op == nil || !l.op.Signature.Waits {
			return oracle.Illegal
		}
		if l.Unopened {
			j.open(l)
		}
	}
	return j.safety.mayWait(lanes)
}

// setAside excuses a call that has exceeded its bound if the model requires it to wait.
func (j *progressJudge) setAside(l *lane) bool {
	if l.op == nil || !l.op.Signature.Waits || l.refusedAt == j.safety.version {
		return false
	}
	if l.Global = true; j.mayWait(l) == oracle.Illegal {
		l.refusedAt = j.safety.version
		return false
	}
	l.allowedAt, l.excused, l.beaten, l.idle, l.worst, j.alone = j.safety.version, l.Steps, 0, 0, 0, 0
	if j.doze(l); j.solo == l {
		j.thaw()
	}
	return true
}

// mayDoze reports whether a spinner is unjudged, or is probably waiting: for the model's sake,
// or for a thread that is dead or stalled. If it is not, the standstill that follows will show it.
func (j *progressJudge) mayDoze(l *lane) bool {
	return l.op != nil && (l.op.Signature.Waits || l.level == unjudged) || l.level <= blocking && (j.disrupted || j.anyHeld())
}

func (j *progressJudge) doze(l *lane) {
	if !j.restless {
		l.Doze()
		j.rearranged = true
	}
}

// standstill decides what it means that no thread of the program gets anywhere:
// none is ready, or they have been spinning under a fair schedule.
func (j *progressJudge) standstill(spinning bool) {
	if j.phase == settling {
		j.run.Stop()
		return
	}
	stuck := slices.DeleteFunc(slices.Clone(j.own()), func(l *lane) bool {
		return l.State != sched.Live || l.holds != 0
	})
	promised := slices.DeleteFunc(slices.Clone(stuck), func(l *lane) bool { return j.levelOf(l) <= blocking })
	held := j.anyHeld()
	absent := held || j.disrupted
	switch {
	case j.run.Timeless && !spinning && slices.ContainsFunc(promised, (*lane).mayTimeOut):
		// The calls may be waiting for nothing but a timeout.
		j.run.Timeless = false
	case absent && j.wronglyStuck(promised, result.Blocked, spinning):
	case j.run.Timeless && slices.ContainsFunc(j.lanes, func(l *lane) bool { return l.holds&sleeping != 0 }):
		j.run.Timeless = false
	case held:
		j.resumeOne()
	case !absent && j.wronglyStuck(stuck, result.Deadlock, spinning):
	default:
		j.leave(stuck)
	}
}

// quiesce judges the parked calls at a moment when no other is under way. The program could
// have ended here, and a further call might wake a thread that was wrongly left asleep.
func (j *progressJudge) quiesce(ready []*sched.Thread) {
	underWay := func(l *lane) bool { return l.role != caller || l.op != nil && !l.Unopened }
	if j.quietAt == j.safety.version || j.run.Crowded() || slices.ContainsFunc(ready, func(t *sched.Thread) bool { return underWay(j.lane(t)) }) {
		return
	}
	j.quietAt = j.safety.version
	var parked []*lane
	for _, l := range j.callers() {
		if l.State == sched.Live && underWay(l) {
			parked = append(parked, l)
		}
	}
	mayGoOn := j.disrupted || j.anyHeld() || j.run.UsedTime() || slices.ContainsFunc(j.lanes, (*lane).Dozing)
	if parked != nil && !mayGoOn {
		j.wronglyStuck(parked, result.Deadlock, false)
	}
}

func (l *lane) mayTimeOut() bool { return l.Kind != sched.Lock }

// levelOf is the level of a thread's call, even one that has taken no step.
func (j *progressJudge) levelOf(l *lane) level {
	switch {
	case l.op == nil:
		return blocking
	case l.role == mainThread:
		return min(l.op.level, blocking)
	}
	return l.op.level
}

// wronglyStuck reports whether the model does not excuse the threads' wait, and acts on that.
func (j *progressJudge) wronglyStuck(stuck []*lane, kind result.Kind, spinning bool) bool {
	if !slices.ContainsFunc(stuck, func(l *lane) bool { return j.levelOf(l) != unjudged }) {
		return false
	}
	switch answer := j.mayWait(stuck...); {
	case answer == oracle.Legal:
		for _, l := range stuck {
			l.allowedAt = j.safety.version
		}
		return false
	case j.wakeAll():
		// A dozer may hold a lock, or be about to time out.
		j.restless = true
		return true
	case answer == oracle.Unknown:
		j.fail(Finding{Kind: result.CheckBudget})
		return true
	}
	// Blame the calls that are wrong by themselves, if there are any.
	culprits := slices.DeleteFunc(slices.Clone(stuck), func(l *lane) bool { return j.mayWait(l) == oracle.Legal })
	if len(culprits) == 0 {
		culprits = stuck
	}
	if culprits = slices.DeleteFunc(slices.Clone(culprits), func(l *lane) bool { return j.levelOf(l) == unjudged }); len(culprits) == 0 {
		return false
	}
	f := Finding{Kind: kind, Claim: oracle.Blocking}
	if first := culprits[0]; j.levelOf(first) > blocking {
		f.Claim = first.op.claim
	}
	if spinning {
		f.Kind, f.Budgeted, f.cost, f.limit = result.Livelock, true, j.idle, j.Budget
	}
	j.refute(f, culprits)
	return true
}

// wakeAll ends every doze, and reports whether there was one.
func (j *progressJudge) wakeAll() (woke bool) {
	for _, l := range j.lanes {
		if l.State == sched.Live && l.Dozing() {
			l.Wake()
			woke, j.rearranged = true, true
		}
	}
	return woke
}

// resumeOne ends the solo run, or else one stall.
func (j *progressJudge) resumeOne() {
	j.wakeAll()
	if j.fairSince = j.idle; j.solo != nil {
		j.thaw()
		return
	}
	for _, l := range j.lanes {
		if l.State == sched.Live && j.release(l, stalled|sleeping) {
			return
		}
	}
}

// leave gives up on threads whose wait is no violation, and goes on to the drain.
func (j *progressJudge) leave(stuck []*lane) {
	if j.phase != racing {
		j.run.Stop()
		return
	}
	for _, l := range stuck {
		l.left = true
		j.stop(l)
	}
	j.progressed()
}

// stop ends a thread of the program for good. Its call stays pending.
func (j *progressJudge) stop(l *lane) {
	if l.record >= 0 {
		j.safety.hint(l)
	}
	l.Kill()
	j.disrupted, j.rearranged = true, true
	if l.role == caller {
		j.ended()
	}
}
