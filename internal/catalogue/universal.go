package catalogue

import (
	"github.com/chaos/chaos/algos/consensus"
	"github.com/chaos/chaos/algos/universal"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

func universals() []Entry {
	stack := sequential{noun: "stack", model: oracle.Stack(0), add: "push", remove: "pop", lastFirst: true}
	queue := sequential{noun: "queue", model: oracle.Queue(0), add: "enqueue", remove: "dequeue"}
	return []Entry{
		sound(consensusSpec()),
		sound(lockFreeUniversalSpec("universal/lock-free", stack)),
		sound(lockFreeUniversalSpec("universal/lock-free-queue", queue)),
		sound(waitFreeUniversalSpec("universal/wait-free", stack)),
		sound(waitFreeUniversalSpec("universal/wait-free-queue", queue)),
	}
}

func consensusSpec() subject.Spec[*consensus.CAS[int]] {
	type decision = *consensus.CAS[int]
	return subject.Spec[decision]{
		Name: "consensus/cas", About: "single-use agreement among any number of threads",
		New: func(subject.Env) decision { return new(consensus.CAS[int]) },
		Ops: []subject.Op[decision]{
			{Name: "decide", Do: func(d decision, c subject.Call) oracle.Result { return oracle.Value(*d.Decide(&c.Value)) }},
		},
		Model: oracle.Consensus(), Workload: subject.Workload{Threads: 4, Prefill: -1, SingleUse: true},
		// Propose, learn, return.
		Claim: oracle.WaitFree, Bounds: oracle.Bounds{WaitFree: func(oracle.Load) int { return 3 }},
	}
}

// sequential describes the stack or queue that a construction is shown on.
type sequential struct {
	noun, add, remove string
	model             *oracle.Model
	lastFirst         bool
}

// invocation adds a value, or removes one.
type invocation struct {
	adds  bool
	value int
}

type replica = universal.Object[invocation, oracle.Result]

func (s sequential) fresh() replica { return &sequence{lastFirst: s.lastFirst} }

// sequence is an ordinary stack or queue, which knows nothing of threads.
type sequence struct {
	items     []int
	lastFirst bool
}

func (s *sequence) Apply(call invocation) oracle.Result {
	var removed int
	switch last := len(s.items) - 1; {
	case call.adds:
		s.items = append(s.items, call.value)
		return oracle.Void()
	case last < 0:
		return oracle.Pair(0, false)
	case s.lastFirst:
		removed, s.items = s.items[last], s.items[:last]
	default:
		removed, s.items = s.items[0], s.items[1:]
	}
	return oracle.Pair(removed, true)
}

type construction interface {
	Apply(thread int, call invocation) oracle.Result
}

func universalSpec[C construction](name string, s sequential, build func(int, func() replica) C) subject.Spec[C] {
	return subject.Spec[C]{
		Name: name, Model: s.model,
		New: func(env subject.Env) C { return build(env.Threads+1, s.fresh) },
		Ops: []subject.Op[C]{
			{Name: s.add, Do: func(u C, c subject.Call) oracle.Result { return u.Apply(c.Thread, invocation{true, c.Value}) }},
			{Name: s.remove, Do: func(u C, c subject.Call) oracle.Result { return u.Apply(c.Thread, invocation{}) }},
		},
	}
}

// The bounds below use the default Size, the calls begun so far, which is at least
// the log's length. A scan takes two steps for each thread and for thread 0.
const extendSteps = 5

func scanSteps(l oracle.Load) int { return 2 * (l.Threads + 1) }

func lockFreeUniversalSpec(name string, s sequential) subject.Spec[*universal.LockFree[invocation, oracle.Result]] {
	spec := universalSpec(name, s, universal.NewLockFree[invocation, oracle.Result])
	spec.About = "a sequential " + s.noun + " made concurrent by a log, with consensus on each entry"
	spec.Claim = oracle.LockFree
	// While nothing completes, each thread adds one entry at most.
	spec.Bounds.LockFree = func(l oracle.Load) int {
		replay := l.Size + l.Threads
		return retryBound(scanSteps(l)+extendSteps, 1)(l) + l.Threads*replay
	}
	return spec
}

func waitFreeUniversalSpec(name string, s sequential) subject.Spec[*universal.WaitFree[invocation, oracle.Result]] {
	spec := universalSpec(name, s, universal.NewWaitFree[invocation, oracle.Result])
	spec.About = "the " + s.noun + " as a log again, with announcing and helping"
	spec.Claim = oracle.WaitFree
	// The scan ends at most one entry short of the log as it was at the announcement.
	// The decision after that may have missed the announcement, and then a round of
	// turns, thread 0's included, takes the entry in.
	spec.Bounds.WaitFree = func(l oracle.Load) int {
		const checks, announceCheckAndReturn = 3, 3
		round := l.Threads + 1
		replay := l.Size + 1 + round
		return scanSteps(l) + (2+round)*(checks+extendSteps) + replay + announceCheckAndReturn
	}
	return spec
}
