package harness

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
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

// driver is the workload: it makes the object, and has each thread make its calls.
type driver struct {
	*execution
	safety   *safetyJudge
	progress *progressJudge
	// aside is the operation that threads are in outside their calls.
	aside *sched.Op
	// The threads' bodies are bound once, so that no schedule allocates them.
	mainBody, callerBody func(*sched.Thread)
	keys                 []int
	life                 workload.Life
	// invariant checks the object, once there is one.
	invariant func() error
	// adopted counts the dead threads that a living one has been told of.
	adopted int
	// pairedOp indexes the operation that needs a partner, or is -1.
	pairedOp int
	// hasProtocol says that a call may be ruled out by those before it.
	hasProtocol bool
}

func newDriver(shared *execution, safety *safetyJudge, progress *progressJudge) *driver {
	d := &driver{execution: shared, safety: safety, progress: progress, aside: sched.NewOp("aside"), pairedOp: rendezvousOp(shared.Subject)}
	d.mainBody, d.callerBody = d.runMain, d.runCaller
	d.hasProtocol = d.Subject.Ordered || d.Subject.Model.IsItself()
	return d
}

func (d *driver) drive(settings sched.Settings) {
	d.invariant, d.adopted = nil, 0
	d.life.Reset(d.Subject, d.env.Threads)
	d.run.Execute(settings, d.mainBody)
}

func (d *driver) checkInvariant() {
	if d.invariant != nil {
		d.demand(d.run.Last, result.Invariant, d.invariant)
	}
}

// runMain is thread 0: it makes and fills the object, waits for the program's
// threads, and reads the object back.
func (d *driver) runMain(t *sched.Thread) {
	// The program's threads come first, so that no goroutine of the constructor's takes their numbers.
	for range d.env.Threads {
		d.run.Spawn(nil, d.callerBody)
	}
	main := d.lane(t)
	callers := d.callers()
	for _, l := range callers {
		d.hold(l, joining)
	}
	d.construct(t)
	for _, c := range d.Program.Calls[0] {
		if answer := d.call(main, c); d.Milestone != nil {
			d.Milestone(Milestone{Failed: answer.Failed(), Failpoints: d.failpointsReached(), Events: d.run.Events})
		}
	}
	d.letGo(main)
	d.phase, d.working, t.Global = racing, len(callers), true
	for _, l := range callers {
		l.Follow(t)
		d.release(l, joining)
	}
	if d.working > 0 {
		if d.hold(main, joining); !t.Join() {
			return
		}
	}
	d.phase = draining
	for _, l := range callers {
		t.Follow(l.Thread)
	}
	d.finish(main)
}

func (d *driver) failpointsReached() int {
	count := len(d.run.Background().Sites)
	for _, op := range d.ops {
		count += len(op.sites.Sites)
	}
	return count
}

func (d *driver) construct(t *sched.Thread) {
	t.Begin(d.aside)
	d.object = d.Subject.New(d.env)
	d.phase = prefilling
	if invariant := d.Subject.Invariant; invariant != nil {
		d.invariant = func() error { return invariant(d.object) }
	}
	if d.recorder != nil {
		d.recorder.Root(d.object)
	}
	d.progress.progressed()
}

func (d *driver) runCaller(t *sched.Thread) {
	l := d.lane(t)
	calls := d.Program.Calls[t.ID]
	// A search of states leaves nearly every schedule unfinished.
	t.MayCoast = d.Tracking != nil && !d.Subject.PlainAccesses
	for lap := 0; lap == 0 || len(calls) > 0 && d.stillRival(l); lap++ {
		for _, c := range calls {
			if lap > 0 {
				c = d.Program.OnLap(c, lap)
			}
			d.adopt(l)
			if d.call(l, c); l.Coasting() {
				return
			}
		}
	}
	d.letGo(l)
	d.ended()
}

// letGo releases what a thread still holds when its calls have run out.
func (d *driver) letGo(l *lane) {
	if release, holds := d.life.Release(l.ID); holds {
		d.call(l, release)
	}
}

func (d *driver) stillRival(l *lane) bool {
	if d.Program.Victim == 0 || d.Program.Victim == l.ID {
		return false
	}
	// No bound would end the starving of a call that does not claim to be wait-free, or that may wait.
	victim := d.lanes[d.Program.Victim]
	return victim.State == sched.Live && (victim.op == nil || victim.op.level == waitFree && victim.allowedAt == 0) &&
		d.progress.epoch-victim.epoch < rivalLead+2*d.env.Threads && d.run.Steps < rivalSteps
}

// adopt tells a thread of the deaths that nobody has been told of.
func (d *driver) adopt(l *lane) {
	for adopt := d.Subject.Reclaim.Adopt; adopt != nil && d.adopted < len(d.dead); {
		dead := d.dead[d.adopted]
		d.adopted++
		l.Global = true
		l.Follow(dead.Thread)
		l.Begin(d.aside)
		adopt(d.object, l.ID, dead.ID)
	}
}

func (d *driver) finish(main *lane) {
	if final := d.Subject.Final; final != nil && !d.disrupted {
		d.demand(main.Thread, result.Invariant, func() error { return final(d.object) })
	}
	d.adopt(main)
	if d.Mode != Scout || len(d.run.Finalizables) > 0 {
		d.drain(main)
	}
	d.rendezvous(main)
	d.flush(main)
	d.tearDown(main)
	d.clockJumped = d.jumps() > d.waitedFor
	d.progress.progressed()
	if d.phase = settling; !d.hasGoroutines() {
		d.run.Stop()
	} else if d.garbageSetting() != oracle.GarbageNone {
		// Goroutines that go on are only noted, so a ticker need not tick to the end of the budget.
		d.run.Timeless = true
		d.progress.fair, d.progress.fairSince = true, settlingSteps-d.Budget
	}
}

// jumps returns the time that has passed besides that of the steps.
func (d *driver) jumps() int64 {
	if !d.run.UsedTime() {
		return 0
	}
	return d.run.Elapsed() - int64(d.run.Steps)*d.Tick
}

// tearDown ends the object's life. Calls that were left waiting could not notice.
func (d *driver) tearDown(main *lane) {
	if !d.Subject.Ordered || d.disrupted {
		return
	}
	for _, c := range d.life.Teardown() {
		d.call(main, c)
	}
	d.closed = d.life.Closed()
}

func (d *driver) drain(main *lane) {
	if d.Subject.Readback < 0 || d.life.Closed() || d.disrupted && !d.roomToDrain() {
		return
	}
	c := workload.Call{Op: d.Subject.Readback}
	switch d.ops[c.Op].Signature.Readback {
	case oracle.ReadOnce:
		d.call(main, c)
	case oracle.ReadEachKey:
		d.keys = d.Program.KeysUsed(d.keys[:0])
		for _, c.Key = range d.keys {
			d.call(main, c)
		}
	case oracle.ReadUntilEmpty:
		// No structure holds more items than there were calls.
		for left := d.safety.begun; left >= 0 && !d.call(main, c).Failed(); left-- {
		}
	}
}

// roomToDrain reports whether thread 0 may take a role that reads the object back.
// A call that is pending for good still fills a place, such as the single consumer's.
func (d *driver) roomToDrain() bool {
	for _, role := range d.Subject.Roles {
		taken := 0
		for _, l := range d.callers() {
			if l.op != nil && slices.Contains(role.Ops, l.op.index) {
				taken++
			}
		}
		if slices.Contains(role.Ops, d.Subject.Readback) && (role.Max == 0 || taken < role.Max) {
			return true
		}
	}
	// An operation that no role has is there for the drain alone.
	return !slices.ContainsFunc(d.Subject.Roles, func(r workload.Role) bool { return slices.Contains(r.Ops, d.Subject.Readback) })
}

func (d *driver) flush(main *lane) {
	flush := d.Subject.Reclaim.Flush
	if flush == nil {
		return
	}
	main.Begin(d.aside)
	for _, l := range d.callers() {
		if l.State == sched.Done {
			flush(d.object, l.ID)
		}
	}
	flush(d.object, 0)
}
