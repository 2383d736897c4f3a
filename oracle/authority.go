package oracle

import (
	"reflect"
	"slices"

	"github.com/anishathalye/porcupine"

	"github.com/chaos/chaos/internal/engine/rng"
)

const (
	// authorityBudget bounds one run of porcupine. A step costs one unit, and one
	// more for each word that it copies or porcupine keeps, so this is about 50 MB.
	authorityBudget = 6 << 20
	// entryWords is what porcupine keeps per state, beside its values and set of calls.
	entryWords = 32
	// comparisonCost is the price of comparing two states.
	comparisonCost = 4
)

// authority puts a problem to porcupine.
//
// Porcupine orders every call, so one more is added: the end of the history. It
// follows the completed calls and checks the waiting ones. An optional call that
// comes after it does not count.
type authority struct {
	problem
	machine machine
	budget  int
	// bit gives each of the first 64 optional calls a bit of position.used, and
	// twinBit is the bit of the call's twin.
	bit, twinBit []uint64
	// panicked carries a panic in a user's model back from porcupine's goroutine.
	panicked any
}

// position is a state of porcupine's model.
type position struct {
	snapshot
	used  uint64
	ended bool
}

// consult asks porcupine, and keeps an illegal problem as the witness.
func (k *checker) consult(p problem, budget int) Answer {
	n := len(p.calls)
	if n*(n/64) > budget {
		return Unknown
	}
	a := &authority{problem: p, machine: k.machine, budget: budget, bit: make([]uint64, n), twinBit: make([]uint64, n)}
	k.machine.reset(n)
	initial := &position{snapshot: k.machine.save()}
	legal := porcupine.CheckOperations(porcupine.Model{
		Init: func() any { return initial },
		Step: func(state, input, _ any) (bool, any) {
			next := a.step(state.(*position), input.(int))
			return next != nil, next
		},
		Equal: func(x, y any) bool { return a.equal(x.(*position), y.(*position)) },
		Hash:  func(state any) uint64 { return state.(*position).hash() },
	}, a.operations())
	switch {
	case a.panicked != nil:
		panic(a.panicked)
	case legal:
		return Legal
	case a.budget < 0:
		return Unknown
	}
	k.witness = p
	return Illegal
}

func (a *authority) operations() []porcupine.Operation {
	ops := make([]porcupine.Operation, 0, len(a.calls)+1)
	last, bit := 0, uint64(1)
	for i := range a.calls {
		c := &a.calls[i]
		ops = append(ops, porcupine.Operation{Input: i, Call: int64(c.start), Return: int64(c.end)})
		if !c.optional() {
			last = max(last, c.end)
			continue
		}
		last = max(last, c.start)
		a.bit[i], bit = bit, bit<<1
		if t := twin(a.calls, i); t != none {
			a.twinBit[i] = a.bit[t]
		}
	}
	return append(ops, porcupine.Operation{Input: none, Call: int64(last) + 1, Return: int64(last) + 2})
}

// step returns the position after a call, or nil if the call cannot come next.
// Once the budget is spent no call can, and porcupine unwinds.
func (a *authority) step(from *position, i int) *position {
	if a.budget -= 1 + len(from.values)/8; a.budget < 0 {
		return nil
	}
	defer func() {
		if cause := recover(); cause != nil {
			a.panicked, a.budget = cause, -1
		}
	}()
	next := a.follow(from, i)
	if next != nil {
		a.budget -= entryWords + len(a.calls)/64 + len(next.values)
	}
	return next
}

func (a *authority) follow(from *position, i int) *position {
	if from.ended {
		return from
	}
	a.machine.load(from.snapshot)
	if i == none {
		if !a.machine.rests(a.waiting) {
			return nil
		}
		return &position{ended: true}
	}
	if a.twinBit[i]&^from.used != 0 {
		return nil
	}
	switch e := a.machine.apply(&a.calls[i]); {
	case e == changed:
		return &position{snapshot: a.machine.save(), used: from.used | a.bit[i]}
	case e == unchanged && !a.calls[i].optional():
		return from
	}
	return nil
}

// equal need not look at used: porcupine compares states of the same calls only.
func (a *authority) equal(x, y *position) bool {
	a.budget -= comparisonCost
	return x.ended == y.ended && slices.Equal(x.values, y.values) && reflect.DeepEqual(x.other, y.other)
}

func (p *position) hash() uint64 {
	h := uint64(len(p.values))
	for _, value := range p.values {
		h = h*1099511628211 + uint64(value)
	}
	return rng.Mix(h, 0)
}
