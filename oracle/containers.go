package oracle

// Queue is a first-in, first-out queue of at most capacity items. A capacity of
// 0 means no limit.
//
//	enqueue v   OK(true), or OK(false) when full
//	dequeue     Pair(oldest, true), or OK(false) when empty
//	put v       OK(true); waits while full
//	take        Pair(oldest, true); waits while empty
//	peek        as dequeue, but leaves the item
func Queue(capacity int) *Model {
	return container("queue", layout{capacity: capacity}, firstInFirstOut, queueOps(atFront))
}

// Stack is a last-in, first-out stack of at most capacity items. A capacity of 0
// means no limit.
//
//	push v   OK(true), or OK(false) when full
//	pop      Pair(newest, true), or OK(false) when empty
//	put v    OK(true); waits while full
//	take     Pair(newest, true); waits while empty
//	peek     as pop, but leaves the item
func Stack(capacity int) *Model {
	return container("stack", layout{capacity: capacity}, lastInFirstOut, containerOps("push", "pop", atBack))
}

// Deque is a double-ended queue of at most capacity items. A capacity of 0 means
// no limit.
//
//	push-front v, push-back v   OK(true), or OK(false) when full
//	pop-front, pop-back         Pair(item, true), or OK(false) when empty
//	peek-front, peek-back       the same, but leave the item
func Deque(capacity int) *Model {
	return container("deque", layout{capacity: capacity}, anyOrder, []operation{
		inserter("push-front", atFront), inserter("push-back", atBack),
		remover("pop-front", atFront), remover("pop-back", atBack),
		peeker("peek-front", atFront), peeker("peek-back", atBack),
	})
}

// PriorityQueue has the operations of [Queue], and gives out the least item first.
func PriorityQueue(capacity int) *Model {
	return container("priority-queue", layout{capacity: capacity, sorted: true}, anyOrder, queueOps(atFront))
}

// MaxPriorityQueue has the operations of [Queue], and gives out the greatest item first.
func MaxPriorityQueue(capacity int) *Model {
	return container("max-priority-queue", layout{capacity: capacity, sorted: true}, anyOrder, queueOps(atBack))
}

// Bag has the operations of [Queue], and may give out any item that it holds.
func Bag(capacity int) *Model {
	return container("bag", layout{capacity: capacity, sorted: true, bag: true}, anyOrder, queueOps(atFront))
}

const atFront, atBack = false, true

func container(name string, l layout, d discipline, ops []operation) *Model {
	if l.capacity < 0 {
		panic("oracle: the capacity of a " + name + " must not be negative")
	}
	return newModel(name, rules{
		ops: ops, discipline: d, topic: l.topic,
		newMachine: func() machine { return &sequence{layout: l} },
	})
}

func queueOps(exit bool) []operation { return containerOps("enqueue", "dequeue", exit) }

func containerOps(insert, remove string, exit bool) []operation {
	return []operation{
		inserter(insert, atBack),
		remover(remove, exit),
		patient(inserter("put", atBack)),
		patient(remover("take", exit)),
		peeker("peek", exit),
	}
}

func inserter(name string, back bool) operation {
	return operation{Signature: Signature{Name: name, Value: true, Fills: true, Tries: true}, role: inserts, back: back}
}

func remover(name string, back bool) operation {
	return operation{Signature: Signature{Name: name, Removes: true, Tries: true, Readback: ReadUntilEmpty}, role: removes, back: back}
}

func peeker(name string, back bool) operation {
	return operation{Signature: Signature{Name: name, Tries: true}, role: reads, back: back}
}

// patient makes an operation wait where it would have failed.
func patient(op operation) operation {
	op.Tries, op.Waits = false, true
	return op
}

// topic is the value that a call is about. Without all the calls about some
// values a legal history stays legal, except that it may no longer fill up.
func (l layout) topic(c *call) int {
	r := c.result
	switch {
	case c.op.role == inserts:
		mayHaveFailed := l.capacity > 0 && c.op.Tries && !r.hasOK && !c.optional()
		if mayHaveFailed || c.args.Value <= 0 {
			return unknownTopic
		}
		if r.Failed() {
			return noTopic
		}
		return c.args.Value
	case r.Failed() || c.optional():
		return everyTopic
	case r.hasValue:
		return max(r.value, everyTopic)
	case c.op.role == reads:
		return noTopic
	}
	return unknownTopic
}
