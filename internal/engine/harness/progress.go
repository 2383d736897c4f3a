package harness

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/oracle"
)

// level is a claim in a form that is quick to compare.
type level uint8

const (
	unjudged level = iota
	blocking
	obstructionFree
	lockFree
	waitFree
)

func levelOf(claim oracle.Claim) level {
	return level(1 + slices.Index([]oracle.Claim{oracle.Blocking, oracle.ObstructionFree, oracle.LockFree, oracle.WaitFree}, claim))
}

const (
	// WaitFreeShare is the part of the budget that one operation's own steps get.
	// Starving an operation costs its rivals many steps for each of its own.
	WaitFreeShare = 8
	// unfairShare is the part of the budget that may pass, with no operation
	// completing, before the schedule has to be fair.
	unfairShare = 4
	// maxPassedOver is how many rounds a ready thread can miss in a fair schedule.
	maxPassedOver = 32
	// beatenShare tells a call that starves from one that waits: it loses a CAS this often.
	beatenShare = 32
	// interruptStride is how often a long schedule asks whether it is still wanted.
	interruptStride = 1 << 16
)

// meter counts the steps of all threads since an operation last completed.
type meter struct {
	// epoch counts the completions.
	epoch int
	// idle counts all those steps, and contended those of lock-free operations.
	idle, contended int
	// fairSince is the value of idle at which the schedule became fair.
	fairSince int
	fair      bool
	// restless forbids dozing, after a doze has hidden what the threads would do.
	restless bool
	// stepper took the latest step.
	stepper *lane
	// alone counts an obstruction-free call's steps in a row.
	alone int
	// solo is the thread that runs while the others are frozen.
	solo *lane
	// largest is the greatest size at which a call has begun.
	largest int
	// timedStalls says that a stall may be due to end.
	timedStalls bool
}

// gauge counts the steps of one call.
type gauge struct {
	level level
	// contends says that the call is lock-free and never has to wait.
	contends bool
	// aloneUntil is the number of an obstruction-free call's latest step.
	aloneUntil int
	// limit is what the claim allows, and budgeted says that no bound states it.
	limit    int
	budgeted bool
	// worst is the highest cost of the call so far, and worstLimit the limit then.
	worst, worstLimit int
	// excused counts own steps that a wait or a spurious failure made necessary.
	excused int
	// beaten counts the CASes that the call lost after another had completed.
	beaten int
	// idle counts own steps since the completion numbered epoch.
	idle, epoch int
	// counted is the number of own steps that have been accounted for.
	counted    int
	passedOver int
	// allowedAt and refusedAt are the latest versions of the history that did and did
	// not allow the call to wait.
	allowedAt, refusedAt int
}

func (x *Executor) progressed() {
	x.epoch++
	x.idle, x.contended, x.alone, x.fair, x.restless = 0, 0, 0, false, false
	if x.solo != nil {
		x.releaseAll(frozen)
	}
}

// forgive starts the counts again, after a fault that no bound can allow for.
func (x *Executor) forgive() { x.contended, x.alone = 0, 0 }

func (x *Executor) startGauge(l *lane) {
	l.gauge = gauge{level: l.op.level, epoch: x.epoch}
	if l.ID == 0 {
		// Filling and draining are no part of the workload, and need only end.
		l.level = min(l.level, blocking)
	}
	if l.level > obstructionFree {
		size := x.size()
		x.largest = max(x.largest, size)
		x.setLimit(l, size, 0)
		l.contends, l.worstLimit = l.op.contends(), l.limit
	}
	if l.contends {
		x.run.CruiseUntil(x.deadline(l))
	}
}

func (x *Executor) setLimit(l *lane, size, prior int) {
	if l.budgeted = l.op.bound == nil; !l.budgeted {
		l.limit = l.op.bound(oracle.Load{
			Threads: x.env.Threads, Keys: x.env.Keys, Size: size, Prior: prior, Options: x.Options,
		})
	} else if l.limit = x.Budget; l.level == waitFree {
		l.limit /= WaitFreeShare
	}
}

func (x *Executor) size() (size int) {
	if x.Subject.Size == nil {
		return x.begun
	}
	x.run.Last.Observe(func() { size = x.Subject.Size(x.object) })
	return size
}

// count adds some of the call's own steps, which include its latest.
func (l *lane) count(steps, epoch int) {
	// This avoids a branch that is hard to predict.
	idle := l.idle
	if l.epoch != epoch {
		idle = 0
	}
	l.epoch, l.idle, l.counted = epoch, idle+steps, l.Steps
}

// account counts the steps up to the latest, if that has not been done.
func (x *Executor) account() {
	if x.counted == x.run.Steps {
		return
	}
	var l *lane
	if x.run.Steps > x.counted+1 || x.run.Last.Latest != x.run.Steps {
		l = x.catchUp()
	} else {
		l = x.lane(x.run.Last)
	}
	x.counted = x.run.Steps
	l.count(1, x.epoch)
	x.idle++
	if l.contends {
		x.contended++
		if l.worst = max(l.worst, x.contended); x.contended > l.limit {
			x.contend(l)
		}
	} else if l.level > blocking {
		x.charge(l)
	}
	if x.Mode > Search {
		x.follow(l)
	}
	if l.Laps > 0 || x.timedStalls || x.fair || x.idle*unfairShare > x.Budget || x.counted >= x.stepCap || x.counted%interruptStride == 0 {
		x.watch(l)
	}
}

// follow notes what only shrinking and traces need to know of a step.
func (x *Executor) follow(l *lane) {
	if x.stepper != nil && x.stepper != l && x.stepper.ID != 0 && l.ID != 0 {
		x.out.Switches++
	}
	if x.stepper = l; x.recorder != nil {
		x.path.add(l.Thread)
	}
}

// contend judges a lock-free call in whose step the count has passed its limit.
func (x *Executor) contend(l *lane) {
	// The steps may be those of a later call, on a larger structure.
	x.setLimit(l, x.largest, 0)
	if l.worstLimit = l.limit; x.contended > l.limit {
		x.exceeded(l, x.contended)
	}
}

// charge holds the latest step against any other claim.
func (x *Executor) charge(l *lane) {
	var cost int
	switch l.level {
	case waitFree:
		if cost = l.Steps - l.excused; l.Failed && l.idle < cost {
			l.beaten++
		}
	case obstructionFree:
		if l.aloneUntil != x.counted-1 || x.alone == 0 {
			x.alone = 0
			x.setLimit(l, x.size(), l.Steps-1)
		}
		x.alone++
		cost, l.aloneUntil = x.alone, x.counted
	default:
		// The others are not to blame for the steps of a call that may be waiting.
		cost = l.idle
	}
	if cost > l.worst {
		l.worst, l.worstLimit = cost, l.limit
	}
	if cost > l.limit && (l.beaten*beatenShare > cost || !x.setAside(l)) {
		x.exceeded(l, cost)
	}
}

func (x *Executor) exceeded(l *lane, cost int) {
	f := Finding{Kind: result.Livelock, Claim: l.op.claim, Budgeted: l.budgeted, cost: cost, limit: l.limit}
	culprits := []*lane{l}
	switch {
	case l.level == waitFree && 2*l.idle < cost:
		f.Kind = result.Starvation
	case l.contends:
		culprits = slices.DeleteFunc(slices.Clone(x.lanes), func(other *lane) bool {
			return !other.contends || other.State != sched.Live || other.epoch != x.epoch || 2*x.env.Threads*other.idle < cost
		})
	}
	x.refute(f, culprits)
}

func (x *Executor) refute(f Finding, culprits []*lane) {
	for _, l := range culprits {
		f.threads = append(f.threads, l.Thread)
		if l.op != nil && !slices.Contains(f.Ops, l.op.index) {
			f.Ops = append(f.Ops, l.op.index)
		}
	}
	x.fail(f)
}

// watch keeps a schedule from going on for ever where no claim's bound would end it.
func (x *Executor) watch(l *lane) {
	if x.timedStalls {
		x.endDueStalls()
	}
	patient := l.level > blocking && !l.op.Signature.Waits
	switch {
	case x.counted >= x.stepCap:
		x.fail(Finding{Kind: result.StepCap, limit: x.stepCap})
	case x.counted%interruptStride == 0 && x.Interrupted != nil && x.Interrupted():
		x.fail(Finding{Kind: result.Interrupted})
	case l.level == obstructionFree && x.solo == nil && l.allowedAt != x.version && x.idle*unfairShare > x.Budget:
		x.runSolo(l)
	case patient:
	case !x.restless && l.Spinning(x.Patience) && x.mayDoze(l):
		x.doze(l)
	case x.solo == l:
	case !x.fair && x.idle*unfairShare > x.Budget:
		x.fair, x.fairSince = true, x.idle
		x.releaseAll(stalled | frozen)
		for _, other := range x.lanes {
			other.passedOver = 0
		}
	case x.fair && x.idle-x.fairSince > x.Budget:
		x.standstill(true)
	}
}

func (x *Executor) runSolo(l *lane) {
	x.addLanes()
	for _, other := range x.lanes {
		if other != l && other.State == sched.Live {
			x.hold(other, frozen)
		}
	}
	x.solo, l.Global = l, true
}
