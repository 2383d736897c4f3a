package harness

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/oracle"
)

const (
	// rivalSteps is the length of a schedule at which endless rivals stop all the same.
	rivalSteps = 8 << 20
	// rivalLead is how many calls rivals complete while their victim takes no step.
	rivalLead = 64
	// settlingSteps is how long goroutines get to end, where they need not.
	settlingSteps = 128
)

// runMain is thread 0: it makes and fills the object, waits for the program's
// threads, and reads the object back.
func (x *Executor) runMain(t *sched.Thread) {
	// The program's threads come first, so that no goroutine of the constructor's takes their numbers.
	for range x.env.Threads {
		x.run.Spawn(nil, x.worker)
	}
	main := x.lane(t)
	workers := x.lanes[1:]
	for _, l := range workers {
		x.hold(l, joining)
	}
	x.construct(t)
	for _, c := range x.Program.Calls[0] {
		if answer := x.call(main, c); x.Milestone != nil {
			x.Milestone(Milestone{Failed: answer.Failed(), Failpoints: x.failpointsReached(), Events: x.run.Events})
		}
	}
	x.phase, x.working, t.Global = racing, len(workers), true
	for _, l := range workers {
		l.Follow(t)
		x.release(l, joining)
	}
	if x.working > 0 {
		x.hold(main, joining)
		t.Pause()
	}
	x.phase = draining
	for _, l := range workers {
		t.Follow(l.Thread)
	}
	x.finish(main)
}

func (x *Executor) failpointsReached() int {
	count := len(x.run.Background().Sites)
	for _, op := range x.ops {
		count += len(op.sites.Sites)
	}
	return count
}

func (x *Executor) construct(t *sched.Thread) {
	t.Begin(x.aside)
	x.object = x.Subject.New(x.env)
	x.phase = prefilling
	if invariant := x.Subject.Invariant; invariant != nil {
		x.invariant = func() error { return invariant(x.object) }
	}
	if x.recorder != nil {
		x.recorder.Root(x.object)
	}
	x.progressed()
}

func (x *Executor) runWorker(t *sched.Thread) {
	l := x.lane(t)
	calls := x.Program.Calls[t.ID]
	for lap := 0; lap == 0 || len(calls) > 0 && x.stillRival(l); lap++ {
		for _, c := range calls {
			if lap > 0 {
				c = x.Program.OnLap(c, lap)
			}
			x.adopt(l)
			x.call(l, c)
		}
	}
	x.ended()
}

func (x *Executor) stillRival(l *lane) bool {
	if x.Program.Victim == 0 || x.Program.Victim == l.ID {
		return false
	}
	// No bound would end the starving of a call that does not claim to be wait-free, or that may wait.
	victim := x.lanes[x.Program.Victim]
	return victim.State == sched.Live && (victim.op == nil || victim.op.level == waitFree && victim.allowedAt == 0) &&
		x.epoch-victim.epoch < rivalLead+2*x.env.Threads && x.run.Steps < rivalSteps
}

// adopt tells a thread of the deaths that nobody has been told of.
func (x *Executor) adopt(l *lane) {
	for adopt := x.Subject.Reclaim.Adopt; adopt != nil && x.adopted < len(x.dead); {
		dead := x.dead[x.adopted]
		x.adopted++
		l.Global = true
		l.Follow(dead.Thread)
		l.Begin(x.aside)
		adopt(x.object, l.ID, dead.ID)
	}
}

func (x *Executor) finish(main *lane) {
	if final := x.Subject.Final; final != nil && !x.disrupted {
		x.demand(main.Thread, result.Invariant, func() error { return final(x.object) })
	}
	x.adopt(main)
	if x.Mode != Scout || len(x.run.Finalizables) > 0 {
		x.drain(main)
	}
	x.flush(main)
	x.progressed()
	if x.phase = settling; len(x.run.Threads) == x.env.Threads+1 {
		x.run.Stop()
	} else if x.garbageSetting() != oracle.GarbageNone {
		// Goroutines that go on are only noted, so a ticker need not tick to the end of the budget.
		x.run.Timeless = true
		x.fair, x.fairSince = true, settlingSteps-x.Budget
	}
}

func (x *Executor) drain(main *lane) {
	if x.Subject.Readback < 0 || x.disrupted && !x.roomToDrain() {
		return
	}
	c := workload.Call{Op: x.Subject.Readback}
	switch x.ops[c.Op].Signature.Readback {
	case oracle.ReadOnce:
		x.call(main, c)
	case oracle.ReadEachKey:
		x.keys = x.Program.KeysUsed(x.keys[:0])
		for _, c.Key = range x.keys {
			x.call(main, c)
		}
	case oracle.ReadUntilEmpty:
		// No structure holds more items than there were calls.
		for left := x.begun; left >= 0 && !x.call(main, c).Failed(); left-- {
		}
	}
}

// roomToDrain reports whether thread 0 may take a role that reads the object back.
// A call that is pending for good still fills a place, such as the single consumer's.
func (x *Executor) roomToDrain() bool {
	for _, role := range x.Subject.Roles {
		taken := 0
		for _, l := range x.lanes[1 : x.env.Threads+1] {
			if l.op != nil && slices.Contains(role.Ops, l.op.index) {
				taken++
			}
		}
		if slices.Contains(role.Ops, x.Subject.Readback) && (role.Max == 0 || taken < role.Max) {
			return true
		}
	}
	// An operation that no role has is there for the drain alone.
	return !slices.ContainsFunc(x.Subject.Roles, func(r workload.Role) bool { return slices.Contains(r.Ops, x.Subject.Readback) })
}

func (x *Executor) flush(main *lane) {
	flush := x.Subject.Reclaim.Flush
	if flush == nil {
		return
	}
	main.Begin(x.aside)
	for _, l := range x.lanes[1 : x.env.Threads+1] {
		if l.State == sched.Done {
			flush(x.object, l.ID)
		}
	}
	flush(x.object, 0)
}
