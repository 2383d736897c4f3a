package catalogue

import (
	"github.com/chaos/chaos/algos/hashmap"
	"github.com/chaos/chaos/algos/set"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// bucketsOption names the number of lists in a hash map.
const bucketsOption = "buckets"

func sets() []Entry {
	return []Entry{
		sound(setSpec("coarse", "a sorted list behind one lock", set.NewCoarse[int])),
		sound(setSpec("fine", "a sorted list whose nodes are locked hand over hand", set.NewFine[int])),
		sound(setSpec("optimistic", "walks with no locks, locks two nodes, and walks again to validate",
			set.NewOptimistic[int])),
		sound(waitFreeContains(setSpec("lazy", "marks a node before unlinking it; contains takes no lock",
			set.NewLazy[int]))),
		sound(casSetSpec[set.HarrisMichael[int]]("harris-michael",
			"mark and pointer change in one CAS; add and remove unlink marked nodes")),
		broken(casSetSpec[set.NaiveCAS[int]]("naive-cas", "one CAS on next, with no mark")),
		broken(casSetSpec[set.NoSnip[int]]("no-snip", "steps over marked nodes without unlinking them")),
		sound(hazardSetSpec()),
		sound(hazardMapSpec()),
	}
}

type intSet interface {
	Add(int) bool
	Remove(int) bool
	Contains(int) bool
}

// setOps lists add, remove and contains, in that order.
func setOps[S any](add, remove, contains func(s S, thread, key int) bool) []subject.Op[S] {
	return []subject.Op[S]{keyOp("add", add), keyOp("remove", remove), keyOp("contains", contains)}
}

func keyOp[S any](name string, call func(s S, thread, key int) bool) subject.Op[S] {
	return subject.Op[S]{Name: name, Do: func(s S, c subject.Call) oracle.Result {
		return oracle.OK(call(s, c.Thread, c.Key))
	}}
}

func setSpec[S intSet](name, about string, fresh func() S) subject.Spec[S] {
	anyThread := func(call func(S, int) bool) func(S, int, int) bool {
		return func(s S, _, key int) bool { return call(s, key) }
	}
	return subject.Spec[S]{
		Name: "set/" + name, About: about,
		New:   func(subject.Env) S { return fresh() },
		Ops:   setOps(anyThread(S.Add), anyThread(S.Remove), anyThread(S.Contains)),
		Model: oracle.Set(), Claim: oracle.Blocking,
	}
}

// waitFreeContains claims that contains is one walk. Keys rise along every link,
// even a removed node's, so it loads one link per key and the head's, perhaps a
// mark, and returns.
func waitFreeContains[S any](spec subject.Spec[S]) subject.Spec[S] {
	contains := &spec.Ops[len(spec.Ops)-1]
	contains.Claim = oracle.WaitFree
	contains.Bounds.WaitFree = func(l oracle.Load) int { return l.Keys + 3 }
	return spec
}

func casSetSpec[T any, S interface {
	*T
	intSet
}](name, about string) subject.Spec[S] {
	spec := setSpec(name, about, func() S { return new(T) })
	spec.Claim = oracle.LockFree
	// A walk loads and may snip one node per key. The head and two CASes come on top.
	spec.Bounds.LockFree = func(l oracle.Load) int { return listRetries(l, 2*l.Keys+3) }
	return waitFreeContains(spec)
}

// listRetries bounds the steps of all threads on a marked list while none returns,
// if an attempt takes at most that many. An attempt fails only if a link changed
// while it ran. Each thread links or marks one node at most, and only marked nodes
// are unlinked.
//
// The bound is in keys rather than in the list's length, because a call can be
// held up while the list grows.
func listRetries(l oracle.Load, attempt int) int {
	return retryBound(attempt, 2)(l) + l.Threads*attempt*l.Keys
}

// markedNodes bounds the nodes that can be unlinked while no call returns. A
// walk passes no marked node, so each key has one at most, and each thread adds one.
func markedNodes(l oracle.Load) int { return l.Keys + l.Threads }

// hazardListBound is the lock-free bound of the list under set/hazard and map/hazard.
func hazardListBound(l oracle.Load) int {
	// A walk takes four steps at each node, live or marked. Around it come the
	// head, and three steps to link or remove a node.
	attempt := 4*(l.Keys+markedNodes(l)) + 4
	// A call also makes a node and may discard it. Each thread may hold a record,
	// and all the garbage that there can be is freed once.
	const ownNode = 3
	reclaiming := hazardSteps(oracle.Load{Threads: l.Threads, Size: 1}, set.HazardSlots, markedNodes(l))
	garbage := hazardConfig(subject.Env{Threads: l.Threads, Options: l.Options}, set.HazardSlots).MaxGarbage()
	return listRetries(l, attempt) + l.Threads*(ownNode+reclaiming) + garbage
}

func hazardSetSpec() subject.Spec[*set.Hazard[int]] {
	type managed = *set.Hazard[int]
	return subject.Spec[managed]{
		Name: "set/hazard", About: "the Harris-Michael list, with nodes reclaimed by hazard pointers",
		New:   func(env subject.Env) managed { return set.NewHazard[int](hazardConfig(env, set.HazardSlots)) },
		Ops:   setOps(managed.Add, managed.Remove, managed.Contains),
		Model: oracle.Set(), Claim: oracle.LockFree, Bounds: oracle.Bounds{LockFree: hazardListBound},
		Options: reclaimOptions(), CheckOptions: checkCounts, Reclaim: hazardReclaim(set.HazardSlots, managed.Domain),
	}
}

func hazardMapSpec() subject.Spec[*hashmap.Hazard[int, int]] {
	type managed = *hashmap.Hazard[int, int]
	options := reclaimOptions()
	options[bucketsOption] = 2
	return subject.Spec[managed]{
		Name: "map/hazard", About: "a hash map of Harris-Michael lists, with nodes reclaimed by hazard pointers",
		New: func(env subject.Env) managed {
			// A key is its own hash, so more buckets than keys would stay empty.
			buckets, hash := min(env.Options[bucketsOption], env.Keys), func(key int) uint { return uint(key) }
			return hashmap.NewHazard[int, int](buckets, hash, hazardConfig(env, hashmap.HazardSlots))
		},
		Ops: []subject.Op[managed]{
			{Name: "load", Do: func(m managed, c subject.Call) oracle.Result { return oracle.Pair(m.Load(c.Thread, c.Key)) }},
			{Name: "store", Do: func(m managed, c subject.Call) oracle.Result {
				m.Store(c.Thread, c.Key, c.Value)
				return oracle.Void()
			}},
			{Name: "store-if-absent", Do: func(m managed, c subject.Call) oracle.Result {
				return oracle.OK(m.StoreIfAbsent(c.Thread, c.Key, c.Value))
			}},
			keyOp("delete", managed.Delete),
		},
		Model: oracle.Map(), Claim: oracle.LockFree, Bounds: oracle.Bounds{LockFree: hazardListBound},
		Options: options, CheckOptions: checkCounts, Reclaim: hazardReclaim(hashmap.HazardSlots, managed.Domain),
	}
}
