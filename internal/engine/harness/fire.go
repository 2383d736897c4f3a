package harness

import (
	"fmt"
	"slices"
	"time"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/subject"
)

// possible reports whether the strike can fire at the thread's failpoint.
func (x *Executor) possible(l *lane, s Strike) bool {
	if l.State != sched.Live || x.solo != nil {
		return false
	}
	switch faults.Action(s.Do) {
	case faults.Stall:
		return !x.fair && l.holds == 0
	case faults.Spurious:
		return l.Kind == sched.WeakCAS && !l.Spurious
	case faults.Mutate:
		return !x.fair && x.ready(l, x.adversary(s.With))
	case Solo:
		return l.op.level >= obstructionFree && l.Kind != sched.Return && l.holds == 0
	}
	return true
}

func (x *Executor) adversary(name string) *subject.Adversary[workload.Object] {
	return &x.Subject.Adversaries[slices.IndexFunc(x.Subject.Adversaries,
		func(a subject.Adversary[workload.Object]) bool { return a.Name == name })]
}

func (x *Executor) victim(l *lane) subject.Victim {
	return subject.Victim{Thread: l.ID, Failpoint: x.Subject.Name + "/" + l.Site.Name(), Choose: l.Choose}
}

func (x *Executor) ready(l *lane, adversary *subject.Adversary[workload.Object]) (ready bool) {
	if adversary.Ready == nil {
		return true
	}
	l.Global = true
	l.Observe(func() { ready = adversary.Ready(x.object, x.victim(l)) })
	return ready
}

// fire injects a fault at the thread's failpoint.
func (x *Executor) fire(l *lane, s Strike) {
	// The step before the failpoint counts before the fault changes the counts.
	if x.account(); x.run.Stopped() {
		return
	}
	s = x.struck(l, s)
	switch faults.Action(s.Do) {
	case faults.Kill:
		x.tell(l, "killed before %s", s.At)
		l.Site.Kills += x.run.Weight
		l.lostAt = l.Site
		x.dead = append(x.dead, l)
		x.stop(l)
		x.forgive()
		// Only a subject that is told of the death makes its moment matter to the others.
		l.Global = l.Global || x.Subject.Reclaim.Adopt != nil
		return
	case faults.Stall:
		x.stall(l, s)
	case faults.Spurious:
		x.tell(l, "%s is made to fail", s.At)
		l.Spurious, l.excused, l.idle = true, l.Steps, 0
		x.forgive()
		return
	case faults.Mutate:
		x.mutate(l, x.adversary(s.With))
	case Solo:
		x.tell(l, "runs alone from %s on", s.At)
		x.runSolo(l)
	case sleep:
		x.tell(l, "sleeps for %v before %s", time.Duration(s.For), s.At)
		x.hold(l, sleeping)
		x.run.After(s.For, func() { x.release(l, sleeping) })
	case printLine:
		x.tell(l, "failpoint print: %s", s.At)
	case raise:
		x.tell(l, "made to panic before %s", s.At)
		panic("failpoint panic: " + x.Subject.Name + "/" + s.At)
	}
	l.Global = true
}

// struck records that a strike fires now, and returns it with that moment.
func (x *Executor) struck(l *lane, s Strike) Strike {
	s = x.here(l, s)
	x.out.Fired = append(x.out.Fired, s)
	x.run.Note(rng.Hash(s.Do) + uint64(l.ID))
	if s.Rule >= 0 && x.Mode == Search {
		x.tally.Fired[s.Rule]++
	}
	return s
}

func (x *Executor) tell(l *lane, format string, args ...any) {
	if x.recorder != nil {
		x.recorder.Fault(l.Thread, fmt.Sprintf(format, args...))
	}
}

func (x *Executor) stall(l *lane, s Strike) {
	l.Site.Stalls += x.run.Weight
	x.hold(l, stalled)
	if l.resumeAt = 0; s.For == 0 {
		x.tell(l, "stalled before %s", s.At)
		return
	}
	x.tell(l, "stalled before %s for %d steps", s.At, s.For)
	l.resumeAt, x.timedStalls = x.run.Steps+int(s.For), true
}

func (x *Executor) endDueStalls() {
	// Any step brings the end of a stall nearer.
	x.run.Last.Global, x.timedStalls = true, false
	for _, l := range x.lanes {
		switch {
		case l.holds&stalled == 0 || l.resumeAt == 0:
		case x.run.Steps >= l.resumeAt:
			x.release(l, stalled)
		default:
			x.timedStalls = true
		}
	}
}

func (x *Executor) mutate(l *lane, adversary *subject.Adversary[workload.Object]) {
	edit := func() (text string) {
		l.Observe(func() { text = adversary.Edit(x.object, x.victim(l)) })
		return text
	}
	if x.recorder != nil {
		x.recorder.Edit(l.Thread, edit)
	} else {
		edit()
	}
	x.run.Disturb()
	x.alone = 0
	if adversary.Abandons {
		x.walkedAway, l.lostAt = true, l.Site
	}
}

// CheckStrike reports what is wrong with a strike from a file, if anything.
func CheckStrike(s *workload.Subject, strike result.Strike) error {
	switch do := faults.Action(strike.Do); {
	case !slices.Contains([]faults.Action{faults.Kill, faults.Stall, faults.Spurious, faults.Mutate, Solo, Collect, sleep, printLine, raise}, do):
		return fmt.Errorf("unknown fault %q", do)
	case do == faults.Mutate && !slices.Contains(s.AdversaryNames(), strike.With):
		return fmt.Errorf("%s has no adversary %q", s.Name, strike.With)
	}
	return nil
}
