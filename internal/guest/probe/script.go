package probe

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/oracle"
)

// scriptLengths has the short first, so that the first to disagree tells a short story.
var scriptLengths = []int{6, 6, 12, 12, 24, 24, 48, 48, 96, 192}

// hypothesis is a model, and a reading of some methods under it.
type hypothesis struct {
	name     string
	capacity int
	model    *oracle.Model
	ops      []Op
}

func (h hypothesis) with(ops ...Op) hypothesis {
	h.ops = slices.Concat(h.ops, ops)
	return h
}

func (h hypothesis) op(method string) Op {
	return h.ops[slices.IndexFunc(h.ops, func(op Op) bool { return op.Name == method })]
}

// evidence is how far the type agreed with a hypothesis.
type evidence struct {
	// agreed counts the calls up to the first that did not agree.
	agreed int
	// script ends in that call. It is nil if all agreed.
	script []call
}

// test runs every script against the hypothesis.
func (t *trial) test(h hypothesis) (e evidence) {
	checker := h.model.NewChecker()
	for _, script := range t.scripts(h) {
		history := h.history(script, t.run(script).results)
		legal := len(history)
		if checker.Check(history) == oracle.Illegal {
			legal, _ = slices.BinarySearchFunc(history, 0, func(last oracle.Record, _ int) int {
				if checker.Check(history[:last.Start/2+1]) == oracle.Illegal {
					return 1
				}
				return -1
			})
		}
		if e.agreed += legal; legal < len(script) {
			e.script = script[:legal+1]
			break
		}
	}
	return e
}

func (h hypothesis) history(script []call, results []oracle.Result) []oracle.Record {
	history := make([]oracle.Record, len(results))
	for i, raw := range results {
		op := h.op(script[i].method)
		_, index := signature(h.model, op.As)
		history[i] = oracle.Record{
			Op: index, Args: script[i].Args, Result: op.apply(raw), Start: 2 * i, End: 2*i + 1, Hint: 2 * i,
		}
	}
	return history
}

// scripts draws calls that one thread can make without ever having to wait. They
// do not depend on the audit's seed, so neither does what is inferred.
func (t *trial) scripts(h hypothesis) [][]call {
	var scripts [][]call
	for i, length := range scriptLengths {
		w := t.newWriter(h, uint64(i), length)
		for range length {
			// Every other script keeps calls from failing, which makes more of them count.
			w.add(rng.Pick(&w.random, h.ops), i%2 == 0)
		}
		scripts = append(scripts, w.calls)
	}
	if !holdsItems(h.name) {
		return scripts
	}
	// Fill it, give back half and fill it again, so that it wraps around and grows.
	depth := t.depth
	if h.capacity > 0 && h.capacity < t.Largest/2 {
		depth = h.capacity + 1
	}
	w := t.newWriter(h, 0, 2*depth)
	for _, phase := range []struct{ op, calls int }{{0, depth / 2}, {1, depth / 4}, {0, depth}, {1, depth + 1}} {
		for range phase.calls {
			w.add(h.ops[phase.op], true)
		}
	}
	return append(scripts, w.calls)
}

// writer writes one script.
type writer struct {
	hypothesis
	random rng.Source
	keys   int
	// values is shuffled, which tells priority from age.
	values      []int
	items, most int
	calls       []call
}

func (t *trial) newWriter(h hypothesis, seed uint64, values int) *writer {
	w := &writer{hypothesis: h, random: rng.Source(seed), keys: t.env.Keys, most: t.depth}
	for i := range min(values, t.Largest) {
		other := w.random.Below(i + 1)
		w.values = append(w.values, i+1)
		w.values[i], w.values[other] = w.values[other], w.values[i]
	}
	return w
}

func (w *writer) add(op Op, mayFail bool) {
	s, _ := signature(w.model, op.As)
	items := w.items + growth(op.As)
	fails := items < 0 || w.capacity > 0 && items > w.capacity
	if fails && (s.Waits || !mayFail) || s.Value && len(w.values) == 0 || w.capacity == 0 && items > w.most {
		return
	}
	if !fails {
		w.items = items
	}
	c := call{method: op.Name}
	if s.Key {
		c.Key = 1 + w.random.Below(w.keys)
	}
	if s.Value {
		c.Value, w.values = w.values[0], w.values[1:]
	}
	w.calls = append(w.calls, c)
}

// spelled writes a script as a program holds it.
func spelled(script []call) []config.Call {
	var calls []config.Call
	for _, c := range script {
		args := slices.DeleteFunc([]int{c.Key, c.Value}, func(n int) bool { return n == 0 })
		calls = append(calls, config.Call{Op: c.method, Args: args})
	}
	return calls
}
