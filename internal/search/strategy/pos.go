package strategy

import "github.com/chaos/chaos/internal/engine/sched"

// pos is partial order sampling (Yuan, Yang and Gu, 2018): every pending step has
// a random priority, drawn again when a step that conflicts with it has run. As
// in the paper's relaxed form, two reads do not conflict.
type pos struct {
	seeded
	ranks priorities
	last  *sched.Thread
}

func (p *pos) Start(setup Setup) {
	p.seeded.Start(setup)
	p.ranks, p.last = p.ranks[:0], nil
}

func (p *pos) Pick(ready []*sched.Thread) *sched.Thread {
	if last := p.last; last != nil {
		p.ranks[last.ID] = rank(&p.dice)
		for _, t := range ready {
			reads := t.Kind == sched.Load || t.Kind == sched.Read
			if t.ID < len(p.ranks) && t.Addr != nil && t.Addr == last.Touched && (last.Wrote || !reads) {
				p.ranks[t.ID] = rank(&p.dice)
			}
		}
	}
	p.last = p.ranks.highest(ready, &p.dice)
	return p.last
}
