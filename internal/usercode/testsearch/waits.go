package testsearch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// holders returns the locks that keep a goroutine waiting.
func (n *narrator) holders(left wire.Record) []wire.Record {
	return slices.DeleteFunc(n.of(wire.Holds), func(lock wire.Record) bool {
		return left.Op != wire.Lock && left.Op != wire.RLock || lock.Address != left.Address
	})
}

// blockers returns the goroutines for which one waits: those that hold its lock, the one that was last on
// the other side of its channel if that waits too, and for a group, those that were started right after an Add to it.
func (n *narrator) blockers(left wire.Record) (ids []uint32) {
	if r, ok := n.counterpart(left); ok && r.Kind != wire.Made && left.Op != wire.GroupWait {
		if other := n.goroutine(r.Goroutine).left; other != nil && other.Flags&wire.Runnable == 0 && (other.Op != left.Op || other.Address != left.Address) {
			return []uint32{r.Goroutine}
		}
	}
	for _, lock := range n.holders(left) {
		ids = append(ids, lock.Goroutine)
	}
	if left.Op == wire.RLock {
		// A writer that waits keeps new readers out.
		for _, other := range n.of(wire.Left) {
			if other.Op == wire.Lock && other.Address == left.Address && !slices.Contains(ids, other.Goroutine) {
				return []uint32{other.Goroutine}
			}
		}
	}
	added, done := map[uint32]bool{}, map[uint32]bool{}
	for _, r := range n.records {
		switch {
		case left.Op != wire.GroupWait:
			return ids
		case r.Kind == wire.Stepped && r.Address == left.Address:
			added[r.Goroutine], done[r.Goroutine] = added[r.Goroutine] || r.Op == wire.GroupAdd, r.Op == wire.GroupDone
		case r.Kind == wire.Stepped && r.Op != wire.Go:
			added[r.Goroutine] = false
		case r.Kind == wire.Started && added[r.Other] && r.Goroutine != left.Goroutine:
			ids = append(ids, r.Goroutine)
		}
	}
	if ids = slices.DeleteFunc(ids, func(id uint32) bool { return done[id] }); len(ids) > 0 {
		return ids
	}
	// One that still waits is likely to owe a Done if another from the same go statement has made one.
	for _, other := range n.of(wire.Left) {
		for id, did := range done {
			if did && !done[other.Goroutine] && other.Goroutine != left.Goroutine && other.Value == n.goroutine(id).started.Value && other.Flags&wire.ByUser != 0 {
				return []uint32{other.Goroutine}
			}
		}
	}
	return nil
}

// maxChain is how many waits a headline follows.
const maxChain = 3

// standstillStory follows who waits for whom, from the goroutine most to blame.
func (n *narrator) standstillStory() string {
	verdict := "deadlocks"
	if n.Ending == wire.Spinning {
		verdict = "livelocks"
	}
	if len(n.blamed) == 0 {
		return verdict + " inside the standard library"
	}
	return n.chainStory(verdict, n.blamed[max(
		slices.IndexFunc(n.blamed, func(r wire.Record) bool { return r.Flags&wire.Inside == 0 && n.blockers(r) != nil }),
		slices.IndexFunc(n.blamed, func(r wire.Record) bool { return r.Flags&wire.Inside == 0 }), 0)])
}

// chainStory tells of a wait, and of the waits behind it.
func (n *narrator) chainStory(verdict string, left wire.Record) string {
	story := n.waitStory(left)
	for blockers := n.blockers(left); len(blockers) > 0 && len(n.chain) < maxChain; blockers = n.blockers(left) {
		n.chain = append(n.chain, left.Goroutine)
		next := blockers[max(slices.IndexFunc(blockers, func(id uint32) bool { return n.goroutine(id).left != nil }), 0)]
		switch g := n.goroutine(next); {
		case next == left.Goroutine:
			return fmt.Sprintf("%s: %s, which it has held since %s", verdict, story, n.heldSince(left, next))
		case slices.Contains(n.chain, next):
			return fmt.Sprintf("%s in a cycle: %s, for %s", verdict, story, n.label(next))
		case g.left == nil && left.Op == wire.GroupWait:
			return fmt.Sprintf("%s: %s, for %s, which ended without Done", verdict, story, n.who(next))
		case g.left == nil:
			return fmt.Sprintf("%s: %s, which %s took at %s and never released", verdict, story, n.who(next), n.heldSince(left, next))
		default:
			left = *g.left
			story += ", for " + strings.Replace(n.waitStory(left), ") ", "), which ", 1)
		}
	}
	n.chain, n.unexplained = append(n.chain, left.Goroutine), &left
	return verdict + ": " + story
}

func (n *narrator) heldSince(left wire.Record, holder uint32) string {
	for _, lock := range n.holders(left) {
		if lock.Goroutine == holder {
			return n.own(n.taking(lock).Stack).short()
		}
	}
	return frame{}.short()
}

// taking returns the step that took a lock, which has the callers too, or else the lock.
func (n *narrator) taking(lock wire.Record) wire.Record {
	left := n.goroutine(lock.Goroutine).left
	for _, r := range slices.Backward(n.records) {
		if r.Kind != wire.Stepped || r.Goroutine != lock.Goroutine || r.Address != lock.Address || r.Stack[0] != lock.Stack[0] {
			continue
		}
		// The holder may be waiting to take it again.
		if left == nil || left.Other != r.Step {
			return r
		}
	}
	return lock
}

func (n *narrator) holdText(lock wire.Record) string {
	lock = n.taking(lock)
	text := n.fill("$", lock)
	if lock.Op == wire.RLock {
		text += " for reading"
	}
	taken := n.own(lock.Stack)
	return fmt.Sprintf("%s since %s in %s", text, taken.short(), n.declared(taken))
}

func (n *narrator) isAboutWaiting() bool { return len(n.blamed) > 0 && n.blamed[0].Kind == wire.Left }

// describe lists the cast, with where each one stands at the end.
func (n *narrator) describe(t *result.Trace) {
	const maxFrames = 3
	for _, id := range n.numbered() {
		g := n.goroutine(id)
		described := result.Goroutine{Function: n.function(id)}
		if origin := n.at(wire.Site(g.started.Value)); origin.name() != "TestMain" && !origin.inDependency() || g.started.Flags&wire.Tester == 0 {
			described.Started = n.position(t, origin)
		}
		last := g.left
		if at := slices.IndexFunc(n.blamed, func(r wire.Record) bool { return r.Goroutine == id }); at >= 0 {
			last = &n.blamed[at]
		}
		if last != nil {
			for _, f := range n.stack(last.Stack) {
				if len(described.Stack) < maxFrames {
					described.Stack = append(described.Stack, result.Frame{Function: n.declared(f), Position: n.position(t, f)})
				}
			}
		}
		for _, lock := range n.of(wire.Holds) {
			if lock.Goroutine == id && n.kind != result.DataRace && len(described.Holds) < maxFrames {
				described.Holds = append(described.Holds, n.holdText(lock))
			}
		}
		if described.Ended = g.ended && n.isAboutWaiting(); last != nil && last.Kind == wire.Left {
			described.Waits = n.state(*last)
			for _, blocker := range n.blockers(*last) {
				if slices.Contains(n.cast, blocker) {
					described.For = append(described.For, n.number(blocker))
				}
			}
		}
		t.Threads, t.Goroutines = append(t.Threads, n.label(id)), append(t.Goroutines, described)
	}
}
