package testsearch

import (
	"slices"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// The weights of the reasons to keep a row.
const (
	forDependence = 1 << iota
	forNearness
	forObject
	forSwitch
	forInterference
	forBlame
)

// weigh works backwards from the finding. A step matters if its goroutine goes on to one that
// matters, or if it changes an object that such a step uses.
func (n *narrator) weigh(rows []*row) {
	const near = 3
	involved, used, core, seen := map[uint32]bool{}, map[uint64]bool{}, map[uint64]bool{}, map[uint32]int{}
	informs, full := map[*row]bool{}, map[uint64]bool{}
	for i, id := range n.cast {
		// The test's own goroutine is always in the cast, though it may have had no part in a leak.
		involved[id] = n.kind != result.DataRace && (i > 0 || !n.isAboutWaiting() || n.goroutine(id).left != nil)
		if left := n.goroutine(id).left; left != nil {
			used[left.Address], core[left.Address] = true, true
			full[left.Address] = full[left.Address] || left.Op == wire.Send && left.Address != 0
		}
	}
	for _, r := range n.blamed {
		involved[r.Goroutine] = true
	}
	// Any number of goroutines hear of a close, and change nothing by that.
	sent := map[uint64]bool{}
	for _, r := range rows {
		sent[r.object()] = sent[r.object()] || r.Op == wire.Send || r.Op == wire.Select
	}
	overtaken, held := map[uint32]bool{}, n.of(wire.Holds)
	for _, r := range slices.Backward(rows) {
		object := r.object()
		taken := slices.IndexFunc(held, func(lock wire.Record) bool {
			return lock.Goroutine == r.Goroutine && lock.Address == r.Address && lock.Op == r.Op && core[r.Address]
		})
		switch {
		case r.blame:
			r.weight = forBlame
		case r.late:
			r.weight, core[object] = forInterference, true
		case taken >= 0:
			r.weight, held = forBlame, slices.Delete(held, taken, taken+1)
		case informs[r], n.kind != result.DataRace && slices.ContainsFunc(r.woken, func(id uint32) bool { return involved[id] && seen[id] <= near }):
		case r.child != wire.Nobody && !involved[r.child]:
			continue
		case r.Op == wire.Yield && n.Ending != wire.Spinning:
			continue
		case r.Kind == wire.Acted || r.Kind == wire.Fired && r.Flags&wire.ByLag != 0:
			r.weight = forInterference
			continue
		case r.Kind == wire.Fired:
			if (involved[r.sleeper] || r.sleeper == wire.Nobody && len(seen) > 0) && !n.at(r.Stack[0]).inDependency() {
				r.weight = forDependence
			}
			continue
		case !involved[r.Goroutine] && !involved[r.child] && (object == 0 || !used[object] || !r.changes() || r.Op == wire.Receive && !sent[object]):
			continue
		}
		seen[r.Goroutine]++
		r.weight |= forDependence
		if seen[r.Goroutine] <= near || involved[r.child] {
			r.weight |= forNearness
		}
		if informs[r.informant] = true; object != 0 && core[object] || r.informant != nil || informs[r] {
			r.weight |= forObject
		}
		if n.settles(r, seen[r.Goroutine], full) {
			r.weight |= forInterference
		}
		if slices.ContainsFunc(n.blamed, func(b wire.Record) bool { return b.Goroutine == r.child }) {
			r.weight |= forSwitch
		}
		// The two steps between which a goroutine was overtaken are the window that the failure needs.
		if r.overtaken || overtaken[r.Goroutine] {
			r.weight, core[object] = r.weight|forSwitch, true
		}
		// A lock or a library call that made nobody wait explains little.
		if (r.locks() || r.inside()) && r.weight == forDependence && !r.waits || r.Op == wire.Pool && r.weight < forObject {
			r.weight = 0
		}
		involved[r.Goroutine], used[object], overtaken[r.Goroutine] = true, true, r.overtaken
		if r.waker != wire.Nobody && r.weight > forDependence {
			involved[r.waker] = true
		}
	}
}

// settles reports whether a step, so many from its goroutine's last, leaves a wait with no way out: it is one by which
// the waker came to its end, or the last to fill a channel on which a sender waits. It takes that channel out of full.
func (n *narrator) settles(r *row, fromLast int, full map[uint64]bool) bool {
	const lastSteps = 2
	if !n.isAboutWaiting() || r.forGood {
		return false
	}
	if full[r.object()] && r.Op != wire.Receive && r.Op != wire.Len {
		delete(full, r.object())
		return true
	}
	return r.Goroutine == n.waker && fromLast <= lastSteps
}

// maxRows is how many rows a trace keeps, and maxRepeats how many of one goroutine at one site.
const maxRows, maxRepeats = 24, 3

// leastGap is the fewest steps whose absence is worth a row of its own.
const leastGap = 5

// cut keeps the heaviest rows, and of equals the latest.
func cut(rows []*row) map[*row]bool {
	ranked := slices.Clone(rows)
	slices.Reverse(ranked)
	slices.SortStableFunc(ranked, func(a, b *row) int { return b.weight - a.weight })
	type place struct {
		goroutine uint32
		site      wire.Site
		op        wire.Op
	}
	kept, repeats, goroutines := map[*row]bool{}, map[place]int{}, map[uint32]bool{}
	const maxGoroutines = 6
	for _, r := range ranked {
		at := place{r.Goroutine, r.Stack[0], r.Op}
		crowded := !goroutines[r.Goroutine] && len(goroutines) >= maxGoroutines && r.Goroutine != wire.Nobody
		if repeats[at]++; r.weight > 0 && len(kept) < maxRows && repeats[at] <= maxRepeats && !crowded {
			kept[r], goroutines[r.Goroutine] = true, true
		}
	}
	return kept
}
