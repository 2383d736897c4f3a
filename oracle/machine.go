package oracle

import "math"

// never is later than every moment of a history.
const never = math.MaxInt

// rules is all that the checker knows about a model.
type rules struct {
	ops        []operation
	newMachine func() machine
	// keyed says that keys are independent, so each has a machine to itself. An
	// operation that takes no key acts on all of them.
	keyed      bool
	discipline discipline
	// topic splits a history into parts that are legal if the whole is. It is nil
	// if the model has no such parts.
	topic func(*call) int
}

// discipline says how the values that calls put in come out again.
type discipline uint8

const (
	untracked discipline = iota
	anyOrder
	firstInFirstOut
	lastInFirstOut
	overwritten
)

// A topic is a positive number, or one of these.
const (
	// everyTopic marks a call that is valid in every part.
	everyTopic = -iota
	// noTopic marks a call that is left out of every part.
	noTopic
	// unknownTopic marks a call that keeps the history from being split.
	unknownTopic
)

// role is what an operation does to the content of a structure.
type role uint8

const (
	updates role = iota
	inserts
	removes
	reads
)

// operation is a signature and its meaning.
type operation struct {
	Signature
	index int
	role  role
	// back makes an operation of a sequence work at its back.
	back bool
	// personal says that it matters which thread calls.
	personal bool
	// update is the effect of an operation on a cell.
	update func(old cell, args Args) (cell, Result)
	// idle recognises further results that prove that the call changed nothing.
	idle func(value int, result Result) bool
}

// call is a record, prepared for checking.
type call struct {
	op     *operation
	args   Args
	result Result
	// start <= hint <= end. A call that need not count ends never.
	start, hint, end int
	// record is the call's index in the history.
	record int
	// thread is the caller, or 0 if the model does not ask.
	thread int
	// quiet says that the call changes nothing, wherever it is legal.
	quiet bool
}

func (c *call) optional() bool { return c.end == never }

// effect is what a call did to a machine.
type effect uint8

const (
	// refused means that the call has to wait, or would return something else.
	refused effect = iota
	unchanged
	changed
)

// answers is the effect of a call that returns want and changes nothing.
func (c *call) answers(want Result) effect {
	if c.result.Agrees(want) {
		return unchanged
	}
	return refused
}

// machine runs a model forwards and backwards, in place.
type machine interface {
	// reset restores the initial state, with room for that many calls.
	reset(calls int)
	apply(c *call) effect
	// undo reverts the latest call whose effect was changed.
	undo()
	// lost returns the value that the latest change discarded, or 0.
	lost() int
	// rests reports whether a history may end here with these calls waiting.
	rests(waiting []call) bool
	// hash tells apart the states that one set of calls can lead to. A collision
	// costs time and never changes an answer.
	hash() uint64
	save() snapshot
	// load restores a state saved since the last reset, and forgets how to undo.
	load(snapshot)
}

// snapshot is an immutable copy of a machine's state.
type snapshot struct {
	values []int
	other  any
}

// resized returns n zero elements, in the memory of s if they fit.
func resized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	s = s[:n]
	clear(s)
	return s
}

// pop removes the last element of a stack and returns it.
func pop[T any](stack *[]T) T {
	last := len(*stack) - 1
	top := (*stack)[last]
	*stack = (*stack)[:last]
	return top
}

// emptied returns an empty map. It reuses only a small one, because clearing
// takes as long as the map has ever been large.
func emptied[K comparable, V any](m map[K]V) map[K]V {
	if m == nil || len(m) > 256 {
		return map[K]V{}
	}
	clear(m)
	return m
}
