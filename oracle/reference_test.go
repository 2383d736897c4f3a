package oracle

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/anishathalye/porcupine"
)

// This file states every model a second time, as plainly as possible, and shares
// no code with the checker.

// future is one thing that a call may do. A call with no future has to wait.
type future struct {
	state  []int
	result Result
}

type reference struct {
	name  string
	model *Model
	// step is nil for the models whose calls pair up.
	step func(state []int, op string, args Args) []future
}

func references() []reference {
	all := []reference{
		{"set", Set(), stepMap}, {"map", Map(), stepMap},
		{"counter", Counter(), stepScalar}, {"register", Register(), stepScalar}, {"consensus", Consensus(), stepScalar},
		{"exchanger", Exchanger(), nil}, {"synchronous-queue", SynchronousQueue(), nil},
		{"custom", customQueue(), stepContainer("queue", 2)},
	}
	for _, capacity := range []int{0, 2} {
		for _, m := range []*Model{Queue(capacity), Stack(capacity), Deque(capacity), PriorityQueue(capacity), MaxPriorityQueue(capacity), Bag(capacity)} {
			all = append(all, reference{fmt.Sprint(m.Name(), capacity), m, stepContainer(m.Name(), capacity)})
		}
	}
	return all
}

func referenceNamed(name string) reference {
	all := references()
	return all[slices.IndexFunc(all, func(r reference) bool { return r.name == name })]
}

// customQueue is a queue of two items as a user would write it, in place.
func customQueue() *Model {
	put := func(s []int, a Args) ([]int, Result) { return append(s, a.Value), OK(true) }
	dequeue := func(s []int, _ Args) ([]int, Result) {
		if len(s) == 0 {
			return s, OK(false)
		}
		first := s[0]
		return slices.Delete(s, 0, 1), Pair(first, true)
	}
	return Sequential[[]int]{Name: "custom", Clone: slices.Clone[[]int], Ops: []Operation[[]int]{
		{Signature: Signature{Name: "put", Value: true}, Apply: put, Ready: func(s []int, _ Args) bool { return len(s) < 2 }},
		{Signature: Signature{Name: "take"}, Apply: dequeue, Ready: func(s []int, _ Args) bool { return len(s) > 0 }},
		{Signature: Signature{Name: "dequeue", Tries: true}, Apply: dequeue},
	}}.Model()
}

func stepContainer(kind string, capacity int) func([]int, string, Args) []future {
	return func(items []int, op string, args Args) (futures []future) {
		adds := op == "enqueue" || op == "put" || strings.HasPrefix(op, "push")
		if adds && capacity > 0 && len(items) == capacity || !adds && len(items) == 0 {
			if op == "put" || op == "take" {
				return nil
			}
			return []future{{items, OK(false)}}
		}
		if op == "push-front" {
			return []future{{slices.Concat([]int{args.Value}, items), OK(true)}}
		}
		if adds {
			return []future{{slices.Concat(items, []int{args.Value}), OK(true)}}
		}
		first, last := 0, 0
		switch {
		case kind == "bag":
			last = len(items) - 1
		case kind == "priority-queue":
			first = slices.Index(items, slices.Min(items))
			last = first
		case kind == "max-priority-queue":
			first = slices.Index(items, slices.Max(items))
			last = first
		case kind == "stack" || strings.HasSuffix(op, "-back"):
			first, last = len(items)-1, len(items)-1
		}
		for i := first; i <= last; i++ {
			rest := items
			if !strings.HasPrefix(op, "peek") {
				rest = slices.Concat(items[:i], items[i+1:])
			}
			futures = append(futures, future{rest, Pair(items[i], true)})
		}
		return futures
	}
}

const testKeys = 3

// stepMap keeps the value of key k at index k-1, with 0 for absent.
func stepMap(state []int, op string, args Args) []future {
	values := make([]int, testKeys)
	copy(values, state)
	old := values[args.Key-1]
	now, result := old, Pair(old, true)
	if old == 0 {
		result = OK(false)
	}
	switch {
	case op == "contains":
		result = OK(old != 0)
	case op == "remove":
		now, result = 0, OK(old != 0)
	case op == "add":
		now, result = 1, OK(old == 0)
	case op == "delete":
		now = 0
	case op == "clear":
		now, result = 0, Void()
	case op == "store":
		now, result = args.Value, Void()
	case op == "swap", op == "replace" && old != 0:
		now = args.Value
	case op == "load-or-store" && old == 0:
		now, result = args.Value, Pair(args.Value, false)
	case op == "store-if-absent" && old == 0:
		now, result = args.Value, OK(true)
	case op == "store-if-absent":
		result = OK(false)
	}
	values[args.Key-1] = now
	return []future{{values, result}}
}

func stepScalar(state []int, op string, args Args) []future {
	old := append(slices.Clone(state), 0)[0]
	op, returnsNew := strings.CutSuffix(op, "-and-get")
	now := old
	switch {
	case op == "increment":
		now++
	case op == "decrement":
		now--
	case op == "add":
		now += args.Value
	case op == "compare-and-swap" && old == args.Key-1:
		return []future{{[]int{args.Value}, OK(true)}}
	case op == "compare-and-swap":
		return []future{{state, OK(false)}}
	case op == "write":
		return []future{{[]int{args.Value}, Void()}}
	case op == "swap", op == "decide" && old == 0:
		now = args.Value
	}
	if returnsNew || op == "decide" {
		return []future{{[]int{now}, Value(now)}}
	}
	return []future{{[]int{now}, Value(old)}}
}

func plausible(r Record, want Result) bool {
	got := r.Result
	wrongFlag := got.hasOK && want.hasOK && got.ok != want.ok
	wrongValue := got.hasValue && want.hasValue && got.value != want.value
	invented := got == Value(got.value) && got.value > 0 && want == OK(false)
	return r.Pending || !wrongFlag && !wrongValue && !invented
}

func (ref reference) opName(r Record) string { return ref.model.Signatures()[r.Op].Name }

func (ref reference) successors(state []int, r Record) (states [][]int) {
	if r.Excused {
		return [][]int{state}
	}
	for _, f := range ref.step(state, ref.opName(r), r.Args) {
		if plausible(r, f.result) {
			states = append(states, f.state)
		}
	}
	return states
}

// porcupineAccepts judges a history with no partitioning and no shortcut.
func (ref reference) porcupineAccepts(history []Record) bool {
	var ops []porcupine.Operation
	for _, r := range history {
		op := porcupine.Operation{Input: r, Call: int64(r.Start), Return: int64(r.End)}
		if r.Pending {
			op.Return = math.MaxInt64
		}
		for r.Args.Key = 1; ref.opName(r) == "clear" && r.Args.Key <= testKeys; r.Args.Key++ {
			op.Input = r
			ops = append(ops, op)
		}
		if ref.opName(r) != "clear" {
			ops = append(ops, op)
		}
	}
	model := porcupine.NondeterministicModel{
		Init: func() []any { return []any{[]int(nil)} },
		Step: func(state, input, _ any) (states []any) {
			if input.(Record).Pending {
				states = append(states, state)
			}
			for _, next := range ref.successors(state.([]int), input.(Record)) {
				states = append(states, next)
			}
			return states
		},
		Equal: func(a, b any) bool { return slices.Equal(a.([]int), b.([]int)) },
	}
	return porcupine.CheckOperations(model.ToModel(), ops)
}

func mustCount(r Record) bool { return !r.Pending && !r.Excused }

func precedes(a, b Record) bool { return !a.Pending && a.End < b.Start }

func omit(records []Record, i int) []Record { return slices.Concat(records[:i], records[i+1:]) }

// someOrder tries every order of the rest.
func (ref reference) someOrder(state []int, rest, waiting []Record) bool {
	canGo := func(r Record) bool { return len(ref.step(state, ref.opName(r), r.Args)) > 0 }
	if !slices.ContainsFunc(rest, mustCount) && !slices.ContainsFunc(waiting, canGo) {
		return true
	}
	for i, r := range rest {
		if slices.ContainsFunc(rest, func(other Record) bool { return precedes(other, r) }) {
			continue
		}
		for _, next := range ref.successors(state, r) {
			if ref.someOrder(next, omit(rest, i), waiting) {
				return true
			}
		}
	}
	return false
}

// someMatching tries every way to pair up the rest.
func (ref reference) someMatching(rest, waiting []Record) bool {
	i := slices.IndexFunc(rest, mustCount)
	if i < 0 {
		return !slices.ContainsFunc(waiting, func(r Record) bool { return r.Op != waiting[0].Op })
	}
	a, rest := rest[i], omit(rest, i)
	exchange := ref.opName(a) == "exchange"
	if exchange && plausible(a, OK(false)) && ref.someMatching(rest, waiting) {
		return true
	}
	for j, b := range rest {
		if !b.Excused && (exchange || a.Op != b.Op) && !precedes(a, b) && !precedes(b, a) &&
			plausible(a, gift(b)) && plausible(b, gift(a)) && ref.someMatching(omit(rest, j), waiting) {
			return true
		}
	}
	return false
}

// gift is what the partner of a call returns.
func gift(r Record) Result {
	if r.Args.Value == 0 {
		return OK(true)
	}
	return Pair(r.Args.Value, true)
}

// judge is the answer that MayWait must give, and with nobody waiting, Check.
func (ref reference) judge(history []Record, waiting []int) Answer {
	var rest, waiters []Record
	for i, r := range history {
		if slices.Contains(waiting, i) {
			waiters = append(waiters, r)
		} else {
			rest = append(rest, r)
		}
	}
	var legal bool
	switch {
	case ref.step == nil:
		legal = ref.someMatching(rest, waiters)
	case len(waiting) > 0:
		legal = ref.someOrder(nil, rest, waiters)
	default:
		legal = ref.porcupineAccepts(history)
	}
	if legal {
		return Legal
	}
	return Illegal
}
