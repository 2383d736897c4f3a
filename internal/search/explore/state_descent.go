package explore

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/fingerprint"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/search/strategy"
)

// move is a pick or a choice, and those that led to it.
type move struct {
	parent *move
	// answer is a thread's number, or the answer to a choice.
	answer int
}

// fork is a pick or a choice that a descent made on its own.
type fork struct {
	// state is the fingerprint before a pick, or 0 before a choice.
	state uint64
	// others has a bit for each answer that was not taken.
	others uint64
	taken  int
}

// maxAnswers is the number of bits in fork.others.
const maxAnswers = 64

// descent is the strategy that follows some moves, and then goes on until it meets a known state.
type descent struct {
	x    *harness.Executor
	seen *stateSet
	// moves holds the answers that are still to be given, last first.
	moves []int
	// forks gets those of this schedule, from first on.
	forks []fork
	first int
	// toTheEnd finishes the schedule even beyond a known state, and adrift says that it is doing so.
	toTheEnd, adrift bool
	dice             rng.Source
	snag
}

// snag is a reason to begin a search of states again, or to give it up.
type snag struct {
	obstacle string
	// nearBound and needsRaces call for counted steps, and for the race detector.
	nearBound, needsRaces bool
	// spinner is the thread that seems to be in loop for good, or 0.
	spinner int
	loop    fingerprint.Loop
}

func (d *descent) follow(last *move) {
	for d.moves = d.moves[:0]; last != nil; last = last.parent {
		d.moves = append(d.moves, last.answer)
	}
}

func (d *descent) Start(strategy.Setup) {
	d.first, d.adrift, d.dice, d.snag = len(d.forks), false, rng.Source(len(d.moves)), snag{}
}

func (d *descent) next() (answer int) {
	last := len(d.moves) - 1
	answer, d.moves = d.moves[last], d.moves[:last]
	return answer
}

func (d *descent) Pick(ready []*sched.Thread) *sched.Thread {
	if d.adrift {
		return rng.Pick(&d.dice, ready)
	}
	run := ready[0].Run
	if len(d.moves) > 0 {
		if id := d.next(); id < len(run.Threads) && slices.Contains(ready, run.Threads[id]) {
			return run.Threads[id]
		}
		d.obstacle = "does not repeat itself"
		return nil
	}
	state := d.x.Fingerprint() | 1
	if d.snag = d.inspect(run.Last); d.snag != (snag{}) {
		return nil
	}
	if looping := d.x.Tracker().Looping(); d.seen.has(state) || looping && d.passed(state) {
		// Spin loops make cycles. If there is no way out of one, a schedule has to stay there to show it.
		if d.adrift = looping || d.toTheEnd; d.adrift {
			return rng.Pick(&d.dice, ready)
		}
		return nil
	}
	// Keeping to one thread makes short traces, and shows a spin loop at once.
	t, f := ready[0], fork{state: state}
	for _, other := range ready {
		if f.others |= 1 << other.ID; other == run.Last {
			t = other
		}
	}
	f.others, f.taken = f.others&^(1<<t.ID), t.ID
	d.forks = append(d.forks, f)
	return t
}

func (d *descent) inspect(last *sched.Thread) (s snag) {
	s.obstacle, s.nearBound = d.x.Obstacle(), !d.x.Tracking.Counted && d.x.NearBound()
	if loop, spins := d.x.Tracker().Suspect(last); spins && last.State == sched.Live {
		s.spinner, s.loop = last.ID, loop
	}
	return s
}

func (d *descent) passed(state uint64) bool {
	return slices.ContainsFunc(d.forks[d.first:], func(f fork) bool { return f.state == state })
}

func (d *descent) Choose(n int) int {
	switch {
	case d.adrift:
		return d.dice.Below(n)
	case len(d.moves) > 0:
		return d.next() % n
	case n > maxAnswers:
		d.obstacle, d.adrift = "makes a choice among too many answers", true
	}
	d.forks = append(d.forks, fork{others: (1<<n - 1) &^ 1})
	return 0
}

// Steady is asked once no call has returned for a long time. Such code has states without end.
func (d *descent) Steady() bool {
	if !d.adrift {
		d.obstacle, d.adrift = "goes on for a long time with no call returning", true
	}
	return false
}

// loopTest follows some moves, and then leaves a spinner alone to see whether it counts its laps.
type loopTest struct {
	descent
	spinner, call int
	// left counts down the steps that it has to keep to its loop, and logged is the length of its log before them.
	left, logged int
}

func (p *loopTest) Pick(ready []*sched.Thread) *sched.Thread {
	if len(p.moves) > 0 {
		return p.descent.Pick(ready)
	}
	t := ready[0].Run.Threads[p.spinner]
	if p.logged == 0 {
		p.call, p.logged = t.Call, p.x.Tracker().Logged(t)+fingerprint.LongestLap
	}
	if p.left == 0 || t.Call != p.call || !slices.Contains(ready, t) || p.x.Tracker().Logged(t) > p.logged {
		return nil
	}
	p.left--
	return t
}
