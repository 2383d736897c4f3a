package workload

import (
	"slices"

	"github.com/chaos/chaos/oracle"
)

// Start is the state that a drawn program starts from.
type Start struct {
	// Setup, if given, replaces the prefill.
	Setup []Call
	// Next lists calls that are worth making in that state. The threads share them
	// out, and keep to their keys and to one of the setup's.
	Next []Call
}

// churnValues is the cycle of a churn's values. It fits an int8, and divides no usual capacity.
const churnValues = 101

// Growth returns calls with which one thread takes the object to a size and back,
// or nil if the model offers no way to.
func (s *Subject) Growth(size int) []Call { return s.appendWave(nil, 1, size, size) }

// Churn returns calls that pass items through an object that stays small, so that both
// ends of a ring, or of a chain of segments, move together. After the first, they go
// two at a time, so that a pair lies across each power of two.
func (s *Subject) Churn(items int) (calls []Call) {
	if _, fall := s.growthOps(); fall == nil {
		return nil
	}
	for last := 1; last <= items; last += 2 {
		calls = s.appendWave(calls, max(last-1, 1), last, churnValues)
	}
	return calls
}

// appendWave adds some numbered items, and then removes them.
func (s *Subject) appendWave(calls []Call, first, last, values int) []Call {
	rise, fall := s.growthOps()
	for _, ops := range [][]int{rise, fall} {
		for n := first; n <= last; n++ {
			for _, op := range ops {
				c := Call{Op: op}
				if s.Ops[op].Signature.Key {
					c.Key = n
				}
				if s.Ops[op].Signature.Value {
					c.Value = 1 + (n-1)%values
				}
				calls = append(calls, c)
			}
		}
	}
	return calls
}

// GrowsByKeys reports whether each item of a Growth has a key of its own.
func (s *Subject) GrowsByKeys() bool { return len(s.fills) > 0 && s.Ops[s.fills[0]].Signature.Key }

// growthOps returns the operations that are called for each item on the way up, and on the way down.
func (s *Subject) growthOps() (rise, fall []int) {
	modelled := func(key bool) (ops []int) {
		for i, op := range s.Ops {
			if op.ModelOp >= 0 && op.Signature.Key == key && !op.Signature.Fills {
				ops = append(ops, i)
			}
		}
		return ops
	}
	switch {
	case s.Readback < 0 || s.Workload.SingleUse:
		return nil, nil
	case s.Ops[s.Readback].Signature.Readback == oracle.ReadOnce:
		// A counter or a register has no size, but it has an age.
		return modelled(false), nil
	case len(s.fills) == 0:
		return nil, nil
	case s.GrowsByKeys():
		// A model lists lookups before removals, so two keys that the subject confuses show.
		fall = slices.DeleteFunc(modelled(true), func(op int) bool { return s.Ops[op].Signature.Value })
		slices.SortStableFunc(fall, func(a, b int) int { return s.Ops[a].ModelOp - s.Ops[b].ModelOp })
		return s.fills[:1], fall
	}
	return s.fills[:1], []int{s.Readback}
}
