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

// narrowValues is a cycle of values that fits an int8, and divides no usual capacity.
const narrowValues = 101

// Growth returns calls with which one thread takes the object to a size and back,
// or nil if the model offers no way to.
func (s *Subject) Growth(size int) []Call {
	rise, fall := s.growthOps()
	return s.numbered(s.appendWave(nil, rise, fall, 1, size))
}

// Churn returns calls that pass items through an object that stays small, so that both
// ends of a ring, or of a chain of segments, move together. After the first, they go
// two at a time, so that a pair lies across each power of two.
func (s *Subject) Churn(items int) (calls []Call) {
	rise, fall := s.growthOps()
	for last := 1; last <= items && fall != nil; last += 2 {
		calls = s.appendWave(calls, rise, fall, max(last-1, 1), last)
	}
	return s.numbered(calls)
}

// NarrowChurn is Churn with values that repeat, so that they fit any element.
func (s *Subject) NarrowChurn(items int) []Call {
	calls := s.Churn(items)
	for i, c := range calls {
		if c.Value != 0 {
			calls[i].Value = 1 + (c.Value-1)%narrowValues
		}
	}
	return calls
}

// appendWave adds some numbered items, and then removes them.
func (s *Subject) appendWave(calls []Call, rise, fall []int, first, last int) []Call {
	for _, ops := range [][]int{rise, fall} {
		for n := first; n <= last; n++ {
			for _, op := range ops {
				c := Call{Op: op}
				if s.Ops[op].Signature.Key {
					c.Key = n
				}
				calls = append(calls, c)
			}
		}
	}
	return calls
}

// numbered gives each call that takes a value one of its own.
func (s *Subject) numbered(calls []Call) []Call {
	values := 0
	for i, c := range calls {
		if s.Ops[c.Op].Signature.Value {
			values++
			calls[i].Value = values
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
	case s.Readback < 0 || s.Workload.SingleUse || s.Model.IsItself():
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
