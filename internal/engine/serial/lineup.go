package serial

import (
	"cmp"
	"math"
	"slices"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/oracle"
)

const (
	// mostOrders is how many orders one history gets. A history that needs more is
	// not judged: if it is wrong, a shorter one will be too.
	mostOrders = 256
	// Before a type is accused, the search is made again under variants of its conditions.
	variants = 24
)

// The moves of an order besides starting or resuming call i.
const passTime = -1

func leaveOut(i int) int { return passTime - 1 - i }

// Outcome is what a concurrent run did, which some order of its calls has to do too.
type Outcome uint8

// The outcomes.
const (
	// Answered means that the calls returned what the history says.
	Answered Outcome = iota
	// Panicked means that some thread panicked at History.PanicAt.
	Panicked
	// Stuck means that the pending calls wait for ever.
	Stuck
	// LeftGoroutines means that goroutines outlived the calls.
	LeftGoroutines
)

// History is a concurrent run. The Op of a record indexes the subject's operations, and
// one that is Excused may be left out.
type History struct {
	Conditions
	Records []oracle.Record
	Outcome Outcome
	PanicAt sched.Position
}

// Verdict says whether a type, taking its calls one at a time, does what it did in a history.
type Verdict uint8

// The verdicts.
const (
	// Reproduced means that some order of the calls does.
	Reproduced Verdict = iota
	// Unreproducible means that none does.
	Unreproducible
	// Varies means that the answers to one order depend on time, chance or goroutines.
	Varies
	// Undecided means that there were too many orders, or that some could not be compared.
	Undecided
)

// LineUp looks for an order of a history's calls that has the same outcome. If there
// is none, it also returns the record at which the best order went wrong.
func (r *Runner) LineUp(h History) (verdict Verdict, culprit int) {
	first := &lineUp{Runner: r, History: h}
	if verdict = first.search(); verdict != Unreproducible {
		return verdict, 0
	}
	patient := &lineUp{Runner: r, History: h}
	// What a stuck call did before it began to wait may be what let the others return.
	patient.Patient, patient.stuckEarly = true, h.Outcome == Stuck && !first.allReturned
	if verdict = patient.search(); verdict != Unreproducible {
		return verdict, 0
	}
	for i := range variants {
		other := &lineUp{Runner: r, History: h}
		if other.Conditions = h.Variant(i); other.search() != Unreproducible || h.Outcome == Answered && other.answers != first.answers {
			return Varies, 0
		}
	}
	return Unreproducible, first.culprit
}

// lineUp is a depth-first search over the orders of one history. An object cannot be
// copied, so each order starts from a new one.
type lineUp struct {
	*Runner
	History
	// stuckEarly lets a stuck call start before the others have returned. Otherwise it
	// comes last, so that a call which should have woken it has had its effect.
	stuckEarly bool

	// path holds the choices of the current order.
	path []choice
	// answers is a hash of all that the calls of all orders have returned.
	answers uint64
	// allReturned says that some order got every completed call to return, and unsure that some could not be compared.
	allReturned, unsure bool
	// culprit is where the order that got farthest went wrong.
	culprit, farthest int
}

// choice is one of the moves that an order could make next.
type choice struct{ taken, of int }

func (l *lineUp) search() Verdict {
	for range mostOrders {
		o := l.try(l.path)
		if l.path = o.path; o.reproduced {
			return Reproduced
		}
		l.learn(o)
		if !l.backtrack() {
			if l.unsure && l.Outcome != Panicked {
				return Undecided
			}
			return Unreproducible
		}
	}
	return Undecided
}

func (l *lineUp) learn(o *order) {
	l.allReturned, l.unsure = l.allReturned || o.missing() < 0, l.unsure || o.unlike
	if len(o.path) >= l.farthest {
		l.farthest, l.culprit = len(o.path), o.culprit
	}
}

// backtrack moves on to the next order, and reports whether there is one.
func (l *lineUp) backtrack() bool {
	for ; len(l.path) > 0; l.path = l.path[:len(l.path)-1] {
		if last := &l.path[len(l.path)-1]; last.taken+1 < last.of {
			last.taken++
			return true
		}
	}
	return false
}

// Variant returns the i-th of the conditions under which a type whose answers vary
// by design is likely to show it.
func (c Conditions) Variant(i int) Conditions {
	// Concurrent calls see more time pass than they use up themselves.
	const slower = 4
	c.Entropy, c.Hasty, c.Tick = rng.Mix(c.Entropy, uint64(i)), i%4 != 0, c.Tick*int64(i%3)*slower/2
	return c
}

// progress is how far a call has got in one order.
type progress uint8

const (
	unstarted progress = iota
	started
	returned
)

// order is one attempt.
type order struct {
	*lineUp
	path    []choice
	state   []progress
	culprit int
	// waited says that the latest move let time pass.
	waited bool
	// unlike says that it cannot be compared with the history, as when it panicked.
	reproduced, unlike bool
}

// try follows a path, and then takes the likeliest move at each point.
func (l *lineUp) try(path []choice) *order {
	o := &order{lineUp: l, state: make([]progress, len(l.Records))}
	end := l.Run(l.Conditions, func(s *Session) { o.reproduced = o.play(s, path) })
	if v := end.Violation; v != nil {
		o.unlike = true
		o.reproduced = l.Outcome == Panicked && v.Cause == sched.Panicked && v.Position == l.PanicAt
	} else if !end.Made {
		o.reproduced = l.Outcome == Stuck
	}
	return o
}

func (o *order) play(s *Session, path []choice) bool {
	for o.collect(s) {
		moves := o.moves(s)
		if o.Outcome == Answered && o.missing() < 0 {
			return true
		}
		if moves == nil {
			o.culprit = max(o.missing(), 0)
			return o.missing() < 0 && (o.Outcome == Stuck && o.anyParked(s) || o.Outcome == LeftGoroutines && s.Goroutines() > 0)
		}
		next := choice{of: len(moves)}
		if len(o.path) < len(path) {
			next.taken = min(path[len(o.path)].taken, len(moves)-1)
		}
		if o.path = append(o.path, next); !o.move(s, moves[next.taken]) {
			return false
		}
	}
	return false
}

// anyReturned leaves out the inexact calls of thread 0, which may have waited in the history too.
func (o *order) anyReturned(s *Session) bool {
	for i, r := range o.Records {
		if o.state[i] == started && s.Caller(r.Thread).Returned() && (r.Thread != 0 || !o.subject.Ops[r.Op].Signature.Inexact) {
			return true
		}
	}
	return false
}

// missing returns the first completed call that has yet to return in this order, or -1.
func (o *order) missing() int {
	for i, r := range o.Records {
		if !r.Pending && o.state[i] != returned {
			return i
		}
	}
	return -1
}

// moves lists the calls that may start or go on, the likeliest first.
func (o *order) moves(s *Session) (moves []int) {
	// deadline is the moment by which a call must have begun not to have followed one that has yet to return.
	deadline, complete := math.MaxInt, o.missing() < 0
	for i, r := range o.Records {
		if !r.Pending && o.state[i] != returned {
			deadline = min(deadline, r.End)
		}
	}
	for i, r := range o.Records {
		due := !r.Pending || o.Outcome != Stuck || o.stuckEarly || complete
		if o.state[i] == unstarted && r.Start < deadline && due || o.state[i] == started && s.Caller(r.Thread).Paused() {
			moves = append(moves, i)
		}
	}
	slices.SortStableFunc(moves, func(a, b int) int {
		return cmp.Or(cmp.Compare(o.state[b], o.state[a]), cmp.Compare(o.Records[a].Hint, o.Records[b].Hint))
	})
	for _, i := range moves {
		if o.Records[i].Excused && o.state[i] == unstarted {
			moves = append(moves, leaveOut(i))
		}
	}
	// A call may be waiting for nothing but a timeout, and a goroutine for its next tick.
	if !o.waited && (moves == nil || s.run.UsedTime() && o.anyParked(s)) {
		moves = append(moves, passTime)
	}
	return moves
}

func (o *order) anyParked(s *Session) bool {
	for i, r := range o.Records {
		if o.state[i] == started && !s.Caller(r.Thread).Paused() {
			return true
		}
	}
	return false
}

func (o *order) move(s *Session, i int) bool {
	if o.waited = i == passTime; o.waited {
		s.PassTime()
		// The history saw no such jump of the clock, so what follows may rightly differ.
		o.unlike = o.unlike || o.Outcome == Answered && o.anyReturned(s)
		return true
	}
	if i < passTime {
		o.state[leaveOut(i)] = returned
		return true
	}
	r := o.Records[i]
	caller, call := s.Caller(r.Thread), workload.Call{Op: r.Op, Args: r.Args}
	if o.culprit = i; o.state[i] == started {
		caller.Resume()
		return true
	}
	o.state[i] = started
	return caller.CallToCallback(call)
}

// collect notes the calls that have returned, and reports whether they all agree with the history.
func (o *order) collect(s *Session) bool {
	for i, r := range o.Records {
		if o.state[i] != started || !s.Caller(r.Thread).Returned() {
			continue
		}
		answer, agrees := o.compare(r, s.Caller(r.Thread).Answer)
		if o.state[i], o.answers = returned, rng.Mix(o.answers, rng.Hash(answer.String())); !agrees {
			o.culprit = i
			return false
		}
	}
	return true
}

// compare returns as much of an answer as counts, and whether that agrees with the record.
func (o *order) compare(r oracle.Record, answer oracle.Result) (oracle.Result, bool) {
	switch signature := &o.subject.Ops[r.Op].Signature; {
	case r.Pending:
		return oracle.Void(), o.Outcome != Stuck
	case signature.Acquires != "":
		// Any free resource is as good as another.
		return oracle.OK(!answer.Failed()), answer.Failed() == r.Result.Failed()
	case signature.Inexact:
		return oracle.Void(), true
	}
	return answer, o.Outcome != Answered || answer == r.Result
}
