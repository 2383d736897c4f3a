package oracle

import (
	"cmp"
	"slices"
)

// problem asks for a legal order of calls, after which others are still waiting.
type problem struct {
	// calls are sorted by start.
	calls   []call
	waiting []call
}

// checker tries ever dearer ways to find a legal order. Only porcupine, the last
// of them, may say that there is none.
type checker struct {
	rules   *rules
	machine machine
	search  search
	stages  []checkStage
	// budget bounds one run of porcupine.
	budget int
	// witness is the problem that porcupine last found illegal.
	witness problem

	whole problem
	ofKey []call
	keys  []int
	order []move
}

func newChecker(r *rules) *checker {
	m := r.newMachine()
	return &checker{rules: r, machine: m, search: search{machine: m}, stages: stages, budget: authorityBudget}
}

func (k *checker) Check(history []Record) Answer { return k.MayWait(history, nil) }

func (k *checker) MayWait(history []Record, waiting []int) Answer {
	for _, i := range waiting {
		if !history[i].Pending || !k.rules.ops[history[i].Op].Waits {
			return Illegal
		}
	}
	k.prepare(history, waiting)
	if k.rules.keyed {
		return k.solveEachKey()
	}
	return k.solve(k.whole)
}

// prepare turns the records into calls, without those that cannot matter.
func (k *checker) prepare(history []Record, waiting []int) {
	calls := slices.Grow(k.whole.calls[:0], len(history))
	k.whole.waiting = k.whole.waiting[:0]
	sorted := true
	for i := range history {
		r := &history[i]
		op := &k.rules.ops[r.Op]
		if r.Excused || r.Pending && op.role == reads {
			continue
		}
		sorted = sorted && (len(calls) == 0 || calls[len(calls)-1].start <= r.Start)
		calls = calls[:len(calls)+1]
		calls[len(calls)-1].set(op, r, i)
		if r.Pending && slices.Contains(waiting, i) {
			k.whole.waiting = append(k.whole.waiting, pop(&calls))
		}
	}
	if !sorted {
		slices.SortStableFunc(calls, func(a, b call) int { return cmp.Compare(a.start, b.start) })
	}
	k.whole.calls = calls
}

func (c *call) set(op *operation, r *Record, index int) {
	c.op, c.record, c.args, c.thread = op, index, Args{}, 0
	if op.personal {
		c.thread = r.Thread
	}
	if op.Key {
		c.args.Key = r.Args.Key
	}
	if op.Value {
		c.args.Value = r.Args.Value
	}
	c.start, c.end, c.result = r.Start, r.End, r.Result
	if r.Pending {
		c.end, c.result = never, Void()
	}
	c.hint = min(max(r.Hint, c.start), c.end)
	c.quiet = op.role == reads || op.Tries && c.result.Failed() || op.idle != nil && op.idle(c.args.Value, c.result)
}

func (k *checker) solveEachKey() Answer {
	calls := k.whole.calls
	k.keys = k.keys[:0]
	for i := range calls {
		k.keys = append(k.keys, i)
	}
	slices.SortFunc(k.keys, func(a, b int) int {
		switch {
		case calls[a].op.Key == calls[b].op.Key:
			return cmp.Or(cmp.Compare(calls[a].args.Key, calls[b].args.Key), a-b)
		case calls[a].op.Key:
			return 1
		}
		return -1
	})
	split := 0
	for split < len(calls) && !calls[k.keys[split]].op.Key {
		split++
	}
	answer := Legal
	for keyless, rest := k.keys[:split], k.keys[split:]; len(rest) > 0; {
		n := 1
		for n < len(rest) && calls[rest[n]].args.Key == calls[rest[0]].args.Key {
			n++
		}
		switch k.solve(problem{calls: k.merge(rest[:n], keyless)}) {
		case Illegal:
			return Illegal
		case Unknown:
			answer = Unknown
		case Legal:
		}
		rest = rest[n:]
	}
	return answer
}

// merge returns the calls at two ascending lists of indexes, in order.
func (k *checker) merge(a, b []int) []call {
	k.ofKey = k.ofKey[:0]
	for len(a)+len(b) > 0 {
		if len(a) == 0 || len(b) > 0 && b[0] < a[0] {
			a, b = b, a
		}
		k.ofKey, a = append(k.ofKey, k.whole.calls[a[0]]), a[1:]
	}
	return k.ofKey
}

// smallProblem is the most calls that go to porcupine with no attempt to cut them down.
const smallProblem = 12

// checkStage is a way to settle a problem without asking porcupine about all of it. It answers Unknown if it cannot.
type checkStage struct {
	name string
	// least is the fewest calls that it is worth trying on.
	least int
	try   func(*checker, problem) Answer
}

// stages lists them, the cheapest first. BenchmarkStages shows what each adds.
var stages = []checkStage{
	{"hints", 0, func(k *checker, p problem) Answer { return legalIf(k.followHints(p)) }},
	{"near-hints", 0, func(k *checker, p problem) Answer {
		return legalIf(k.search.run(p, byHint, untracked, 2*len(p.calls)+16) == found)
	}},
	{"deadlines", smallProblem + 1, func(k *checker, p problem) Answer {
		return legalIf(k.search.run(p, byDeadline, k.rules.discipline, 8*len(p.calls)+1024) == found)
	}},
	{"refute", smallProblem + 1, func(k *checker, p problem) Answer {
		if k.search.by == byDeadline && k.refute(p, k.search.impasse) {
			return Illegal
		}
		return Unknown
	}},
	{"at-length", smallProblem + 1, func(k *checker, p problem) Answer {
		// It is of no use once a search has run out of orders, and not out of budget.
		return legalIf(k.search.latest == gaveUp && k.search.run(p, byTrustedHint, k.rules.discipline, 16*len(p.calls)+k.budget/64) == found)
	}},
}

func legalIf(proven bool) Answer {
	if proven {
		return Legal
	}
	return Unknown
}

func (k *checker) solve(p problem) Answer {
	for i := range k.stages {
		if s := &k.stages[i]; len(p.calls) >= s.least {
			if answer := s.try(k, p); answer != Unknown {
				return answer
			}
		}
	}
	return k.consult(p, k.budget)
}
