package explore

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/search/strategy"
	"github.com/chaos/chaos/oracle"
)

const (
	// The sizes double, and each lies a little past a power of two.
	smallestSize, largestSize = 5, 1280
	// walkEvents is the length of a run after which no larger size is tried.
	walkEvents = 1 << 18
)

// largeState is a state in which a call does what none has done before, such as growing
// a table, starting a segment or finding a ring full. Small programs never get there.
type largeState struct {
	// calls[at] is that call.
	calls []workload.Call
	at    int
	// size is the most items that have been added by then, and events what it cost to get there.
	size, events int
	// novelty counts the failpoints that the call is the first to reach, and is at least 1.
	novelty int
}

// answer tells apart the ways in which calls can end.
type answer struct {
	op            int
	failed, waits bool
}

// walk is one thread's way through scripts of growing size.
type walk struct {
	states []largeState
	// held is the largest size at which the object kept to its model, and broke the next, if it was tried.
	held, broke int
	// failure is what went wrong there, if that is a violation.
	failure *execution

	// answers and reached say what calls have done so far, and events is the cost of the latest script.
	answers         map[answer]bool
	reached, events int
}

// walk tries a script up to the last size. The object has to be safe up to the promised one.
func (e *exploration) walk(script func(size int) []workload.Call, promised, last int) *walk {
	// A new runner has reached no failpoint yet.
	r, w := newRunner(e), &walk{answers: map[answer]bool{}}
	defer func() {
		e.growthSteps += r.executed
		r.Close()
	}()
	for size := smallestSize; size <= last && w.events < walkEvents; size = nextSize(size, promised) {
		calls := script(size)
		if calls == nil {
			break
		}
		milestones, found := r.setUp(calls, size)
		if found != nil {
			if w.broke = size; size <= promised && found.Kind.Verdict() == oracle.Safety {
				w.failure = found
			}
			break
		}
		w.mark(e.Subject, size, calls, milestones)
		w.held = size
	}
	w.states = slices.DeleteFunc(w.states, func(l largeState) bool { return l.size+e.margin() > w.held })
	return w
}

func nextSize(size, promised int) int {
	next := smallestSize
	for next <= size {
		next *= 2
	}
	if size < promised {
		return min(next, promised)
	}
	return next
}

// setUp runs calls as the setup of a program whose threads have none, and judges them.
func (r *runner) setUp(calls []workload.Call, keys int) (milestones []harness.Milestone, found *execution) {
	e := r.e
	a := &attempt{tail: strategy.Serial, Schedule: harness.Schedule{
		Program:   &workload.Program{Keys: max(keys, e.shape.Keys), Calls: make([][]workload.Call, 1+e.shape.Threads)},
		Milestone: func(m harness.Milestone) { milestones = append(milestones, m) },
		Conditions: harness.Conditions{
			Entropy: e.large.entropy, Tick: tick, Patience: patiences[0], Budget: lastBudget, Races: true, Unbounded: true,
			KnownRaces: e.large.knownRaces, Claims: slices.Repeat([]oracle.Claim{oracle.Blocking}, len(e.Subject.Ops)),
		},
	}}
	a.Program.Calls[0], r.index = calls, growAfter
	if out := r.execute(a, harness.Try); out.Kind != "" {
		a.Milestone = nil
		found = keep(r.index, a, out)
	}
	return milestones, found
}

// mark adds the large states that a script passed. It may have ended at a call that had to wait.
func (w *walk) mark(s *workload.Subject, size int, script []workload.Call, milestones []harness.Milestone) {
	// effective leaves out the calls that failed and so changed nothing.
	var effective []workload.Call
	for i, c := range script[:min(len(milestones)+1, len(script))] {
		ended, reached := answer{op: c.Op, waits: true}, w.reached
		if i < len(milestones) {
			ended = answer{op: c.Op, failed: milestones[i].Failed}
			reached, w.events = milestones[i].Failpoints, milestones[i].Events
		}
		if novel := reached > w.reached || !w.answers[ended]; novel && size > smallestSize && len(effective) > 0 {
			w.states = append(w.states, largeState{
				calls: slices.Concat(effective, script[i:min(i+2, len(script))]), at: len(effective),
				size: min(i, size), events: w.events, novelty: max(reached-w.reached, 1),
			})
		}
		w.answers[ended], w.reached = true, max(w.reached, reached)
		if !ended.failed || !s.Ops[c.Op].Signature.Tries {
			effective = append(effective, c)
		}
	}
}
