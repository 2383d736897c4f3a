package cycle_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/algos/cycle"
)

type node = cycle.Node[int]

// list returns lead nodes followed by a cycle of loop nodes.
func list(lead, loop int) []*node {
	nodes := make([]*node, lead+loop)
	for i := range nodes {
		if nodes[i] = (&node{Value: i}); i > 0 {
			link(nodes[i-1], nodes[i])
		}
	}
	if loop > 0 {
		link(nodes[len(nodes)-1], nodes[lead])
	}
	return nodes
}

func link(from, to *node) { from.Link().Store("test", to) }

func detectors() map[string]cycle.Detector[int] {
	rare := cycle.Jumps{First: 16, Growth: 3}
	return map[string]cycle.Detector[int]{
		"floyd": new(cycle.Floyd[int]), "snapshot": new(cycle.Snapshot[int]),
		"teleport": new(cycle.Teleport[int]), "teleport, rare jumps": &cycle.Teleport[int]{Jumps: rare},
		"brent": new(cycle.Brent[int]), "brent, rare jumps": &cycle.Brent[int]{Jumps: rare},
	}
}

func TestListsThatKeepStill(t *testing.T) {
	for name, d := range detectors() {
		for lead := range 12 {
			for loop := max(1-lead, 0); loop < 12; loop++ {
				nodes := list(lead, loop)
				var visited []*node
				witness, cyclic := d.Walk(nodes[0], func(n *node) { visited = append(visited, n) })
				require.Equal(t, loop > 0, cyclic, "%s on %d+%d", name, lead, loop)
				require.GreaterOrEqual(t, witness.Value, min(lead, len(nodes)-1), "%s on %d+%d", name, lead, loop)
				require.True(t, slices.Equal(nodes, visited[:len(nodes)]), "%s on %d+%d", name, lead, loop)
			}
		}
	}
}

func TestTheEmptyList(t *testing.T) {
	for name, d := range detectors() {
		witness, cyclic := d.Walk(nil, func(*node) { t.Error(name, "visited a node") })
		assert.Nil(t, witness, name)
		assert.False(t, cyclic, name)
	}
}

func TestATortoiseThatRunsOffTheEndLosesNoVisit(t *testing.T) {
	for _, d := range []cycle.Detector[int]{new(cycle.Floyd[int]), &cycle.Teleport[int]{Jumps: cycle.Jumps{First: 64}}} {
		nodes := list(10, 0)
		witness, cyclic := d.Walk(nodes[0], func(n *node) {
			if tortoise, _ := d.Position(); n.Value == 4 {
				link(tortoise, nil)
			}
		})
		assert.False(t, cyclic)
		assert.Same(t, nodes[9], witness)
	}
}

func TestWalksEndWhileAnotherGoroutineSplices(t *testing.T) {
	for _, d := range []cycle.Detector[int]{new(cycle.Teleport[int]), new(cycle.Brent[int]), new(cycle.Snapshot[int])} {
		for range 50 {
			nodes := list(2000, 5)
			var splicer sync.WaitGroup
			splicer.Go(func() {
				for i := 100; i < 2000; i += 100 {
					link(nodes[i], nodes[i-90])
				}
			})
			_, cyclic := d.Walk(nodes[0], func(*node) {})
			splicer.Wait()
			require.True(t, cyclic)
		}
	}
}
