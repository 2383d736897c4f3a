package catalogue

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/chaos/chaos/algos/cycle"
	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// chase is a list, and a detector for each thread that walks it.
type chase struct {
	head  *listNode
	walks []detector
	// truth is behind a function so that pictures leave it out.
	truth func() *listTruth
}

// listTruth is what the binding knows of the list without asking a detector.
//
// Nodes are numbered in the order of their making. At most one has a nil link, the
// tail, and until a node is recycled that is the newest. No edit but recycle
// removes the last cycle, and none but recycle and splice makes one.
type listTruth struct {
	// These three are atomic for mapped functions that append on real goroutines.
	tail         atomic.Pointer[listNode]
	nodes, edits atomic.Int64

	cyclic, spliced, recycled bool
	// reckless says that recycle does not spare the victim's nodes.
	reckless   bool
	mapAppends bool
	// loopStart is the number of the first node of the list's own cycle.
	loopStart int
	walks     []walkTruth
}

// walkTruth describes a thread's latest walk.
type walkTruth struct {
	editsBefore, nodesBefore int
	underWay                 bool
	witness                  *listNode
	cyclic                   bool
}

func (t *listTruth) size() int { return int(t.nodes.Load()) }

// nodeAfter reads a link for an observer or an adversary, which take no steps.
func nodeAfter(node *listNode) *listNode { return node.Link().Load("inspect") }

func newChase(env subject.Env, fresh func(cycle.Jumps) detector) *chase {
	between := func(least, most string) int {
		return env.Options[least] + faults.Choose(env.Options[most]-env.Options[least]+1)
	}
	c := newList(between(minLead, maxLead), between(minLoop, maxLoop))
	t := c.truth()
	t.mapAppends, t.walks = env.Options[mapAppends] != 0, make([]walkTruth, env.Threads+1)
	for range t.walks {
		c.walks = append(c.walks, fresh(jumpsOf(env.Options)))
	}
	return c
}

// newList makes lead nodes followed by a cycle of loop nodes. There must be some node.
func newList(lead, loop int) *chase {
	nodes := make([]*listNode, lead+loop)
	for i := range nodes {
		if nodes[i] = (&listNode{Value: i}); i > 0 {
			nodes[i-1].Link().Init(nodes[i])
		}
	}
	t := &listTruth{cyclic: loop > 0, loopStart: lead}
	t.nodes.Store(int64(len(nodes)))
	if last := nodes[len(nodes)-1]; t.cyclic {
		last.Link().Init(nodes[lead])
	} else {
		t.tail.Store(last)
	}
	return &chase{head: nodes[0], truth: func() *listTruth { return t }}
}

// walk returns the witness's number, and whether it is said to be on a cycle.
func (c *chase) walk(call subject.Call) oracle.Result {
	t := c.truth()
	w := &t.walks[call.Thread]
	*w = walkTruth{editsBefore: int(t.edits.Load()), nodesBefore: t.size(), underWay: true}
	w.witness, w.cyclic = c.walks[call.Thread].Walk(c.head, func(*listNode) {
		if t.mapAppends {
			t.grow()
		}
	})
	if w.underWay = false; w.witness == nil {
		return oracle.OK(w.cyclic)
	}
	return oracle.Pair(w.witness.Value, w.cyclic)
}

// grow appends a node, if the list has an end and nobody else appends first. It is
// one step for a mapped function.
func (t *listTruth) grow() {
	tail := t.tail.Load()
	if added := (&listNode{Value: t.size()}); tail != nil && tail.Link().CompareAndSwap("append", nil, added) {
		t.nodes.Add(1)
		t.edits.Add(1)
		t.tail.Store(added)
	}
}

func (c *chase) verify(call subject.Call, _ oracle.Result) error {
	t := c.truth()
	switch w := t.walks[call.Thread]; {
	case t.recycled:
		// A walk can come back to a node that has been moved, with no cycle ever.
		return nil
	case w.witness == nil:
		return errors.New("the walk named no node")
	case !w.cyclic && (t.tail.Load() == nil || w.witness.Value < w.nodesBefore-1):
		return fmt.Errorf("it reports an end at %s, whose link was never nil during the walk", nameOf(w.witness))
	case w.cyclic && !t.cyclic:
		return fmt.Errorf("it reports a cycle at %s, but the list never had one", nameOf(w.witness))
	case w.cyclic && w.editsBefore == int(t.edits.Load()) && route(nodeAfter(w.witness), w.witness, t.size()) == nil:
		return fmt.Errorf("it reports a cycle at %s, which is not on the cycle", nameOf(w.witness))
	}
	return nil
}

// route returns the nodes from one to another, both included, or nil if that takes
// more than limit links.
func route(from, to *listNode, limit int) []*listNode {
	var nodes []*listNode
	for node := from; node != nil && len(nodes) <= limit; node = nodeAfter(node) {
		if nodes = append(nodes, node); node == to {
			return nodes
		}
	}
	return nil
}

// nameOf agrees with traces, which number a list's nodes along its links.
func nameOf(node *listNode) string { return fmt.Sprintf("n%d", node.Value) }
