package oracle

import (
	"fmt"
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

// Operation is one operation of a [Sequential] model.
type Operation[S any] struct {
	Signature
	// Apply returns the next state, and what the call returns.
	Apply func(S, Args) (S, Result)
	// Ready reports whether a call can proceed in this state; until then it must
	// wait. Without it, calls never wait. Signature.Waits follows from it.
	Ready func(S, Args) bool
}

// Model returns the model. It panics if an operation has no Apply, or no name of
// its own.
func (s Sequential[S]) Model() *Model {
	s.Ops = slices.Clone(s.Ops)
	ops := make([]operation, len(s.Ops))
	for i, op := range s.Ops {
		if op.Name == "" || slices.ContainsFunc(ops[:i], func(o operation) bool { return o.Name == op.Name }) {
			panic(fmt.Sprintf("oracle: model %q: Ops[%d] needs a name of its own, not %q", s.Name, i, op.Name))
		}
		if op.Apply == nil {
			panic(fmt.Sprintf("oracle: model %q: operation %q has no Apply", s.Name, op.Name))
		}
		ops[i].Signature = op.Signature
		ops[i].Waits = op.Ready != nil
	}
	return newModel(s.Name, rules{ops: ops, newMachine: func() machine { return &custom[S]{model: &s} }})
}

// custom is the machine of a Sequential model.
type custom[S any] struct {
	model *Sequential[S]
	now   stage[S]
	past  []stage[S]
}

// stage is a state. S cannot be hashed, so the order of the calls that led to it stands in.
type stage[S any] struct {
	state S
	path  uint64
}

func (m *custom[S]) reset(int) { m.now, m.past = stage[S]{state: m.model.Initial}, m.past[:0] }

func (m *custom[S]) ready(c *call) bool {
	ready := m.model.Ops[c.op.index].Ready
	return ready == nil || ready(m.now.state, c.args)
}

func (m *custom[S]) apply(c *call) effect {
	if !m.ready(c) {
		return refused
	}
	state := m.now.state
	if m.model.Clone != nil {
		state = m.model.Clone(state)
	}
	state, want := m.model.Ops[c.op.index].Apply(state, c.args)
	if !c.result.agrees(want) {
		return refused
	}
	m.now, m.past = stage[S]{state, rng.Mix(m.now.path, uint64(c.record))}, append(m.past, m.now)
	return changed
}

func (m *custom[S]) undo() { m.now = pop(&m.past) }

func (m *custom[S]) lost() int { return 0 }

func (m *custom[S]) rests(waiting []call) bool {
	return !slices.ContainsFunc(waiting, func(c call) bool { return m.ready(&c) })
}

func (m *custom[S]) hash() uint64 { return m.now.path }

func (m *custom[S]) save() snapshot { return snapshot{other: m.now.state} }

func (m *custom[S]) load(saved snapshot) {
	m.reset(0)
	m.now.state, _ = saved.other.(S)
}
