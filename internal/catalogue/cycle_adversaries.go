package catalogue

import (
	"fmt"
	"slices"

	"github.com/chaos/chaos/subject"
)

// horizon is how many links an adversary looks along, so that its cost does not
// grow with a list that is fed forever.
const horizon = 64

func listAdversaries() []subject.Adversary[*chase] {
	return []subject.Adversary[*chase]{
		{Name: "splice", Ready: (*chase).canSplice, Edit: (*chase).splice},
		{Name: "unlink", Ready: (*chase).canUnlink, Edit: (*chase).unlink},
		{Name: "append", Ready: (*chase).canAppend, Edit: (*chase).append},
		{Name: "recycle", Ready: (*chase).canRecycle, Edit: (*chase).recycle},
	}
}

// position returns the victim's pointers, or nils outside a walk. For a walk with
// no tortoise, both are the hare.
func (c *chase) position(v subject.Victim) (tortoise, hare *listNode) {
	if !c.truth().walks[v.Thread].underWay {
		return nil, nil
	}
	if tortoise, hare = c.walks[v.Thread].Position(); tortoise == nil {
		return hare, hare
	}
	return tortoise, hare
}

func (c *chase) relink(node, to *listNode) {
	node.Link().Store("edit", to)
	c.truth().edits.Add(1)
}

func pickNode(v subject.Victim, nodes []*listNode) *listNode { return nodes[v.Choose(len(nodes))] }

// spliceEnds returns the nodes whose links lie between tortoise and hare, and the
// nodes behind the tortoise. With nothing between them, the link is the hare's own.
func (c *chase) spliceEnds(v subject.Victim) (between, behind []*listNode) {
	t := c.truth()
	tortoise, hare := c.position(v)
	// The first splice comes before either pointer is on the list's own cycle.
	if hare == nil || !t.spliced && t.cyclic && max(tortoise.Value, hare.Value) >= t.loopStart {
		return nil, nil
	}
	if between = route(tortoise, hare, horizon); len(between) > 1 {
		between = between[:len(between)-1]
	} else if nodeAfter(hare) == nil {
		return nil, nil
	}
	if behind = route(c.head, tortoise, horizon); behind == nil {
		// The tortoise is far from the head or cut off from it, so the link goes to the tortoise itself.
		return between, []*listNode{tortoise}
	}
	return between, behind[:len(behind)-1]
}

func (c *chase) canSplice(v subject.Victim) bool {
	between, behind := c.spliceEnds(v)
	return len(between) > 0 && len(behind) > 0
}

// splice turns a link that is ahead of the tortoise back, which closes a cycle
// around the tortoise while the hare runs on.
func (c *chase) splice(v subject.Victim) string {
	between, behind := c.spliceEnds(v)
	from, to := pickNode(v, between), pickNode(v, behind)
	was := nodeAfter(from)
	c.relink(from, to)
	c.truth().cyclic, c.truth().spliced = true, true
	return fmt.Sprintf("turns %s.next from %s back to %s", nameOf(from), nameOf(was), nameOf(to))
}

// removable reports whether the node after this one can be taken out and leave
// the list its end or its cycle.
func removable(before *listNode) bool {
	node := nodeAfter(before)
	return node != nil && nodeAfter(node) != nil && nodeAfter(node) != node
}

// unlinkable returns the nodes from tortoise to hare whose successor is removable.
func (c *chase) unlinkable(v subject.Victim) []*listNode {
	tortoise, hare := c.position(v)
	return slices.DeleteFunc(route(tortoise, hare, horizon), func(before *listNode) bool { return !removable(before) })
}

func (c *chase) canUnlink(v subject.Victim) bool { return len(c.unlinkable(v)) > 0 }

// unlink removes a node as a concurrent list would: the node keeps its own link,
// so a pointer that is on it finds its way on.
func (c *chase) unlink(v subject.Victim) string {
	before := pickNode(v, c.unlinkable(v))
	removed := nodeAfter(before)
	c.relink(before, nodeAfter(removed))
	return fmt.Sprintf("removes %s, so %s.next is %s", nameOf(removed), nameOf(before), nameOf(nodeAfter(before)))
}

func (c *chase) canAppend(subject.Victim) bool { return c.truth().tail.Load() != nil }

func (c *chase) append(subject.Victim) string {
	t := c.truth()
	t.grow()
	return "adds " + nameOf(t.tail.Load()) + " at the end"
}

// recyclable returns a node for recycle to take, or nil, and the node before it,
// or nil for the head.
//
// A reckless adversary takes the head, even from under a pointer. A careful one
// keeps a walk going forever: it takes only nodes that the hare has passed, and
// leaves one between the two, so that the tortoise cannot land on the hare.
func (c *chase) recyclable(v subject.Victim) (before, node *listNode) {
	t := c.truth()
	tortoise, hare := c.position(v)
	switch {
	case t.tail.Load() == nil || nodeAfter(c.head) == nil:
		return nil, nil
	case t.reckless || c.head != tortoise && c.head != hare && nodeAfter(c.head) != hare:
		return nil, c.head
	case tortoise != hare && removable(tortoise) && nodeAfter(tortoise) != hare && nodeAfter(nodeAfter(tortoise)) != hare:
		return tortoise, nodeAfter(tortoise)
	}
	return nil, nil
}

func (c *chase) canRecycle(v subject.Victim) bool {
	_, node := c.recyclable(v)
	return node != nil
}

// recycle moves a node to the end, which feeds the tail with no new memory.
func (c *chase) recycle(v subject.Victim) string {
	t := c.truth()
	before, node := c.recyclable(v)
	if before == nil {
		c.head = nodeAfter(node)
	} else {
		c.relink(before, nodeAfter(node))
	}
	c.relink(node, nil)
	c.relink(t.tail.Swap(node), node)
	if !t.recycled {
		t.recycled, t.reckless = true, v.Choose(2) == 1
	}
	return "moves " + nameOf(node) + " to the end"
}
