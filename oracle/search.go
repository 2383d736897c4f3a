package oracle

import (
	"math"

	"github.com/chaos/chaos/internal/engine/rng"
)

// ranking is the order in which a search tries the calls that could come next.
type ranking uint8

const (
	byHint ranking = iota
	// byTrustedHint also takes a pending call's hint as a sign that it counts.
	byTrustedHint
	// byDeadline puts every call off for as long as it can.
	byDeadline
)

type outcome uint8

const (
	found outcome = iota
	exhausted
	gaveUp
)

// none stands for the index of no call.
const none = -1

// search looks for a legal order depth first, after Wing and Gong, and remembers
// its dead ends, after Lowe. The machine vouches for each step of an order that it
// finds. Its shortcuts can at worst miss one, so a failure proves nothing.
type search struct {
	problem
	machine machine
	by      ranking
	ledger  ledger
	// nodes has one entry per call, and then the head of the list of unplaced calls.
	nodes []node
	path  []move
	// open lists the calls that may come next, and urgent is the one due first.
	open   []int
	urgent int
	// unplaced counts the completed calls that are not on the path.
	unplaced int
	// placed hashes the set of calls on the path.
	placed   uint64
	deadEnds map[uint64]struct{}
	// impasse is the furthest dead end of a search by deadline.
	impasse impasse
	// latest is how the latest search ended.
	latest outcome
}

type node struct {
	prev, next int
	// due is the moment by which the call must have taken effect.
	due    int
	rank   int
	twin   int
	placed bool
}

type move struct {
	call int
	// rank is the call's rank at this point, or never if no other is worth trying.
	rank    int
	changed bool
}

// run searches for at most budget moves.
func (s *search) run(p problem, by ranking, d discipline, budget int) outcome {
	s.begin(p, by, d)
	s.latest = s.descend(budget)
	return s.latest
}

func (s *search) descend(budget int) outcome {
	const fresh = math.MinInt
	for tried := fresh; s.unplaced > 0 || !s.machine.rests(s.waiting); {
		if tried != never && (tried != fresh || !s.atDeadEnd()) {
			if budget--; budget < 0 {
				return gaveUp
			}
			s.findOpen()
			if tried == fresh && s.placeQuiet() || s.placeBest(tried) {
				tried = fresh
				continue
			}
			s.noteImpasse()
		}
		if len(s.path) == 0 {
			return exhausted
		}
		s.deadEnds[s.placed^s.machine.hash()] = struct{}{}
		tried = s.retreat()
	}
	return found
}

func (s *search) begin(p problem, by ranking, d discipline) {
	n := len(p.calls)
	s.problem, s.by, s.path, s.placed, s.unplaced = p, by, s.path[:0], 0, 0
	s.impasse = impasse{depth: none, call: none}
	if s.deadEnds == nil || len(s.deadEnds) > 0 {
		s.deadEnds = emptied(s.deadEnds)
	}
	s.machine.reset(n)
	s.nodes = resized(s.nodes, n+1)
	last := 0
	for i := range p.calls {
		c := &p.calls[i]
		s.nodes[i] = node{prev: i - 1, next: i + 1, due: c.end, twin: twin(p.calls, i)}
		if last = max(last, c.hint); !c.optional() {
			s.unplaced++
			last = max(last, c.end)
		}
	}
	s.nodes[n].prev, s.nodes[0].prev = n-1, n
	s.ledger.open(p.calls, s.nodes, d)
	for i := range p.calls {
		// An optional call is the last resort, unless there is evidence that it counts.
		c, moment := &p.calls[i], min(s.nodes[i].due, last+1)
		if by == byTrustedHint && c.hint > c.start {
			moment, s.nodes[i].twin = c.hint, none
		} else if by != byDeadline && moment <= last {
			moment = c.hint
		}
		s.nodes[i].rank = moment*n + i
	}
}

// twin returns the latest earlier call that can stand in for an optional one in
// any order, and so is always tried first.
func twin(calls []call, i int) int {
	c := &calls[i]
	for j := i - 1; c.optional() && j >= 0; j-- {
		if t := &calls[j]; t.optional() && t.op == c.op && t.args == c.args && t.thread == c.thread && t.result == c.result {
			return j
		}
	}
	return none
}

func (s *search) atDeadEnd() bool {
	if len(s.deadEnds) == 0 {
		return false
	}
	_, dead := s.deadEnds[s.placed^s.machine.hash()]
	return dead
}

// findOpen lists the unplaced calls that started before any other was due.
func (s *search) findOpen() {
	head, horizon := len(s.calls), never
	s.open, s.urgent = s.open[:0], none
	for i := s.nodes[head].next; i != head && s.calls[i].start <= horizon; i = s.nodes[i].next {
		s.open = append(s.open, i)
		if due := s.nodes[i].due; due < horizon {
			horizon, s.urgent = due, i
		}
	}
}

// placeQuiet places a call that changes nothing. That spoils no order, so no
// other call need be tried in its stead.
func (s *search) placeQuiet() bool {
	for _, i := range s.open {
		if s.calls[i].quiet && s.place(i, never) {
			return true
		}
	}
	return false
}

// placeBest places the first call that fits among those ranked after tried.
func (s *search) placeBest(tried int) bool {
	const favoured = math.MinInt + 1
	favourite := s.favourite()
	if favourite != none && tried < favoured && s.place(favourite, favoured) {
		return true
	}
	best, bestRank := none, never
	for _, i := range s.open {
		rank := s.nodes[i].rank
		if rank > tried && rank < bestRank && i != favourite && !s.calls[i].quiet && s.fits(i) {
			best, bestRank = i, rank
		}
	}
	return best != none && s.place(best, bestRank)
}

func (s *search) fits(i int) bool {
	e := s.apply(i)
	if e == changed {
		s.machine.undo()
	}
	return e != refused
}

// apply runs a call on the machine, unless that is illegal or of no use.
func (s *search) apply(i int) effect {
	if t := s.nodes[i].twin; t != none && !s.nodes[t].placed {
		return refused
	}
	e := s.machine.apply(&s.calls[i])
	switch {
	case e == unchanged && s.calls[i].optional():
		return refused
	case e == changed && s.ledger.discipline != untracked && s.ledger.forbids(i, &s.calls[i], s.machine.lost()):
		s.machine.undo()
		return refused
	}
	return e
}

func (s *search) place(i, rank int) bool {
	e := s.apply(i)
	if e == refused {
		return false
	}
	s.path = append(s.path, move{call: i, rank: rank, changed: e == changed})
	n := &s.nodes[i]
	s.nodes[n.prev].next, s.nodes[n.next].prev = n.next, n.prev
	s.count(i, 1)
	return true
}

// retreat takes back the last move and returns its rank.
func (s *search) retreat() int {
	m := pop(&s.path)
	if m.changed {
		s.machine.undo()
	}
	n := &s.nodes[m.call]
	s.nodes[n.prev].next, s.nodes[n.next].prev = m.call, m.call
	s.count(m.call, -1)
	return m.rank
}

// count records that a call joined the path (1) or left it (-1).
func (s *search) count(i, delta int) {
	source := rng.Source(i)
	s.placed ^= source.Uint64()
	s.nodes[i].placed = delta > 0
	if !s.calls[i].optional() {
		s.unplaced -= delta
	}
	if s.ledger.discipline != untracked {
		s.ledger.count(i, &s.calls[i], delta)
	}
}
