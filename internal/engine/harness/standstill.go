package harness

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/oracle"
)

// mayWait asks the model whether all these calls have to wait.
func (x *Executor) mayWait(lanes ...*lane) oracle.Answer {
	var waiting []int
	for _, l := range lanes {
		if l.op == nil || !l.op.Signature.Waits {
			return oracle.Illegal
		}
		if l.Unopened {
			x.open(l)
		}
		waiting = append(waiting, l.record)
	}
	return x.checker.MayWait(x.history, waiting)
}

// setAside excuses a call that has exceeded its bound if the model requires it to wait.
func (x *Executor) setAside(l *lane) bool {
	if l.op == nil || !l.op.Signature.Waits || l.refusedAt == x.version {
		return false
	}
	if l.Global = true; x.mayWait(l) == oracle.Illegal {
		l.refusedAt = x.version
		return false
	}
	l.allowedAt, l.excused, l.beaten, l.idle, l.worst, x.alone = x.version, l.Steps, 0, 0, 0, 0
	if x.doze(l); x.solo == l {
		x.releaseAll(frozen)
	}
	return true
}

// mayDoze reports whether a spinner is unjudged, or is probably waiting: for the model's sake,
// or for a thread that is dead or stalled. If it is not, the standstill that follows will show it.
func (x *Executor) mayDoze(l *lane) bool {
	return l.op != nil && (l.op.Signature.Waits || l.level == unjudged) || l.level <= blocking && (x.disrupted || x.anyHeld())
}

func (x *Executor) doze(l *lane) {
	if !x.restless {
		l.Doze()
		x.rearranged = true
	}
}

func (x *Executor) anyHeld() bool {
	return slices.ContainsFunc(x.lanes, func(l *lane) bool { return l.State == sched.Live && l.holds&^joining != 0 })
}

// standstill decides what it means that no thread of the program gets anywhere:
// none is ready, or they have been spinning under a fair schedule.
func (x *Executor) standstill(spinning bool) {
	if x.phase == settling {
		x.run.Stop()
		return
	}
	stuck := slices.DeleteFunc(slices.Clone(x.lanes[:x.env.Threads+1]), func(l *lane) bool {
		return l.State != sched.Live || l.holds != 0
	})
	promised := slices.DeleteFunc(slices.Clone(stuck), func(l *lane) bool { return x.levelOf(l) <= blocking })
	held := x.anyHeld()
	absent := held || x.disrupted
	switch {
	case x.run.Timeless && !spinning && slices.ContainsFunc(promised, (*lane).mayTimeOut):
		// The calls may be waiting for nothing but a timeout.
		x.run.Timeless = false
	case absent && x.wronglyStuck(promised, result.Blocked, spinning):
	case x.run.Timeless && slices.ContainsFunc(x.lanes, func(l *lane) bool { return l.holds&sleeping != 0 }):
		x.run.Timeless = false
	case held:
		x.resumeOne()
	case !absent && x.wronglyStuck(stuck, result.Deadlock, spinning):
	default:
		x.leave(stuck)
	}
}

// lull judges the parked calls at a moment when no other is under way. The program could
// have ended here, and a further call might wake a thread that was wrongly left asleep.
func (x *Executor) lull(ready []*sched.Thread) {
	underWay := func(l *lane) bool { return l.ID == 0 || l.ID > x.env.Threads || l.op != nil && !l.Unopened }
	if x.lulledAt == x.version || slices.ContainsFunc(ready, func(t *sched.Thread) bool { return underWay(x.lane(t)) }) {
		return
	}
	x.lulledAt = x.version
	var parked []*lane
	for _, l := range x.lanes[1 : x.env.Threads+1] {
		if l.State == sched.Live && underWay(l) {
			parked = append(parked, l)
		}
	}
	mayGoOn := x.disrupted || x.anyHeld() || x.run.UsedTime() || slices.ContainsFunc(x.lanes, (*lane).Dozing)
	if parked != nil && !mayGoOn {
		x.wronglyStuck(parked, result.Deadlock, false)
	}
}

func (l *lane) mayTimeOut() bool { return l.Kind != sched.Lock }

// levelOf is the level of a thread's call, even one that has taken no step.
func (x *Executor) levelOf(l *lane) level {
	switch {
	case l.op == nil:
		return blocking
	case l.ID == 0:
		return min(l.op.level, blocking)
	}
	return l.op.level
}

// wronglyStuck reports whether the model does not excuse the threads' wait, and acts on that.
func (x *Executor) wronglyStuck(stuck []*lane, kind result.Kind, spinning bool) bool {
	if !slices.ContainsFunc(stuck, func(l *lane) bool { return x.levelOf(l) != unjudged }) {
		return false
	}
	switch answer := x.mayWait(stuck...); {
	case answer == oracle.Legal:
		for _, l := range stuck {
			l.allowedAt = x.version
		}
		return false
	case x.wakeAll():
		// A dozer may hold a lock, or be about to time out.
		x.restless = true
		return true
	case answer == oracle.Unknown:
		x.fail(Finding{Kind: result.CheckBudget})
		return true
	}
	// Blame the calls that are wrong by themselves, if there are any.
	culprits := slices.DeleteFunc(slices.Clone(stuck), func(l *lane) bool { return x.mayWait(l) == oracle.Legal })
	if len(culprits) == 0 {
		culprits = stuck
	}
	if culprits = slices.DeleteFunc(slices.Clone(culprits), func(l *lane) bool { return x.levelOf(l) == unjudged }); len(culprits) == 0 {
		return false
	}
	f := Finding{Kind: kind, Claim: oracle.Blocking}
	if first := culprits[0]; x.levelOf(first) > blocking {
		f.Claim = first.op.claim
	}
	if spinning {
		f.Kind, f.Budgeted, f.cost, f.limit = result.Livelock, true, x.idle, x.Budget
	}
	x.refute(f, culprits)
	return true
}

// wakeAll ends every doze, and reports whether there was one.
func (x *Executor) wakeAll() (woke bool) {
	for _, l := range x.lanes {
		if l.State == sched.Live && l.Dozing() {
			l.Wake()
			woke, x.rearranged = true, true
		}
	}
	return woke
}

// resumeOne ends the solo run, or else one stall.
func (x *Executor) resumeOne() {
	x.wakeAll()
	if x.fairSince = x.idle; x.solo != nil {
		x.releaseAll(frozen)
		return
	}
	for _, l := range x.lanes {
		if l.State == sched.Live && x.release(l, stalled|sleeping) {
			return
		}
	}
}

// leave gives up on threads whose wait is no violation, and goes on to the drain.
func (x *Executor) leave(stuck []*lane) {
	if x.phase != racing {
		x.run.Stop()
		return
	}
	for _, l := range stuck {
		l.left = true
		x.stop(l)
	}
	x.progressed()
}

// stop ends a thread of the program for good. Its call stays pending.
func (x *Executor) stop(l *lane) {
	if l.record >= 0 {
		x.hint(l)
	}
	l.Kill()
	x.disrupted, x.rearranged = true, true
	x.ended()
}
