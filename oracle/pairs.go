package oracle

import "slices"

// Exchanger lets two overlapping calls trade values. A call's partner may be
// pending.
//
//	exchange v   Pair(partner's value, true), or OK(false) after a timeout
func Exchanger() *Model {
	return paired("exchanger", operation{Signature: Signature{Name: "exchange", Value: true, Tries: true}})
}

// SynchronousQueue holds nothing: each put hands its value to one take that
// overlaps it. A call's partner may be pending.
//
//	put v   OK(true); waits for a take
//	take    Pair(v, true); waits for a put
func SynchronousQueue() *Model {
	return paired("synchronous-queue",
		operation{Signature: Signature{Name: "put", Value: true, Waits: true}, role: inserts},
		operation{Signature: Signature{Name: "take", Waits: true}, role: removes})
}

func paired(name string, ops ...operation) *Model {
	return newModel(name, rules{ops: ops, topic: pairTopic, newMachine: func() machine { return &rendezvous{} }})
}

// pairTopic is the sum of the values that pass between a call and its partner.
func pairTopic(c *call) int {
	if c.optional() || c.result.Failed() {
		return everyTopic
	}
	if c.op.role == inserts {
		return max(c.args.Value, 1)
	}
	if c.result.hasValue && c.result.value > 0 {
		return max(c.args.Value+c.result.value, 1)
	}
	return unknownTopic
}

// rendezvous is the machine of the models whose calls take effect in pairs. It
// makes a sequence of them: a completed call, and at once its partner.
type rendezvous struct {
	// first is the call whose partner comes next, if any.
	first *call
	past  []*call
}

func (r *rendezvous) reset(int) { r.first, r.past = nil, r.past[:0] }

func (r *rendezvous) apply(c *call) effect {
	var next *call
	switch {
	case r.first != nil:
		if !meet(r.first, c) {
			return refused
		}
	case c.optional():
		return refused
	case c.op.Tries && c.result.Agrees(OK(false)):
		return unchanged
	case c.result.Failed():
		return refused
	default:
		next = c
	}
	r.first, r.past = next, append(r.past, r.first)
	return changed
}

func meet(a, b *call) bool {
	return complementary(a, b) && a.start <= b.end && b.start <= a.end && receives(a, b) && receives(b, a)
}

func complementary(a, b *call) bool { return a.op.role == updates || a.op.role != b.op.role }

func receives(c, partner *call) bool {
	if partner.op.Value {
		return c.result.Agrees(Pair(partner.args.Value, true))
	}
	return c.result.Agrees(OK(true))
}

func (r *rendezvous) undo() { r.first = pop(&r.past) }

func (r *rendezvous) lost() int { return 0 }

func (r *rendezvous) rests(waiting []call) bool {
	return r.first == nil && !slices.ContainsFunc(waiting, func(c call) bool { return complementary(&waiting[0], &c) })
}

func (r *rendezvous) hash() uint64 {
	if r.first == nil {
		return 0
	}
	return uint64(r.first.record) + 1
}

func (r *rendezvous) save() snapshot { return snapshot{other: r.first} }

func (r *rendezvous) load(saved snapshot) {
	r.reset(0)
	r.first, _ = saved.other.(*call)
}
