package catalogue

import (
	"cmp"
	"fmt"
	"maps"

	"github.com/chaos/chaos/algos/cycle"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// The options of the cycle subjects. Each schedule draws a list of lead nodes
// that runs into a cycle of loop nodes, or ends if there are none of those.
const (
	minLead, maxLead = "min-lead", "max-lead"
	minLoop, maxLoop = "min-loop", "max-loop"
	// mapAppends, if 1, makes the mapped function append a node at each visit.
	mapAppends = "map-appends"
	// These three are cycle.Jumps.
	firstInterval, growth, growthPercent = "interval", "growth", "growth-percent"
)

type (
	listNode = cycle.Node[int]
	detector = cycle.Detector[int]
)

func cycles() []Entry {
	return []Entry{
		broken(cycleSpec("naive", "follows links to the end", nil, oneLap,
			func(cycle.Jumps) detector { return new(cycle.Naive[int]) })),
		broken(cycleSpec("floyd", "the hare moves at every iteration, the tortoise at every other", nil, floydBound,
			func(cycle.Jumps) detector { return new(cycle.Floyd[int]) })),
		sound(cycleSpec("teleport", "as floyd, but the tortoise jumps behind the hare at growing intervals",
			jumpOptions(), teleportBound, func(j cycle.Jumps) detector { return &cycle.Teleport[int]{Jumps: j} })),
		sound(cycleSpec("brent", "the tortoise rests, and jumps to the hare at growing intervals",
			jumpOptions(), brentBound, func(j cycle.Jumps) detector { return &cycle.Brent[int]{Jumps: j} })),
		sound(cycleSpec("snapshot", "copies the list, then maps over the copy", nil, oneLap,
			func(cycle.Jumps) detector { return new(cycle.Snapshot[int]) })),
	}
}

func jumpOptions() map[string]int {
	return map[string]int{firstInterval: 1, growth: 2, growthPercent: 0}
}

func jumpsOf(options map[string]int) cycle.Jumps {
	return cycle.Jumps{First: options[firstInterval], Growth: options[growth], Percent: options[growthPercent]}
}

func checkListOptions(options map[string]int) error {
	const mostNodes, mostGrowth = 100_000, 16
	for _, limit := range []struct {
		option      string
		least, most int
	}{
		{minLead, 0, mostNodes}, {maxLead, 0, mostNodes}, {minLoop, 0, mostNodes}, {maxLoop, 0, mostNodes},
		{mapAppends, 0, 1}, {firstInterval, 1, mostNodes}, {growth, 2, mostGrowth},
	} {
		if value, set := options[limit.option]; set && (value < limit.least || value > limit.most) {
			return fmt.Errorf("%s is %d, and must be from %d to %d", limit.option, value, limit.least, limit.most)
		}
	}
	if percent := options[growthPercent]; percent != 0 && (percent <= 100 || percent > 100*mostGrowth) {
		return fmt.Errorf("%s is %d, and must be 0 or from 101 to %d", growthPercent, percent, 100*mostGrowth)
	}
	for _, pair := range [][2]string{{minLead, maxLead}, {minLoop, maxLoop}} {
		if least, most := options[pair[0]], options[pair[1]]; least > most {
			return fmt.Errorf("%s is %d, which is above %s, %d", pair[0], least, pair[1], most)
		}
	}
	if options[minLead]+options[minLoop] == 0 {
		return fmt.Errorf("%s and %s are both 0, and a list needs a node", minLead, minLoop)
	}
	return nil
}

// A walkBound limits a walk that is left alone. The hare moves once in each
// iteration. The derivations are in docs/algorithms.md.
type walkBound func(nodes, prior int, j cycle.Jumps) (iterations, tortoiseMoves int)

func oneLap(nodes, _ int, _ cycle.Jumps) (iterations, tortoiseMoves int) { return nodes + 1, 0 }

// floydBound holds whenever the walk ends at all. The tortoise may need 2n
// iterations to run off the end, and the hare 2n more to lap it.
func floydBound(nodes, _ int, _ cycle.Jumps) (iterations, tortoiseMoves int) {
	return 4*nodes + 2, 2*nodes + 1
}

func teleportBound(nodes, prior int, j cycle.Jumps) (iterations, tortoiseMoves int) {
	iterations = lastJump(j, prior, 1, 2*nodes) + 2*nodes
	return iterations, iterations/2 + 1
}

func brentBound(nodes, prior int, j cycle.Jumps) (iterations, tortoiseMoves int) {
	return lastJump(j, prior, nodes, nodes) + nodes, 0
}

// lastJump limits the iterations, from prior on, until a jump that comes after more than
// lead of them and is followed by gap iterations with no other.
func lastJump(j cycle.Jumps, prior, lead, gap int) int {
	percent := cmp.Or(j.Percent, 100*j.Growth)
	grown := func(iteration int) int { return (iteration*percent + 99) / 100 }
	// A jump at J is followed by none for (g − 1)J iterations.
	gain := min(percent-100, 100)
	return max(j.First, grown((100*gap+gain-1)/gain), grown(prior+lead)-prior)
}

func (b walkBound) steps(l oracle.Load) int {
	iterations, tortoiseMoves := b(l.Size, l.Prior, jumpsOf(l.Options))
	const returning = 1
	return iterations*(1+l.Options[mapAppends]) + tortoiseMoves + returning
}

func cycleSpec(name, about string, more map[string]int, bound walkBound, fresh func(cycle.Jumps) detector) subject.Spec[*chase] {
	options := map[string]int{minLead: 1, maxLead: 12, minLoop: 0, maxLoop: 4, mapAppends: 0}
	maps.Copy(options, more)
	return subject.Spec[*chase]{
		Name: "cycle/" + name, About: about, Options: options, CheckOptions: checkListOptions,
		New:         func(env subject.Env) *chase { return newChase(env, fresh) },
		Ops:         []subject.Op[*chase]{{Name: "walk", Do: (*chase).walk, Verify: (*chase).verify}},
		Workload:    subject.Workload{Threads: 1, Ops: 1, Prefill: -1},
		Claim:       oracle.ObstructionFree,
		Bounds:      oracle.Bounds{ObstructionFree: bound.steps},
		Size:        func(c *chase) int { return c.truth().size() },
		Adversaries: listAdversaries(),
	}
}
