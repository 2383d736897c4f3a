package oracle

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/chaos/chaos/internal/engine/rng"
)

// Sequential describes a model of your own by what each operation does to a
// state of type S when calls come one at a time. States are compared with
// reflect.DeepEqual. Its functions must be deterministic, and may be called
// from several goroutines at once.
type Sequential[S any] struct {
	Name string
	// Initial is the state of a new object.
	Initial S
	// Clone copies a state. With it, Apply may change the state that it is given.
	// Without it, Apply must leave the maps and slices of that state alone.
	Clone func(S) S
	Ops   []Operation[S]
}

// Operation is one operation of a [Sequential] model. It has Apply or Next.
type Operation[S any] struct {
	Signature
	// Apply returns the next state, and what the call returns.
	Apply func(S, Args) (S, Result)
	// Next is Apply for an operation that has a choice, or that must know who calls.
	// It returns every state that may follow a call with that result, and none if
	// the result is wrong. It must leave the state that it is given alone.
	Next func(S, Call) []S
	// Ready reports whether a call can proceed in this state; until then it must wait.
	Ready func(S, Args) bool
	// MayWait reports whether a call may wait in this state, although it need not,
	// as a reader does behind a waiting writer. Signature.Waits follows from these two.
	MayWait func(S, Call) bool
}

// Call is one call, as a model sees it.
type Call struct {
	Args
	Thread int
	// Result is Void, which agrees with every answer, if the call has not returned.
	Result Result
}

// Model returns the model. It panics if an operation has no name of its own, or not
// exactly one of Apply and Next.
func (s Sequential[S]) Model() *Model {
	s.Ops = slices.Clone(s.Ops)
	ops := make([]operation, len(s.Ops))
	for i, op := range s.Ops {
		if op.Name == "" || slices.ContainsFunc(ops[:i], func(o operation) bool { return o.Name == op.Name }) {
			panic(fmt.Sprintf("oracle: model %q: Ops[%d] needs a name of its own, not %q", s.Name, i, op.Name))
		}
		if op.Apply == nil && op.Next == nil {
			panic(fmt.Sprintf("oracle: model %q: operation %q has no Apply", s.Name, op.Name))
		}
		if op.Apply != nil && op.Next != nil {
			panic(fmt.Sprintf("oracle: model %q: operation %q has both Apply and Next", s.Name, op.Name))
		}
		ops[i].Signature, ops[i].personal = op.Signature, op.Next != nil || op.MayWait != nil
		ops[i].Waits = op.Ready != nil || op.MayWait != nil
	}
	return newModel(s.Name, rules{ops: ops, newMachine: func() machine { return &custom[S]{model: &s} }})
}

// custom is the machine of a Sequential model.
type custom[S any] struct {
	model *Sequential[S]
	now   stage[S]
	past  []stage[S]
}

// stage holds every state that the calls so far may have led to. S cannot be
// hashed, so the order of those calls stands in.
type stage[S any] struct {
	states []S
	path   uint64
}

func (m *custom[S]) reset(int) { m.now, m.past = stage[S]{states: []S{m.model.Initial}}, m.past[:0] }

func (c *call) public() Call { return Call{Args: c.args, Thread: c.thread, Result: c.result} }

func (m *custom[S]) apply(c *call) effect {
	var states []S
	for _, state := range m.now.states {
		for _, next := range m.successors(state, c) {
			if !slices.ContainsFunc(states, func(known S) bool { return reflect.DeepEqual(known, next) }) {
				states = append(states, next)
			}
		}
	}
	if states == nil {
		return refused
	}
	m.now, m.past = stage[S]{states, rng.Mix(m.now.path, uint64(c.record))}, append(m.past, m.now)
	return changed
}

func (m *custom[S]) successors(state S, c *call) []S {
	op := &m.model.Ops[c.op.index]
	switch {
	case op.Ready != nil && !op.Ready(state, c.args):
		return nil
	case op.Next != nil:
		return op.Next(state, c.public())
	case m.model.Clone != nil:
		state = m.model.Clone(state)
	}
	if next, want := op.Apply(state, c.args); c.result.Agrees(want) {
		return []S{next}
	}
	return nil
}

func (m *custom[S]) undo() { m.now = pop(&m.past) }

func (m *custom[S]) lost() int { return 0 }

func (m *custom[S]) rests(waiting []call) bool {
	return slices.ContainsFunc(m.now.states, func(state S) bool {
		return !slices.ContainsFunc(waiting, func(c call) bool { return !m.mayWait(state, &c) })
	})
}

func (m *custom[S]) mayWait(state S, c *call) bool {
	op := &m.model.Ops[c.op.index]
	return op.Ready != nil && !op.Ready(state, c.args) || op.MayWait != nil && op.MayWait(state, c.public())
}

func (m *custom[S]) hash() uint64 { return m.now.path }

func (m *custom[S]) save() snapshot { return snapshot{other: m.now.states} }

func (m *custom[S]) load(saved snapshot) {
	m.reset(0)
	m.now.states, _ = saved.other.([]S)
}
