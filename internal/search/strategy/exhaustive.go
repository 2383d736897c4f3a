package strategy

import (
	"math/bits"
	"slices"
	"sort"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// Cut is a reason why an exhaustive search left schedules out.
type Cut string

// The cuts.
const (
	PreemptionBound Cut = "the preemption bound cut some schedules"
	SpinLoop        Cut = "spin loops were not interleaved beyond their first laps"
	LongContest     Cut = "schedules in which no operation completes were not followed to every end"
	ManyThreads     Cut = "threads beyond the 64th were not interleaved"
	Unrepeatable    Cut = "the code did not repeat itself when given the same choices"
)

const (
	// maxRepeats is how often a thread may take the same step, interleaved with
	// others, while no operation completes. Code that can livelock has schedules of every length.
	maxRepeats = 3
	maxBranch  = 64
)

// threadSet holds thread numbers below maxBranch.
type threadSet uint64

func only(id int) threadSet { return 1 << id }

func (s threadSet) has(id int) bool { return s&only(id) != 0 }

func (s threadSet) first() int { return bits.TrailingZeros64(uint64(s)) }

// node is a state on the current path, and the step that was taken from it.
type node struct {
	// ready can step here, todo must be tried, and tried has been.
	ready, todo, tried threadSet
	// asleep lists the steps that need not be tried here, because an equivalent
	// schedule has begun with them already.
	asleep []sleeper
	event
	// preemptions counts those on the way here.
	preemptions int
	// choices is how many choices were made before the step.
	choices int
}

type choice struct{ taken, of int }

// Exhaustive visits every schedule of one program by depth-first search, running
// each from the start. Call Advance after each.
type Exhaustive struct {
	// Preemptions bounds the switches away from a thread that could go on, unless negative.
	Preemptions int
	// Plain turns the partial-order reduction off.
	Plain bool
	// Unordered takes schedules for one that differ only in the order of calls and returns,
	// which the caller then gets from Precedes. Moment, if set, reads the history's clock for that.
	Unordered bool
	Moment    func() int
	// Cuts lists why schedules were left out, if any were.
	Cuts []Cut

	path    []node
	choices []choice
	// depth and chosen count the nodes and choices that this schedule has passed.
	depth, chosen int
	// fresh is the first node whose step this schedule has not inherited.
	fresh int
	// running is the thread whose step is not in the path yet.
	running *sched.Thread
	run     *sched.Run
	// latest holds each thread's last node, or that of the step which started it, or -1.
	latest   []int
	spinners spinners
	// contest is the first node after the latest return.
	contest int
	// asleep says that this schedule was given up, as an equivalent one has been run.
	asleep bool
	// adrift says that the rest of this schedule is left to chance.
	adrift   bool
	round    []int
	wandered int
	dice     rng.Source
	races    []int
}

// Start implements Strategy.
func (e *Exhaustive) Start(Setup) {
	e.depth, e.chosen, e.contest, e.dice = 0, 0, 0, 0
	e.running, e.run, e.asleep, e.adrift = nil, nil, false, false
	e.latest, e.round, e.wandered = e.latest[:0], e.round[:0], 0
	e.spinners.reset()
}

func (e *Exhaustive) cut(why Cut) {
	if !slices.Contains(e.Cuts, why) {
		e.Cuts = append(e.Cuts, why)
	}
}

// Pick implements Strategy.
func (e *Exhaustive) Pick(ready []*sched.Thread) *sched.Thread {
	e.run = ready[0].Run
	if e.adrift {
		return e.wander(ready)
	}
	if t := e.spinners.fastForward(e.running, ready); t != nil {
		e.cut(SpinLoop)
		return t
	}
	e.settle()
	free := e.spinners.free(ready)
	switch {
	case ready[len(ready)-1].ID >= maxBranch:
		return e.drift(ManyThreads, ready)
	case e.contested():
		return e.drift(LongContest, ready)
	case free == 0:
		// Only spinners are left. They time out, or exceed a bound.
		return rng.Pick(&e.dice, ready)
	case e.depth == len(e.path) && !e.extend(free):
		e.asleep = true
		return nil
	}
	n := &e.path[e.depth]
	if n.ready != free {
		e.path = e.path[:e.depth]
		return e.drift(Unrepeatable, ready)
	}
	e.running = find(ready, n.thread)
	n.begin(e.running, e.spinners.woken(n.thread))
	if e.Moment != nil {
		n.moment = e.Moment()
	}
	e.depth++
	return e.running
}

// contested reports whether the last step has been taken in too many turns since the
// latest return. If so, it keeps the threads' last round, which may be a livelock.
func (e *Exhaustive) contested() bool {
	if e.depth < 2 || e.path[e.depth-1].thread == e.path[e.depth-2].thread {
		return false
	}
	last, interleaved, turns, previous := &e.path[e.depth-1], false, 0, 0
	for i := e.depth - 2; i >= e.contest; i-- {
		if n := &e.path[i]; n.thread != last.thread {
			interleaved = true
		} else if interleaved && n.site == last.site && n.addr == last.addr {
			turns, interleaved, previous = turns+1, false, max(previous, i)
		}
	}
	for i := previous + 1; turns > maxRepeats && i < e.depth; i++ {
		e.round = append(e.round, e.path[i].thread)
	}
	return turns > maxRepeats
}

// wander repeats that round for as long as no call returns, and then picks at random.
func (e *Exhaustive) wander(ready []*sched.Thread) *sched.Thread {
	if len(e.round) > 0 && !e.run.Last.Returned {
		if t := find(ready, e.round[e.wandered%len(e.round)]); t != nil {
			e.wandered++
			return t
		}
	}
	e.round = e.round[:0]
	return rng.Pick(&e.dice, ready)
}

func (e *Exhaustive) drift(why Cut, ready []*sched.Thread) *sched.Thread {
	e.cut(why)
	e.adrift = true
	return e.wander(ready)
}

// Steady implements Steady. A schedule that has to be fair is no longer searched.
func (e *Exhaustive) Steady() bool {
	e.cut(LongContest)
	e.adrift = true
	return len(e.round) > 0
}

// Choose implements Strategy.
func (e *Exhaustive) Choose(n int) int {
	if e.adrift {
		return e.dice.Below(n)
	}
	if e.chosen == len(e.choices) {
		e.choices = append(e.choices, choice{of: n})
	}
	e.chosen++
	return e.choices[e.chosen-1].taken % n
}

// extend adds a node for a new state. It fails if every step there is asleep.
func (e *Exhaustive) extend(ready threadSet) bool {
	e.path = slices.Grow(e.path, 1)[:e.depth+1]
	n := &e.path[e.depth]
	*n = node{ready: ready, choices: e.chosen, asleep: n.asleep[:0], event: event{clock: n.clock}}
	previous := -1
	if e.depth > 0 {
		parent := &e.path[e.depth-1]
		previous = parent.thread
		n.preemptions = parent.preemptions + e.cost(e.depth-1, previous)
		n.asleep = e.stillAsleep(parent, n.asleep)
	}
	awake := ready &^ n.sleeping()
	if awake == 0 {
		e.path = e.path[:e.depth]
		return false
	}
	if n.thread = awake.first(); previous >= 0 && awake.has(previous) {
		n.thread = previous
	}
	if n.todo, n.tried = only(n.thread), only(n.thread); e.Plain || e.Preemptions >= 0 && e.mayBeCheaper(n) {
		n.todo = ready
	}
	return true
}

// mayBeCheaper reports whether a switch at the newest node can save a preemption,
// even where no race calls for it: it is free, or may make a thread wait for a lock.
func (e *Exhaustive) mayBeCheaper(n *node) bool {
	return e.depth == 0 || e.path[e.depth-1].thread != n.thread || e.path[e.depth-1].gated
}

// cost is 1 if running the thread at that node preempts another.
func (e *Exhaustive) cost(at, thread int) int {
	if at > 0 {
		if previous := e.path[at-1].thread; previous != thread && e.path[at].ready.has(previous) {
			return 1
		}
	}
	return 0
}

// StepAt returns the number of the step that took the history's clock to a moment.
func (e *Exhaustive) StepAt(moment int) int {
	e.settle()
	return sort.Search(e.depth, func(i int) bool { return e.path[i].moment >= moment }) - 1
}

// Precedes reports whether one step comes no later than another in every equivalent schedule.
func (e *Exhaustive) Precedes(a, b int) bool { return a <= b && e.path[b].after(a, e.path[a].thread) }

// Adrift reports whether the schedule was finished by chance, so that not all its steps have numbers.
func (e *Exhaustive) Adrift() bool { return e.adrift || slices.Contains(e.Cuts, SpinLoop) }

// Advance moves on to the next schedule, and reports whether there is one.
func (e *Exhaustive) Advance() bool {
	e.settle()
	e.raceUnfinished()
	e.path, e.choices = e.path[:e.depth], e.choices[:e.chosen]
	for at := len(e.path) - 1; at >= 0; at-- {
		e.path, e.fresh = e.path[:at+1], at
		if e.nextChoice(e.path[at].choices) || e.nextThread(at) {
			return true
		}
	}
	e.path, e.fresh = e.path[:0], 0
	return e.nextChoice(0)
}

// nextChoice advances the last choice that has answers left, keeping the first few.
func (e *Exhaustive) nextChoice(keep int) bool {
	for ; len(e.choices) > keep; e.choices = e.choices[:len(e.choices)-1] {
		if c := &e.choices[len(e.choices)-1]; c.taken+1 < c.of {
			c.taken++
			return true
		}
	}
	return false
}

func (e *Exhaustive) nextThread(at int) bool {
	n := &e.path[at]
	// Sleep sets are unsound under a bound: the equivalent schedule may lie beyond it.
	if !e.Plain && e.Preemptions < 0 {
		n.asleep = append(n.asleep, sleeper{n.thread, reach{n.ever, n.node}})
	}
	for left := n.todo &^ n.tried &^ n.sleeping(); left != 0; left &^= only(left.first()) {
		thread := left.first()
		n.tried |= only(thread)
		if e.Preemptions >= 0 && n.preemptions+e.cost(at, thread) > e.Preemptions {
			e.cut(PreemptionBound)
			continue
		}
		n.thread, n.ever = thread, 0
		return true
	}
	return false
}
