package oracle

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/rng"
)

// simulation makes a legal history: each call takes effect on the reference at a
// random moment between its start and its end.
type simulation struct {
	reference
	// choose returns a number below its argument.
	choose         func(int) int
	threads, calls int
	// ops names the operations to draw from. Empty means all.
	ops []string
	// pick chooses among ops, given a thread and how many calls it has made. The default is at random.
	pick func(thread, made int) int
	// values is the range of the values. Zero makes them distinct.
	values int
	// kills is how many threads stop for good in the middle of a call.
	kills int
	// drain names an operation to call at the end until it fails.
	drain string

	history []Record
	state   []int
	clock   int
	// current is each thread's record, and done says whether it has taken effect.
	current []int
	done    []bool
}

func seeded(seed int) func(int) int {
	source := rng.Source(seed)
	return source.Below
}

func opIndex(m *Model, name string) int {
	return slices.IndexFunc(m.Signatures(), func(s Signature) bool { return s.Name == name })
}

// run returns the history, with exact hints. Calls that wait for good stay pending.
func (s simulation) run() []Record {
	s.current, s.done = slices.Repeat([]int{none}, s.threads), make([]bool, s.threads)
	left := slices.Repeat([]int{s.calls}, s.threads)
	live := make([]int, s.threads)
	for t := range live {
		live[t] = t
	}
	for turns := 8 * s.threads * s.calls; turns > 0 && len(live) > 0; turns-- {
		at := s.choose(len(live))
		t := live[at]
		switch {
		case s.current[t] == none && left[t] > 0:
			s.begin(t, s.drawOp(t, s.calls-left[t]))
			left[t]--
		case s.current[t] == none:
			live = slices.Delete(live, at, at+1)
		case s.kills > 0 && s.choose(2*s.calls) == 1:
			s.kills--
			live = slices.Delete(live, at, at+1)
		case !s.done[t]:
			s.takeEffect(t)
		default:
			s.end(t)
		}
	}
	for more := s.drain != ""; more; {
		more = s.drainOnce()
	}
	for i := range s.history {
		if s.history[i].Pending {
			s.history[i].Result = Void()
		}
	}
	return s.history
}

func (s *simulation) drainOnce() bool {
	s.begin(0, opIndex(s.model, s.drain))
	s.takeEffect(0)
	s.end(0)
	return !s.history[len(s.history)-1].Result.Failed()
}

func (s *simulation) tick() int {
	s.clock++
	return s.clock
}

func (s *simulation) drawOp(thread, made int) int {
	if s.pick != nil {
		return opIndex(s.model, s.ops[s.pick(thread, made)%len(s.ops)])
	}
	if len(s.ops) == 0 {
		return s.choose(len(s.model.Signatures()))
	}
	return opIndex(s.model, s.ops[s.choose(len(s.ops))])
}

func (s *simulation) begin(t, op int) {
	r := Record{Thread: t + 1, Op: op, Start: s.tick(), Hint: s.clock, Pending: true}
	signature := s.model.Signatures()[op]
	if signature.Key {
		r.Args.Key = 1 + s.choose(testKeys)
	}
	if signature.Value {
		r.Args.Value = 1 + len(s.history)
		if s.values > 0 {
			r.Args.Value = 1 + s.choose(s.values)
		}
	}
	s.current[t], s.done[t] = len(s.history), false
	s.history = append(s.history, r)
}

func (s *simulation) takeEffect(t int) {
	r := s.history[s.current[t]]
	switch {
	case s.step == nil:
		s.findPartner(t, r)
	case s.opName(r) == "clear":
		s.state = nil
		s.settle(t, Void())
	default:
		if futures := s.step(s.state, s.opName(r), r.Args); len(futures) > 0 {
			f := futures[s.choose(len(futures))]
			s.state = f.state
			s.settle(t, f.result)
		}
	}
}

func (s *simulation) findPartner(t int, r Record) {
	exchange, offset := s.opName(r) == "exchange", s.choose(s.threads)
	for i := range s.threads {
		u := (offset + i) % s.threads
		if u != t && s.current[u] != none && !s.done[u] && (exchange || s.history[s.current[u]].Op != r.Op) {
			s.settle(t, gift(s.history[s.current[u]]))
			s.settle(u, gift(r))
			return
		}
	}
	if exchange {
		s.settle(t, OK(false))
	}
}

func (s *simulation) settle(t int, result Result) {
	r := &s.history[s.current[t]]
	r.Result, r.Hint, s.done[t] = result, s.tick(), true
}

func (s *simulation) end(t int) {
	r := &s.history[s.current[t]]
	r.End, r.Pending, s.current[t] = s.tick(), false, none
}

// blur moves every hint to a random moment of its call.
func blur(history []Record, choose func(int) int) []Record {
	for i := range history {
		r := &history[i]
		r.Hint = r.Start + choose(max(r.End-r.Start, 0)+1)
	}
	return history
}

// distort changes one completed call, which may or may not make the history illegal.
func distort(history []Record, choose func(int) int) {
	r, other := &history[choose(len(history))], &history[choose(len(history))]
	if r.Pending {
		return
	}
	switch choose(8) {
	case 0:
		r.Result.ok = r.Result.hasOK && !r.Result.ok
	case 1:
		r.Result = Pair(other.Args.Value, true)
	case 2:
		r.Result = OK(false)
	case 3:
		if other.Op == r.Op && !other.Pending {
			r.Result, other.Result = other.Result, r.Result
		}
	case 4:
		r.Result.hasOK, r.Result.ok = false, false
	case 5:
		r.Result.hasValue, r.Result.value = false, 0
	case 6:
		r.Result, r.Excused = OK(false), true
	case 7:
		r.Result = Value(r.Result.value + 1)
	}
}
