package testsearch

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// wakerStory says who should have ended a wait on a channel, a condition or a group, or returns "". If
// no other schedule shows that, the best guess is whoever was last on its other side, or else whoever made it.
func (n *narrator) wakerStory(left wire.Record) string {
	switch story := n.meantWaker(left); {
	case story == "":
		return n.missingWaker(left)
	case n.fullness(left) != "":
		return fmt.Sprintf("%s%s is made at %s, and %s", n.fill("$", left), n.fullness(left), n.at(n.made[left.Address].Stack[0]).short(), story)
	default:
		return story
	}
}

// awaitedObjects returns a record for each such object that a goroutine waits on.
func (n *narrator) awaitedObjects(left wire.Record) []wire.Record {
	switch {
	case left.Op == wire.Select:
		return slices.DeleteFunc(n.of(wire.Awaits), func(r wire.Record) bool { return r.Goroutine != left.Goroutine })
	case left.Address != 0 && left.Flags&wire.Inside == 0 && slices.Contains([]wire.Op{wire.Send, wire.Receive, wire.CondWait, wire.GroupWait}, left.Op):
		return []wire.Record{left}
	}
	return nil
}

// counterpart returns the latest record in which another goroutine used or made what one waits on.
func (n *narrator) counterpart(left wire.Record) (found wire.Record, ok bool) {
	objects := n.awaitedObjects(left)
	if len(objects) == 0 {
		return found, false
	}
	for _, r := range slices.Backward(n.records) {
		opposite := r.Kind == wire.Stepped && r.Op != left.Op && r.Op != wire.Len && r.Op != wire.GroupDone || r.Kind == wire.Resulted && r.Value == 1
		if !opposite && r.Kind != wire.Made || r.Goroutine == left.Goroutine || r.Stack[0] == 0 ||
			!slices.ContainsFunc(objects, func(object wire.Record) bool { return object.Address == r.Address }) {
			continue
		}
		if opposite && r.Flags&wire.Inside == 0 {
			return r, true
		}
		if !ok && r.Kind == wire.Made && (r.Goroutine == wire.Nobody || n.madeAs(n.at(r.Stack[0])) != "") {
			found, ok = r, true
		}
	}
	return found, ok
}

// missingWaker says what has become of the counterpart of a wait, or returns "".
func (n *narrator) missingWaker(left wire.Record) string {
	r, ok := n.counterpart(left)
	switch where := n.at(r.Stack[0]).short(); {
	case !ok && left.Op != wire.Select && left.Op != wire.GroupWait && n.TraceFrom == 0 && n.awaitedObjects(left) != nil:
		return "no other goroutine got as far as using " + n.fill("$", left) + n.fullness(left) + n.heldUp(left)
	case !ok:
		return ""
	case r.Goroutine == wire.Nobody:
		return "nothing cancels the context made at " + where
	case left.Op == wire.Select:
		left.Address, left.Flags = r.Address, left.Flags|wire.Inside
	}
	verb := "last used"
	if r.Kind == wire.Made {
		verb = "made"
	} else if left.Op == wire.GroupWait {
		verb = "added to"
	}
	story := fmt.Sprintf("%s %s %s%s at %s", n.label(r.Goroutine), verb, n.fill("$", left), n.fullness(left), n.at(r.Stack[0]).short())
	if slices.Contains(n.chain, r.Goroutine) {
		return story
	}
	return story + ", and " + n.fate(r.Goroutine)
}

// heldUp names, after the headline's wait in a deadlock, the user's latest goroutine that waits too, and so may never have got there.
func (n *narrator) heldUp(left wire.Record) string {
	if n.apparent() != result.Deadlock || n.unexplained == nil || left.Goroutine != n.unexplained.Goroutine {
		return ""
	}
	others := slices.DeleteFunc(n.of(wire.Left), func(r wire.Record) bool {
		return r.Flags&(wire.ByUser|wire.Runnable|wire.Background) != wire.ByUser || slices.Contains(n.chain, r.Goroutine)
	})
	if len(others) == 0 {
		return ""
	}
	return ", and " + n.waitStory(slices.MaxFunc(others, func(a, b wire.Record) int { return cmp.Compare(a.Goroutine, b.Goroutine) }))
}

// otherWakers has a sentence for some of the waits that the headline has left out.
func (n *narrator) otherWakers() (sentences []string) {
	const most = 2
	for _, id := range slices.Clone(n.cast) {
		if left := n.goroutine(id).left; left != nil && !slices.Contains(n.chain, id) && len(sentences) < most {
			if story := n.missingWaker(*left); story != "" {
				sentences = append(sentences, strings.ToUpper(story[:1])+story[1:]+".")
			}
		}
	}
	return slices.Compact(sentences)
}

// fullness says why a channel cannot take a send, if the trace has seen it made.
func (n *narrator) fullness(left wire.Record) string {
	switch made, known := n.made[left.Address]; {
	case !known || left.Op != wire.Send:
		return ""
	case made.Value == 0:
		return " (unbuffered)"
	default:
		return fmt.Sprintf(" (full, at %d)", made.Value)
	}
}

func (n *narrator) fate(id uint32) string {
	if n.waker == wire.Nobody {
		n.waker = id
	}
	switch g := n.goroutine(id); {
	case g.left != nil:
		return "now " + n.state(*g.left) + " at " + n.at(g.left.Stack[0]).short()
	case g.latest != nil:
		return "ended after " + n.at(g.latest.Stack[0]).short()
	}
	return "has ended"
}
