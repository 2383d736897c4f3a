package harness

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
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

// progressJudge counts steps against the claims, and decides what a standstill means.
type progressJudge struct {
	*execution
	safety *safetyJudge
	meter
}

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
	// counted is the number of steps that have been accounted for.
	counted, stepCap int
	pace             pace
	// quietAt is the version of the history at which parked calls were last judged.
	quietAt int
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

func (j *progressJudge) reset() {
	for i := range j.ops {
		if op := &j.ops[i]; op.claim != j.Claims[i] || op.unbounded != j.Unbounded {
			op.claim, op.level, op.unbounded, op.bound = j.Claims[i], levelOf(j.Claims[i]), j.Unbounded, nil
			if !j.Unbounded && op.level != unjudged {
				op.bound = j.Subject.Bound(i, op.claim)
			}
		}
	}
	j.meter = meter{stepCap: j.capFor(j.Program.Len()), pace: j.paceOfOps()}
}

// conclude has nothing to add: a violation of progress is what ends its schedule.
func (j *progressJudge) conclude() {}

func (j *progressJudge) capFor(calls int) int {
	if j.Steps > 0 {
		return j.Steps
	}
	if j.Program.Victim != 0 {
		return 2 * rivalSteps
	}
	return 8<<20 + 4*j.Budget + 100*calls
}

func (j *progressJudge) progressed() {
	j.epoch++
	j.idle, j.contended, j.alone, j.fair, j.restless = 0, 0, 0, false, false
	if j.solo != nil {
		j.thaw()
	}
}

// forgive starts the counts again, after a fault that no bound can allow for.
func (j *progressJudge) forgive() { j.contended, j.alone = 0, 0 }

// open begins a call, just before its first step.
func (j *progressJudge) open(l *lane) {
	j.safety.open(l)
	l.gauge = gauge{level: l.op.level, epoch: j.epoch}
	if l.role == mainThread {
		// Filling and draining are no part of the workload, and need only end.
		l.level = min(l.level, blocking)
	}
	if l.level > obstructionFree {
		size := j.size()
		j.largest = max(j.largest, size)
		j.setLimit(l, size, 0)
		l.contends, l.worstLimit = l.op.contends(), l.limit
	}
	if l.contends {
		j.run.CruiseUntil(j.deadline(l))
	}
}

func (j *progressJudge) setLimit(l *lane, size, prior int) {
	if l.budgeted = l.op.bound == nil; !l.budgeted {
		l.limit = l.op.bound(oracle.Load{
			Threads: j.env.Threads, Keys: j.env.Keys, Size: size, Prior: prior, Options: j.Options,
		})
	} else if l.limit = j.Budget; l.level == waitFree {
		l.limit /= WaitFreeShare
	}
}

func (j *progressJudge) size() (size int) {
	if j.Subject.Size == nil {
		return j.safety.begun
	}
	j.run.Last.Observe(func() { size = j.Subject.Size(j.object) })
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
func (j *progressJudge) account() {
	if j.counted == j.run.Steps {
		return
	}
	var l *lane
	if j.run.Steps > j.counted+1 || j.run.Last.Latest != j.run.Steps {
		l = j.catchUp()
	} else {
		l = j.lane(j.run.Last)
	}
	j.counted = j.run.Steps
	l.count(1, j.epoch)
	j.idle++
	if l.contends {
		j.contended++
		if l.worst = max(l.worst, j.contended); j.contended > l.limit {
			j.contend(l)
		}
	} else if l.level > blocking {
		j.charge(l)
	}
	if j.Mode > Search {
		j.follow(l)
	}
	if l.Laps > 0 || j.timedStalls || j.fair || j.idle*unfairShare > j.Budget || j.counted >= j.stepCap || j.counted%interruptStride == 0 {
		j.watch(l)
	}
}

// follow notes what only shrinking and traces need to know of a step.
func (j *progressJudge) follow(l *lane) {
	if j.stepper != nil && j.stepper != l && j.stepper.role != mainThread && l.role != mainThread {
		j.out.Switches++
	}
	if j.stepper = l; j.recorder != nil {
		j.path.add(l.Thread)
	}
}

// contend judges a lock-free call in whose step the count has passed its limit.
func (j *progressJudge) contend(l *lane) {
	// The steps may be those of a later call, on a larger structure.
	j.setLimit(l, j.largest, 0)
	if l.worstLimit = l.limit; j.contended > l.limit {
		j.exceeded(l, j.contended)
	}
}

// charge holds the latest step against any other claim.
func (j *progressJudge) charge(l *lane) {
	var cost int
	switch l.level {
	case waitFree:
		if cost = l.Steps - l.excused; l.Failed && l.idle < cost {
			l.beaten++
		}
	case obstructionFree:
		if l.aloneUntil != j.counted-1 || j.alone == 0 {
			j.alone = 0
			j.setLimit(l, j.size(), l.Steps-1)
		}
		j.alone++
		cost, l.aloneUntil = j.alone, j.counted
	default:
		// The others are not to blame for the steps of a call that may be waiting.
		cost = l.idle
	}
	if cost > l.worst {
		l.worst, l.worstLimit = cost, l.limit
	}
	if cost > l.limit && (l.beaten*beatenShare > cost || !j.setAside(l)) {
		j.exceeded(l, cost)
	}
}

func (j *progressJudge) exceeded(l *lane, cost int) {
	f := Finding{Kind: result.Livelock, Claim: l.op.claim, Budgeted: l.budgeted, cost: cost, limit: l.limit}
	culprits := []*lane{l}
	switch {
	case l.level == waitFree && 2*l.idle < cost:
		f.Kind = result.Starvation
	case l.contends:
		culprits = slices.DeleteFunc(slices.Clone(j.lanes), func(other *lane) bool {
			return !other.contends || other.State != sched.Live || other.epoch != j.epoch || 2*j.env.Threads*other.idle < cost
		})
	}
	j.refute(f, culprits)
}

func (j *progressJudge) refute(f Finding, culprits []*lane) {
	for _, l := range culprits {
		if f.threads = append(f.threads, l.Thread); f.Kind == result.Deadlock && l.Parked() {
			f.Places = append(f.Places, l.Site.Place)
		}
		if l.op != nil && !slices.Contains(f.Ops, l.op.index) {
			f.Ops = append(f.Ops, l.op.index)
		}
	}
	j.fail(f)
}
