package oracle

import "slices"

// hold is something that a thread has acquired and not released.
type hold struct {
	thread, key int
	// how names the operation that acquired it, and handle is what that returned.
	how    string
	handle int
}

// holds is the state of a lock or its kin, sorted by thread.
type holds []hold

func (held holds) leaveRoom(capacity int) bool { return capacity == 0 || len(held) < capacity }

// pair is one way to acquire and release.
type pair struct {
	acquire, release string
	keyed            bool
	// admits reports whether a further hold may join the others.
	admits func(held holds, next hold) bool
}

func pairedModel(name string, pairs ...pair) *Model {
	var ops []Operation[holds]
	for _, p := range pairs {
		ops = append(ops, Operation[holds]{
			Signature: Signature{Name: p.acquire, Key: p.keyed, Acquires: p.acquire}, Next: p.take,
			// Writers go first in some locks, and two keys may share a stripe.
			MayWait: func(held holds, _ Call) bool { return len(held) > 0 },
		}, Operation[holds]{
			Signature: Signature{Name: "try-" + p.acquire, Key: p.keyed, Acquires: p.acquire}, Next: p.take,
		}, Operation[holds]{
			Signature: Signature{Name: p.release, Key: p.keyed, Releases: p.acquire}, Next: giveBack,
		})
	}
	return Sequential[holds]{Name: name, Ops: ops}.Model()
}

func (p pair) take(held holds, c Call) []holds {
	next := hold{thread: c.Thread, key: c.Key, how: p.acquire, handle: c.Result.Value()}
	switch {
	case c.Result.Failed():
		return []holds{held}
	case !p.admits(held, next):
		return nil
	}
	at, _ := slices.BinarySearchFunc(held, c.Thread, func(h hold, thread int) int { return h.thread - thread })
	return []holds{slices.Insert(slices.Clone(held), at, next)}
}

func giveBack(held holds, c Call) []holds {
	at := slices.IndexFunc(held, func(h hold) bool { return h.thread == c.Thread })
	if at < 0 || c.Result.Failed() {
		return nil
	}
	return []holds{slices.Concat(held[:at], held[at+1:])}
}
