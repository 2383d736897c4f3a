package probe

import (
	"fmt"
	"slices"
)

// fit is the best reading of all methods under one model.
type fit struct {
	hypothesis
	// evidence is that of the first method that no reading explains, if there is one.
	evidence
	culprit Method
	// doubts says where the fit goes against the names, and which flag would hold the type to them.
	doubts  []string
	leftOut map[string]string
}

// better prefers a fit that agrees, then one that needs no confirming, then one
// that agrees for longer.
func (f *fit) better(than *fit) bool {
	switch {
	case than == nil:
		return true
	case (f.script == nil) != (than.script == nil):
		return f.script == nil
	case (f.doubts == nil) != (than.doubts == nil):
		return f.doubts == nil
	}
	return f.script != nil && f.agreed > than.agreed
}

func (f *fit) settled() bool { return f.script == nil && f.doubts == nil }

// bestFit tries the models in turn, with the measured limit and with none: a flag
// that changes need not mean "full".
func (t *trial) bestFit() *fit {
	var best *fit
	for _, name := range slices.Concat(t.Models, t.Doubtful) {
		for _, capacity := range slices.Compact([]int{t.limit, 0}) {
			f := t.fitModel(hypothesis{name: name, capacity: capacity, model: makeModel(name, capacity)})
			if slices.Contains(t.Doubtful, name) {
				f.doubts = append(f.doubts, otherModel(name, t.Models[0]))
			}
			if f.better(best) {
				best = f
			}
			if best.settled() {
				return best
			}
		}
	}
	return best
}

func otherModel(seen, suggested string) string {
	return fmt.Sprintf("it behaves as a %s, and was taken for one. If it is meant to be a %s, say --model %[2]s", seen, suggested)
}

// fitModel reads the two leading methods together, and then each of the others
// in their company.
func (t *trial) fitModel(h hypothesis) *fit {
	leaders := t.Methods[:min(2, len(t.Methods))]
	f := t.extend(&fit{hypothesis: h}, t.choices(h, leaders...))
	f.culprit = leaders[max(0, slices.IndexFunc(leaders, func(m Method) bool { return m.Guessed }))]
	leftOut := map[string]string{}
	for _, m := range t.Methods[len(leaders):] {
		choices := t.choices(h, m)
		switch {
		case t.leftOut[m.Name] != "":
		case choices == nil:
			leftOut[m.Name] = "is no operation of a " + h.name
		case f.script != nil:
			f.hypothesis = f.with(choices[0]...)
		default:
			next := t.extend(f, choices)
			if next.script != nil && m.Guessed && onlyReads(m.Readings[0].As) {
				leftOut[m.Name] = "does not act as " + m.Readings[0].As
				continue
			}
			f, next.culprit = next, m
		}
	}
	f.leftOut = leftOut
	return f
}

// choices returns every combination of the methods' readings.
func (t *trial) choices(h hypothesis, methods ...Method) [][]Op {
	if len(methods) == 0 {
		return [][]Op{nil}
	}
	var all [][]Op
	for _, first := range t.readings(h, methods[0]) {
		for _, rest := range t.choices(h, methods[1:]...) {
			all = append(all, append([]Op{first}, rest...))
		}
	}
	return all
}

// extend adds to a fit the best of some choices of further operations.
func (t *trial) extend(f *fit, choices [][]Op) *fit {
	var best *fit
	for _, ops := range choices {
		next := &fit{hypothesis: f.with(ops...)}
		next.evidence = t.test(next.hypothesis)
		for _, op := range ops {
			if op.Doubtful {
				next.doubts = append(next.doubts, t.doubt(op))
			}
		}
		if next.better(best) {
			best = next
		}
		if best.settled() {
			break
		}
	}
	best.agreed += f.agreed
	best.doubts = slices.Concat(f.doubts, best.doubts)
	return best
}

func (t *trial) doubt(op Op) string {
	usual := t.Methods[slices.IndexFunc(t.Methods, func(m Method) bool { return m.Name == op.Name })].Readings[0].As
	if usual == op.As {
		return fmt.Sprintf("the result of %s does not say whether it succeeded, and is ignored. If it is meant to, "+
			"say --method %[1]s=%s", op.Name, usual)
	}
	return fmt.Sprintf("%s behaves as %s, and was taken for that. If it is meant to be %s, say --method %[1]s=%[3]s", op.Name, op.As, usual)
}

// IgnoreResult ends the operation of a --method flag whose bool or error means nothing.
const IgnoreResult = ":void"

// readings returns those of a method's readings that the model has, in its words.
func (t *trial) readings(h hypothesis, m Method) []Op {
	var ops []Op
	for _, reading := range m.Readings {
		reading.As = spell(h.name, reading.As, t.waits[m.Name])
		if _, index := signature(h.model, reading.As); index >= 0 {
			ops = append(ops, Op{m.Name, reading})
		}
	}
	return ops
}
