package explore

import (
	"iter"
	"slices"

	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
)

// pairedCalls is the longest program in which every pair of calls is tried for removal.
const pairedCalls = 12

// place is where a call stands in a program.
type place struct{ thread, call int }

// layout is a new program, made of the calls of the best one.
type layout [][]place

// stretches yields ranges within n items: halves, then quarters, down to single items.
func stretches(n int) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for size := n; size > 0; size /= 2 {
			for to := n; to > 0; to -= size {
				if !yield(max(to-size, 0), to) {
					return
				}
			}
		}
	}
}

// smallerPrograms yields the best attempt with fewer threads or calls, boldest first.
func (s *shrinker) smallerPrograms() iter.Seq[attempt] {
	best := s.best
	return func(yield func(attempt) bool) {
		// Whoever spelled calls out may rely on them: a call that waits may need another to end it.
		if s.e.program != nil && !s.e.Generated {
			return
		}
		for l := range layouts(best) {
			if s.e.setup != nil && !s.e.Generated && !slices.Equal(l[0], layoutOf(best.Program)[0]) {
				continue
			}
			a, ok := s.rearranged(best, l)
			if ok && !yield(a) {
				return
			}
			// With less contention, a call may no longer get as far as the retry that was struck.
			if ok && len(a.Strikes) == 1 && a.Strikes[0].Point > 0 {
				first := a.Strikes[0]
				first.Point = 0
				if a.Strikes = []harness.Strike{first}; !yield(a) {
					return
				}
			}
		}
	}
}

func layoutOf(p *workload.Program) layout {
	whole := make(layout, len(p.Calls))
	for thread, calls := range p.Calls {
		for call := range calls {
			whole[thread] = append(whole[thread], place{thread, call})
		}
	}
	return whole
}

func layouts(best *execution) iter.Seq[layout] {
	whole := layoutOf(best.Program)
	return func(yield func(layout) bool) {
		threads, calls := len(whole)-1, inOrder(slices.Concat(whole...), best.turns)
		for from, to := range stretches(threads) {
			if to-from < threads && !yield(slices.Concat(whole[:from+1], whole[to+1:])) {
				return
			}
		}
		// A long setup is mostly needed whole, and could use up all the effort.
		if setup := len(whole[0]); setup > pairedCalls && len(calls)-setup <= pairedCalls {
			for _, call := range calls[setup:] {
				if !yield(whole.without(call)) {
					return
				}
			}
		}
		for from, to := range stretches(len(calls)) {
			if !yield(whole.without(calls[from:to]...)) {
				return
			}
		}
		// A push often goes only together with its pop.
		for i := 0; i < len(calls) && len(calls) <= pairedCalls; i++ {
			for _, other := range calls[i+1:] {
				if !yield(whole.without(calls[i], other)) {
					return
				}
			}
		}
		for from := threads; from > 0; from-- {
			for into := range from {
				joined := slices.Delete(slices.Clone(whole), from, from+1)
				if joined[into] = inOrder(slices.Concat(whole[into], whole[from]), best.turns); len(joined) > 1 && !yield(joined) {
					return
				}
			}
		}
	}
}

// inOrder sorts calls by their first turn. The setup comes first, and calls that never began last.
func inOrder(calls []place, turns []result.Turn) []place {
	first := map[place]int{}
	for i, turn := range slices.Backward(turns) {
		first[place{turn[0], turn[1]}] = i
	}
	rank := func(p place) int {
		if i, began := first[p]; p.thread == 0 {
			return -1
		} else if began {
			return i
		}
		return len(turns)
	}
	slices.SortStableFunc(calls, func(a, b place) int { return rank(a) - rank(b) })
	return calls
}

func (l layout) without(calls ...place) layout {
	gone := map[place]bool{}
	for _, p := range calls {
		gone[p] = true
	}
	fewer := make(layout, len(l))
	for thread, own := range l {
		fewer[thread] = slices.DeleteFunc(slices.Clone(own), func(p place) bool { return gone[p] })
	}
	return fewer
}

// rearranged moves the turns and faults of an execution along with its calls.
func (s *shrinker) rearranged(best *execution, l layout) (attempt, bool) {
	a, old := best.attempt, best.Program
	a.Program = &workload.Program{Keys: old.Keys, Calls: make([][]workload.Call, len(l))}
	moved := map[place]place{}
	for thread, places := range l {
		for call, p := range places {
			moved[p] = place{thread, call}
			a.Program.Calls[thread] = append(a.Program.Calls[thread], old.Calls[p.thread][p.call])
		}
		mixed := slices.ContainsFunc(places, func(p place) bool { return p.thread != places[0].thread })
		if mixed && (thread > 0 || s.Subject.Workload.SingleUse) && !s.Subject.OneRole(a.Program.Calls[thread]) {
			return a, false
		}
	}
	if old.Victim != 0 {
		if a.Program.Victim = moved[place{old.Victim, 0}].thread; a.Program.Victim == 0 {
			return a, false
		}
	}
	// Goroutines that the subject starts are numbered after the program's threads.
	move := func(p place) (place, bool) {
		if p.thread > old.Threads() {
			return place{p.thread - old.Threads() + a.Program.Threads(), p.call}, true
		}
		to, kept := moved[p]
		return to, kept
	}
	a.turns, a.Strikes = movedTurns(best.turns, move), nil
	for _, strike := range best.Strikes {
		if to, kept := move(place{strike.Thread, strike.Call}); kept {
			strike.Thread, strike.Call = to.thread, to.call
		} else if strike.Thread != harness.AnyThread {
			continue
		}
		a.Strikes = append(a.Strikes, strike)
	}
	return a, a.Program.Len() > 0
}

// tidy numbers the threads in the order in which they start, and the values in the
// order in which they are used, if the failure stays the same.
func (s *shrinker) tidy() {
	best := s.best
	whole := layoutOf(best.Program)
	calls := inOrder(slices.Concat(whole...), best.turns)
	starts := func(own []place) int {
		return slices.IndexFunc(calls, func(p place) bool { return slices.Contains(own, p) })
	}
	// Whoever spelled a program out knows its numbers.
	if s.perpetual || s.e.program != nil || len(calls) > pairedCalls {
		return
	}
	slices.SortStableFunc(whole[1:], func(a, b []place) int { return starts(a) - starts(b) })
	if a, ok := s.rearranged(best, whole); ok {
		s.adopt(a)
	}
	a, values := s.best.clone(), map[int]int{0: 0}
	for _, p := range inOrder(slices.Concat(layoutOf(a.Program)...), a.turns) {
		c := &a.Program.Calls[p.thread][p.call]
		if _, known := values[c.Value]; !known {
			values[c.Value] = len(values)
		}
		c.Value = values[c.Value]
	}
	s.adopt(a)
}

func (s *shrinker) adopt(a attempt) {
	if out := s.execute(&a, harness.Try); s.sameFailure(out) && out.Switches <= s.best.switches {
		s.best = s.pinned(a)
	}
}

// turnSlack lets a call that ended in one turn do so still, though it now needs a few more steps.
const turnSlack = 16

func movedTurns(turns []result.Turn, move func(place) (place, bool)) (moved []result.Turn) {
	next := map[int]int{}
	for _, turn := range slices.Backward(turns) {
		following, goesOn := next[turn[0]]
		next[turn[0]] = turn[1]
		if goesOn && following > turn[1] {
			turn[2] += turnSlack
		}
		if to, kept := move(place{turn[0], turn[1]}); kept {
			moved = append(moved, result.Turn{to.thread, to.call, turn[2]})
		}
	}
	slices.Reverse(moved)
	return moved
}
