package catalogue

import (
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/algos/cycle"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// soloIterations leads a walk on for prior iterations, drops both pointers into a
// random graph of size nodes, and counts the iterations from there, up to limit+1.
func soloIterations(d detector, random *rand.Rand, prior, size, limit int) (iterations int) {
	iterations = -prior
	d.Walk(new(listNode), func(hare *listNode) {
		switch iterations++; {
		case iterations <= 0:
			hare.Link().Init(new(listNode))
		case iterations == 1:
			tortoise, _ := d.Position()
			nodes := []*listNode{hare, tortoise, nil}
			for len(nodes) <= size {
				nodes = append(nodes, new(listNode))
			}
			for _, node := range nodes {
				if node != nil {
					node.Link().Init(nodes[random.IntN(len(nodes))])
				}
			}
		case iterations > limit:
			hare.Link().Init(nil)
		}
	})
	return iterations
}

func TestSoloBoundsHoldFromAnyStateAndAreClose(t *testing.T) {
	for name, c := range map[string]struct {
		bound walkBound
		fresh func(cycle.Jumps) detector
	}{
		"teleport": {teleportBound, func(j cycle.Jumps) detector { return &cycle.Teleport[int]{Jumps: j} }},
		"brent":    {brentBound, func(j cycle.Jumps) detector { return &cycle.Brent[int]{Jumps: j} }},
	} {
		random, closest := rand.New(rand.NewPCG(1, 2)), 0.0
		for range 20_000 {
			jumps := cycle.Jumps{First: 1 + random.IntN(1+random.IntN(20)), Growth: 2 + random.IntN(3)}
			if random.IntN(2) == 0 {
				jumps.Percent = 101 + random.IntN(99)
			}
			prior, size := random.IntN(70), 2+random.IntN(12)
			limit, _ := c.bound(size, prior, jumps)
			taken := soloIterations(c.fresh(jumps), random, prior, size, limit)
			require.LessOrEqual(t, taken, limit, "%s: %d nodes, %d iterations before, %+v", name, size, prior, jumps)
			closest = max(closest, float64(taken)/float64(limit))
		}
		assert.Greater(t, closest, 0.9, name)
	}
}

func TestASoloRunCanCostAsMuchAsAllThatCameBefore(t *testing.T) {
	random, worst := rand.New(rand.NewPCG(1, 2)), 0
	for range 200 {
		worst = max(worst, soloIterations(new(cycle.Teleport[int]), random, 1024, 5, 4096))
	}
	assert.Greater(t, worst, 1024)
}

// scripted is a detector that lets something happen, then gives a set answer.
type scripted struct {
	cycle.Naive[int]
	meanwhile func()
	witness   *listNode
	cyclic    bool
}

func (s *scripted) Walk(*listNode, func(*listNode)) (*listNode, bool) {
	s.meanwhile()
	return s.witness, s.cyclic
}

func TestVerifyJudgesAnswersByTheList(t *testing.T) {
	victim := subject.Victim{Choose: func(int) int { return 0 }}
	still := func(*chase) {}
	appended := func(c *chase) { c.append(victim) }
	recycled := func(c *chase) { c.recycle(victim) }
	shortened := func(c *chase) { c.relink(c.head, nodeAfter(nodeAfter(c.head))) }
	for name, c := range map[string]struct {
		loop           int
		before, during func(*chase)
		witness        int
		cyclic         bool
		problem        string
	}{
		"the end":                         {0, still, still, 2, false, ""},
		"an end in the middle":            {0, still, still, 1, false, "never nil"},
		"an end that has just moved":      {0, still, appended, 2, false, ""},
		"an end that moved before":        {0, appended, still, 2, false, "never nil"},
		"an end on a cycle":               {2, still, still, 4, false, "never nil"},
		"the cycle":                       {2, still, still, 3, true, ""},
		"a witness before the cycle":      {2, still, still, 2, true, "not on the cycle"},
		"the same, after an earlier edit": {2, shortened, still, 2, true, "not on the cycle"},
		"the same, during an edit":        {2, still, shortened, 2, true, ""},
		"a cycle in a list that ends":     {0, still, shortened, 2, true, "never had one"},
		"any answer after recycling":      {0, still, recycled, 1, true, ""},
	} {
		t.Run(name, func(t *testing.T) {
			list := newList(3, c.loop)
			witness := list.head
			for range c.witness {
				witness = nodeAfter(witness)
			}
			list.truth().walks = make([]walkTruth, 1)
			list.walks = []detector{&scripted{meanwhile: func() { c.during(list) }, witness: witness, cyclic: c.cyclic}}
			c.before(list)

			err := list.verify(subject.Call{}, list.walk(subject.Call{}))
			if c.problem == "" {
				assert.NoError(t, err)
			} else {
				assert.ErrorContains(t, err, c.problem)
			}
		})
	}
}

func TestBoundFollowsTheOptions(t *testing.T) {
	steps := func(interval int) int {
		return walkBound(brentBound).steps(oracle.Load{Size: 5, Options: map[string]int{firstInterval: interval, growth: 2}})
	}
	assert.Equal(t, 16, steps(1))
	assert.Equal(t, 518, steps(512))
}

func TestListOptionsThatMakeNoSenseAreRefused(t *testing.T) {
	teleport, _ := Find("cycle/teleport")
	require.NoError(t, checkListOptions(teleport.Options))
	for problem, given := range map[string]map[string]int{
		"growth is 1, and must be from 2 to 16":     {growth: 1},
		"growth-percent is 100":                     {growthPercent: 100},
		"max-loop is -1":                            {maxLoop: -1},
		"min-lead is 20, which is above max-lead, ": {minLead: 20},
		"a list needs a node":                       {minLead: 0},
	} {
		options := maps.Clone(teleport.Options)
		maps.Copy(options, given)
		assert.ErrorContains(t, checkListOptions(options), problem)
	}
}
