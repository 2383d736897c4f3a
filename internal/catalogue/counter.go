package catalogue

import (
	"github.com/chaos/chaos/algos/counter"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

func counters() []Entry {
	// One access and the return, and for Racy a second access.
	straight := oracle.Bounds{WaitFree: func(oracle.Load) int { return 3 }}
	// A lost CAS follows a won one, and each thread wins once before it returns.
	retrying := oracle.Bounds{LockFree: retryBound(2, 1)}
	// Alone: a store under a reservation cancelled earlier, one whole attempt, the return.
	alone := oracle.Bounds{ObstructionFree: func(oracle.Load) int { return 4 }}
	return []Entry{
		broken(counterSpec[counter.Racy]("racy", "loads, then stores", oracle.WaitFree, straight)),
		sound(counterSpec[counter.Locked]("locked", "a counter behind a mutex", oracle.Blocking, oracle.Bounds{})),
		sound(counterSpec[counter.CAS]("cas", "retries a compare-and-swap", oracle.LockFree, retrying)),
		sound(counterSpec[counter.FetchAdd]("fetch-add", "one atomic add", oracle.WaitFree, straight)),
		sound(counterSpec[counter.LLSC]("llsc", "load-linked and store-conditional; a rival's load cancels the reservation",
			oracle.ObstructionFree, alone)),
	}
}

type counterOf[C any] interface {
	*C
	Increment() int
	Read() int
}

func counterSpec[C any, P counterOf[C]](name, about string, claim oracle.Claim, bounds oracle.Bounds) subject.Spec[P] {
	return subject.Spec[P]{
		Name: "counter/" + name, About: about,
		New: func(subject.Env) P { return new(C) },
		Ops: []subject.Op[P]{
			{Name: "increment", Do: func(c P, _ subject.Call) oracle.Result { return oracle.Value(c.Increment()) }},
			{Name: "read", Do: func(c P, _ subject.Call) oracle.Result { return oracle.Value(c.Read()) }},
		},
		Model: oracle.Counter(), Claim: claim, Bounds: bounds,
	}
}

// retryBound is the lock-free bound of a retry loop in which an attempt takes at
// most steps, and fails only if shared memory changed while it ran. An operation
// causes at most changes of those.
//
// While nothing completes, each thread is in one operation, so there are at most
// changes × threads, and one more that an earlier operation left undone. A thread
// fails that often, and also has the attempt that was under way, the one that
// succeeds, and its return.
func retryBound(steps, changes int) oracle.Bound {
	return func(l oracle.Load) int { return l.Threads * (steps*(changes*l.Threads+3) + 1) }
}
