package workload

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/rng"
)

// Shape is the size of a program to draw.
type Shape struct {
	Threads, Ops, Keys int
	// Prefill is the most calls that fill the object beforehand.
	Prefill int
	// Ragged lets a thread have fewer than Ops calls.
	Ragged bool
	// Focused lets a thread keep to one operation, or to one key.
	Focused bool
	// Specialised makes every thread keep to one operation.
	Specialised bool
	// Writing favours the operations that put something in or take it out.
	Writing bool
}

// Shape returns the full size that the settings ask for.
func (s *Subject) Shape(settings config.Settings) Shape {
	shape := Shape{Threads: settings.Threads, Ops: settings.Ops, Keys: settings.Keys, Prefill: s.Workload.Prefill}
	setDefault(&shape.Threads, s.Workload.Threads)
	setDefault(&shape.Ops, s.Workload.Ops)
	setDefault(&shape.Keys, s.Workload.Keys)
	if settings.Prefill != nil {
		shape.Prefill = *settings.Prefill
	}
	if s.Workload.SingleUse {
		shape.Ops, shape.Prefill = 1, min(shape.Prefill, 1)
	}
	shape.Threads = min(shape.Threads, s.MaxThreads())
	return shape
}

// MaxThreads returns the most threads that the roles allow.
func (s *Subject) MaxThreads() int {
	total := 0
	for _, role := range s.Roles {
		if role.Max == 0 {
			return config.MaxThreads
		}
		total += role.Max
	}
	return min(total, config.MaxThreads)
}

// RoleOf returns the role of a thread, counted from 1.
func (s *Subject) RoleOf(thread int) *Role {
	if len(s.Roles) == 1 {
		return &s.Roles[0]
	}
	for round := 0; ; round++ {
		for i := range s.Roles {
			if role := &s.Roles[i]; role.Max == 0 || round < role.Max {
				if thread--; thread == 0 {
					return role
				}
			}
		}
	}
}

// OneRole reports whether a single thread may make all the calls.
func (s *Subject) OneRole(calls []Call) bool {
	return (!s.Workload.SingleUse || len(calls) <= 1) && slices.ContainsFunc(s.Roles, func(role Role) bool {
		return !slices.ContainsFunc(calls, func(c Call) bool { return !slices.Contains(role.Ops, c.Op) })
	})
}

// Draw fills p with a random program, reusing its memory.
func (s *Subject) Draw(p *Program, shape Shape, start Start, random *rng.Source) {
	p.Calls = slices.Grow(p.Calls[:0], shape.Threads+1)[:shape.Threads+1]
	p.Keys, p.Victim = shape.Keys, 0
	d := drawer{subject: s, random: random, keys: shape.Keys, start: start, next: start.Next, writing: shape.Writing}
	p.Calls[0] = append(p.Calls[0][:0], start.Setup...)
	for _, calls := range [][]Call{start.Setup, start.Next} {
		for _, c := range calls {
			p.Keys, d.values = max(p.Keys, c.Key), max(d.values, c.Value)
		}
	}
	if start.Setup == nil && len(s.firsts) > 0 {
		p.Calls[0] = d.calls(p.Calls[0], random.Below(3), s.firsts, 0)
	}
	swarm, fills := s.swarm(random), s.fills
	if s.Model.IsItself() && random.Chance(0.33) {
		fills = s.preparers(swarm)
	}
	if start.Setup == nil && len(fills) > 0 {
		p.Calls[0] = d.calls(p.Calls[0], random.Below(shape.Prefill+1), fills, 0)
	}
	for thread := 1; thread <= shape.Threads; thread++ {
		ops, count, key := s.RoleOf(thread).Ops, shape.Ops, 0
		if s.Ordered || swarm != nil {
			ops = s.openers(ops, swarm)
		}
		if start.Next != nil && random.Chance(0.5) {
			// What is rare for one call is rarer still for two at once.
			d.next = start.Next
		}
		if shape.Ragged {
			count = 1 + random.Below(count)
		}
		if shape.Specialised || shape.Focused && random.Chance(0.25) {
			ops = ops[random.Below(len(ops)):][:1]
		}
		if shape.Focused && random.Chance(0.5) {
			key = d.key()
		}
		if p.Calls[thread] = d.calls(p.Calls[thread][:0], count, ops, key); s.Ordered {
			p.Calls[thread] = d.paired(p.Calls[thread], s.RoleOf(thread).Ops)
		}
	}
}

// swarmSize is the most operations in a program that keeps to a few.
const swarmSize = 4

// swarm picks the few operations that a program keeps to (Groce and others, "Swarm
// testing", 2012), or returns nil. Of dozens of methods, two would seldom meet otherwise.
func (s *Subject) swarm(random *rng.Source) (ops []int) {
	if !s.Model.IsItself() || random.Chance(0.25) {
		return nil
	}
	for range 1 + random.Below(swarmSize) {
		ops = append(ops, random.Below(len(s.Ops)))
	}
	if len(s.fills) > 0 && random.Chance(0.5) {
		ops = append(ops, rng.Pick(random, s.fills))
	}
	return ops
}

// preparers returns the operations with which thread 0 takes an object to some state,
// where no model says which do that. It releases what it acquires only at the end of its calls.
func (s *Subject) preparers(swarm []int) []int {
	var all []int
	for i, op := range s.Ops {
		if !op.Closes && !op.Once {
			all = append(all, i)
		}
	}
	return s.openers(all, swarm)
}

// openers returns those of a role's operations that need no other before them,
// and that are in the swarm if any is.
func (s *Subject) openers(ops, swarm []int) []int {
	ops = slices.DeleteFunc(slices.Clone(ops), func(op int) bool { return !s.opens(op) })
	if few := slices.DeleteFunc(slices.Clone(swarm), func(op int) bool { return !slices.Contains(ops, op) }); len(few) > 0 {
		return few
	}
	return ops
}

// paired puts a release after each call that acquires, at once or a call later,
// and keeps to about as many calls as there were.
func (d *drawer) paired(calls []Call, ops []int) (all []Call) {
	for i := 0; i < len(calls) && len(all) < len(calls); i++ {
		c := calls[i]
		all = append(all, c)
		releases := slices.DeleteFunc(d.subject.releasesOf(c.Op), func(op int) bool { return !slices.Contains(ops, op) })
		if len(releases) == 0 {
			continue
		}
		if i+1 < len(calls) && d.subject.Ops[calls[i+1].Op].Signature.Acquires == "" && d.random.Chance(0.5) {
			i++
			all = append(all, calls[i])
		}
		all = d.calls(all, 1, releases, c.Key)
	}
	return all
}

type drawer struct {
	subject *Subject
	random  *rng.Source
	keys    int
	writing bool
	// values counts the values handed out, so that each is unique.
	values int
	start  Start
	// next is what no thread has taken yet of start.Next.
	next []Call
}

func (d *drawer) calls(calls []Call, count int, ops []int, key int) []Call {
	for range count {
		c := Call{Op: rng.Pick(d.random, ops)}
		if s := &d.subject.Ops[c.Op].Signature; d.writing && !s.Fills && !s.Removes && !s.Value {
			c.Op = rng.Pick(d.random, ops)
		}
		if len(d.next) > 0 && slices.Contains(ops, d.next[0].Op) && d.random.Chance(0.6) {
			c, d.next = d.next[0], d.next[1:]
		}
		signature := &d.subject.Ops[c.Op].Signature
		if signature.Key && c.Key == 0 {
			if c.Key = key; key == 0 {
				c.Key = d.key()
			}
		}
		if signature.Value {
			d.values++
			c.Value = d.values
		}
		calls = append(calls, c)
	}
	return calls
}

func (d *drawer) key() int {
	if next := d.start.Next; next == nil || next[0].Key == 0 {
		return 1 + d.random.Below(d.keys)
	}
	if d.random.Chance(0.25) {
		return d.start.Setup[0].Key
	}
	return rng.Pick(d.random, d.start.Next).Key
}
