package catalogue

import (
	"github.com/chaos/chaos/algos/stack"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// exchangersOption names the size of an elimination stack's array.
const exchangersOption = "exchangers"

func stacks() []Entry {
	return []Entry{
		sound(plainStackSpec("treiber", "one CAS on top, with garbage-collected nodes",
			func() *stack.Treiber[int] { return new(stack.Treiber[int]) }, retryBound(2, 1))),
		broken(recyclingStackSpec("aba", "reuses nodes with no protection", stack.NewABA[int])),
		sound(recyclingStackSpec("tagged", "reuses nodes; a count beside top cures ABA", stack.NewTagged[int])),
		sound(recyclingStackSpec("llsc", "reuses nodes; load-linked and store-conditional cure ABA", stack.NewLLSC[int])),
		sound(hazardStackSpec()),
		sound(epochStackSpec()),
		sound(arenaStackSpec("elimination", "on contention, a push and a pop trade in an array of exchangers",
			stack.NewElimination[int])),
		broken(arenaStackSpec("elimination-unpaired", "accepts push with push, or pop with pop", stack.NewUnpaired[int])),
	}
}

// retryingWith is the lock-free bound of calls that retry attempts of at most
// that many steps, make one change, and take some steps besides.
func retryingWith(attempt int, besides oracle.Bound) oracle.Bound {
	return func(l oracle.Load) int { return retryBound(attempt, 1)(l) + l.Threads*besides(l) }
}

type pusher interface{ Push(int) }

type intStack interface {
	pusher
	Pop() (int, bool)
}

func stackSpec[S pusher](name, about string, fresh func(subject.Env) S, pop func(S, int) (int, bool)) subject.Spec[S] {
	return subject.Spec[S]{
		Name: "stack/" + name, About: about, New: fresh,
		Ops: []subject.Op[S]{
			{Name: "push", Do: func(s S, c subject.Call) oracle.Result {
				s.Push(c.Value)
				return oracle.Void()
			}},
			{Name: "pop", Do: func(s S, c subject.Call) oracle.Result { return oracle.Pair(pop(s, c.Thread)) }},
		},
		Model: oracle.Stack(0), Claim: oracle.LockFree, CheckOptions: checkCounts,
	}
}

func popAsAnyThread[S intStack](s S, _ int) (int, bool) { return s.Pop() }

func plainStackSpec[S intStack](name, about string, fresh func() S, bound oracle.Bound) subject.Spec[S] {
	spec := stackSpec(name, about, func(subject.Env) S { return fresh() }, popAsAnyThread[S])
	spec.Bounds.LockFree = bound
	return spec
}

func recyclingStackSpec[S intStack](name, about string, fresh func() S) subject.Spec[S] {
	// An attempt accesses top, next and top again. A pop then clears and frees its node.
	spec := plainStackSpec(name, about, fresh, retryingWith(3, func(oracle.Load) int { return 2 }))
	// ABA takes a stack some nodes deep, and whole calls of rivals inside one pop.
	spec.Workload = subject.Workload{Threads: 4, Ops: 6, Prefill: 6}
	return spec
}

func hazardStackSpec() subject.Spec[*stack.Hazard[int]] {
	type managed = *stack.Hazard[int]
	spec := stackSpec("hazard", "frees nodes; hazard pointers cure ABA",
		func(env subject.Env) managed { return stack.NewHazard[int](hazardConfig(env, stack.HazardSlots)) }, managed.Pop)
	spec.Options, spec.Reclaim = reclaimOptions(), hazardReclaim(stack.HazardSlots, managed.Domain)
	spec.Size = func(s managed) int { return s.Domain().Size() }
	// An attempt to pop loads, publishes and validates top, reads next, and swings top.
	// The value is read once.
	spec.Bounds.LockFree = retryingWith(5, func(l oracle.Load) int { return hazardSteps(l, stack.HazardSlots, 1) + 1 })
	return spec
}

func epochStackSpec() subject.Spec[*stack.Epoch[int]] {
	type managed = *stack.Epoch[int]
	spec := stackSpec("epoch", "frees nodes; epochs cure ABA",
		func(env subject.Env) managed { return stack.NewEpoch[int](epochConfig(env)) }, managed.Pop)
	spec.Options, spec.Reclaim = reclaimOptions(), epochReclaim(managed.Domain)
	spec.Size = func(s managed) int { return s.Domain().Size() }
	// An attempt accesses top, next and top again. The value is read once.
	spec.Bounds.LockFree = retryingWith(3, func(l oracle.Load) int { return epochSteps(l) + 1 })
	return spec
}

func arenaStackSpec[S intStack](name, about string, fresh func(exchangers, patience int) S) subject.Spec[S] {
	spec := stackSpec(name, about,
		func(env subject.Env) S { return fresh(env.Options[exchangersOption], env.Options[patienceOption]) },
		popAsAnyThread[S])
	spec.Options = map[string]int{exchangersOption: 2, patienceOption: defaultPatience}
	// Two calls meet only after both have lost to a third.
	spec.Workload.Threads = 4
	// An attempt is Treiber's two steps, and an exchange if they fail.
	spec.Bounds.LockFree = func(l oracle.Load) int { return retryBound(2+exchangeSteps(l), 1)(l) }
	return spec
}
