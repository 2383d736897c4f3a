package explore

import (
	"sort"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/search/strategy"
)

// A search learns as a greybox fuzzer does (Böhme, Pham and Roychoudhury, 2016): it counts
// how many schedules have shown each behaviour, and gives the programs behind the rarest ones
// further schedules. A behaviour is a switch of threads from one line to another.
//
// It learns only between rounds of fixed length, so no schedule depends on the number of workers.

const (
	// behaviours is the number of buckets that they are hashed into.
	behaviours = 1 << 12
	// Rounds double in length from the first to the longest.
	firstRound, longestRound = 64, 1024
	// revisitSteps is the most that revisits add to the mean length of a schedule.
	revisitSteps = 1000
)

// sighting is what is known of one behaviour.
type sighting struct {
	// count is the number of schedules that showed it, and latest the last of them.
	count, latest int32
	// origin is the schedule that first drew that one's program, and steps how long it ran.
	origin, steps int32
}

type sightings [behaviours]sighting

func (s *sightings) merge(later *sightings) {
	for i, seen := range later {
		if seen.count > 0 {
			seen.count += s[i].count
			s[i] = seen
		}
	}
}

// spotter is a strategy that notes the behaviours of another's schedule.
type spotter struct {
	strategy.Strategy
	spotted []uint16
}

func (s *spotter) Start(setup strategy.Setup) {
	s.spotted = s.spotted[:0]
	s.Strategy.Start(setup)
}

func (s *spotter) Pick(ready []*sched.Thread) *sched.Thread {
	t := s.Strategy.Pick(ready)
	// Only a thread that is left within its call can be surprised.
	if last := t.Run.Last; last != t && last.Steps > 0 && last.State == sched.Live && t.Site != nil && len(s.spotted) < behaviours {
		s.spotted = append(s.spotted, uint16((last.Site.Place*3+t.Site.Place)%behaviours))
	}
	return t
}

func (s *spotter) Steady() bool {
	steady, ok := s.Strategy.(strategy.Steady)
	return ok && steady.Steady()
}

func (s *spotter) report(to *sightings, index, origin, steps int) {
	for _, behaviour := range s.spotted {
		if seen := &to[behaviour]; seen.count == 0 || seen.latest != int32(index) {
			*seen = sighting{seen.count + 1, int32(index), int32(origin), int32(steps)}
		}
	}
}

// corpus lists programs to revisit, each with the sum of the weights up to it.
type corpus []revisit

type revisit struct {
	sighting
	upTo float64
}

func (s *sightings) corpus() (c corpus) {
	sum := 0.0
	for _, seen := range s {
		if seen.count > 0 {
			sum += 1 / float64(seen.count)
			c = append(c, revisit{seen, sum})
		}
	}
	return c
}

// origin returns the schedule whose program one is to have: an earlier one, or itself.
func (c corpus) origin(index int, share float64, dice rng.Source) int {
	if len(c) == 0 {
		return index
	}
	at := dice.Float() * c[len(c)-1].upTo
	picked := c[min(sort.Search(len(c), func(i int) bool { return c[i].upTo > at }), len(c)-1)]
	if !dice.Chance(min(share, revisitSteps/float64(picked.steps+1))) {
		return index
	}
	return int(picked.origin)
}

// roundEnd returns the end of the round that a schedule is in.
func roundEnd(index int) int {
	if index >= longestRound {
		return (index/longestRound + 1) * longestRound
	}
	end := firstRound
	for end <= index {
		end *= 2
	}
	return end
}
