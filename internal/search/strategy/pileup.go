package strategy

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// pileup picks one failpoint and stops every thread that reaches it, for as long
// as any other can go on. A lost wake-up needs that: several threads have each
// checked, and none has yet acted, while the rest do all their work.
type pileup struct {
	seeded
	barrier *sched.Site
	current *sched.Thread
	// odds is the chance that a failpoint becomes the barrier when there is none.
	odds float64
	free []*sched.Thread
}

func (p *pileup) Start(setup Setup) {
	p.seeded.Start(setup)
	p.barrier, p.current, p.odds = nil, nil, 0.5/float64(int(1)<<p.dice.Below(4))
}

func (p *pileup) Pick(ready []*sched.Thread) *sched.Thread {
	t := p.current
	if t != nil && !t.Returned && slices.Contains(ready, t) {
		if p.barrier == nil && t.Steps > 0 && p.dice.Chance(p.odds) {
			p.barrier = t.Site
		}
		if p.mayGo(t) {
			return t
		}
	}
	p.free = p.free[:0]
	for _, t := range ready {
		if p.mayGo(t) {
			p.free = append(p.free, t)
		}
	}
	if len(p.free) == 0 {
		p.barrier, p.free = nil, append(p.free, ready...)
	}
	p.current = rng.Pick(&p.dice, p.free)
	return p.current
}

func (p *pileup) mayGo(t *sched.Thread) bool {
	return (t.Site != p.barrier || t.Steps == 0) && !t.Looping(rivalLaps)
}
