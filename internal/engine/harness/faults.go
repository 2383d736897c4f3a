package harness

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
)

// fault is one thing that can be done to a thread at a failpoint.
type fault struct {
	// applies, if set, reports whether the fault can strike there.
	applies func(*injector, *lane, Strike) bool
	strike  func(*injector, *lane, Strike)
	// local says that its order among the other threads' steps makes no difference.
	local bool
	// public says that users can name it.
	public bool
}

var faultTable = map[faults.Action]fault{
	faults.Kill:     {strike: (*injector).kill, local: true, public: true},
	faults.Stall:    {applies: (*injector).mayStall, strike: (*injector).stall, public: true},
	faults.Spurious: {applies: atWeakCAS, strike: (*injector).failCAS, local: true, public: true},
	faults.Mutate:   {applies: (*injector).mayMutate, strike: (*injector).mutate, public: true},
	Solo:            {applies: mayRunAlone, strike: (*injector).runAlone},
	Lag:             {applies: usesTime, strike: (*injector).lag},
	Expire:          {applies: hasTimeout, strike: (*injector).expire},
	sleep:           {strike: (*injector).sleep},
	raise:           {strike: (*injector).raise},
	printLine:       {strike: func(in *injector, l *lane, s Strike) { in.tell(l, "failpoint print: %s", s.At) }},
}

// Faults lists those that a case can name, but for the ones that only ordinary tests have.
func Faults() []faults.Action {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(faultTable)), func(do faults.Action) bool { return !faultTable[do].public })
}

// CheckStrike reports what is wrong with a strike from a file, if anything.
func CheckStrike(s *workload.Subject, strike result.Strike) error {
	switch do := faults.Action(strike.Do); {
	case faultTable[do].strike == nil && do != Collect:
		return fmt.Errorf("unknown fault %q", do)
	case do == faults.Mutate && !slices.Contains(s.AdversaryNames(), strike.With):
		return fmt.Errorf("%s has no adversary %q", s.Name, strike.With)
	}
	return nil
}

func (in *injector) kill(l *lane, s Strike) {
	in.tell(l, "killed before %s", s.At)
	l.Site.Kills += in.run.Weight
	l.lostAt, in.dead = l.Site, append(in.dead, l)
	in.progress.stop(l)
	in.progress.forgive()
	// Only a subject that is told of the death makes its moment matter to the others.
	l.Global = l.Global || in.Subject.Reclaim.Adopt != nil
}

func atWeakCAS(_ *injector, l *lane, _ Strike) bool { return l.Kind == sched.WeakCAS && !l.Spurious }

func (in *injector) failCAS(l *lane, s Strike) {
	in.tell(l, "%s is made to fail", s.At)
	l.Spurious, l.excused, l.idle = true, l.Steps, 0
	in.progress.forgive()
}

func mayRunAlone(_ *injector, l *lane, _ Strike) bool {
	return l.op.level >= obstructionFree && l.Kind != sched.Return && l.holds == 0
}

func (in *injector) runAlone(l *lane, s Strike) {
	in.tell(l, "runs alone from %s on", s.At)
	in.progress.runSolo(l)
}

func (in *injector) sleep(l *lane, s Strike) {
	in.tell(l, "sleeps for %v before %s", time.Duration(s.For), s.At)
	in.hold(l, sleeping)
	in.run.After(s.For, func() { in.release(l, sleeping) })
}

func (in *injector) raise(l *lane, s Strike) {
	in.tell(l, "made to panic before %s", s.At)
	panic("failpoint panic: " + in.Subject.Name + "/" + s.At)
}

func (in *injector) mayStall(l *lane, _ Strike) bool { return !in.progress.fair && l.holds == 0 }

func (in *injector) stall(l *lane, s Strike) {
	l.Site.Stalls += in.run.Weight
	in.hold(l, stalled)
	if l.resumeAt = 0; s.For == 0 {
		in.tell(l, "stalled before %s", s.At)
		return
	}
	in.tell(l, "stalled before %s for %d steps", s.At, s.For)
	l.resumeAt, in.progress.timedStalls = in.run.Steps+int(s.For), true
}
