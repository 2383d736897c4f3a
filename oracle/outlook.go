package oracle

import (
	"cmp"
	"slices"

	"github.com/chaos/chaos/internal/engine/rng"
)

// maxOpenCalls is the most pending calls whose orders an Outlook works out.
const maxOpenCalls = 5

// Outlook tells apart histories that are still under way. Where it gives two of them one
// number, they hold the same calls and answers, and whatever follows is legal after both or
// after neither. It is for use by one goroutine.
type Outlook struct {
	rules   *rules
	machine machine
	// known interns the prospects by their hash, and start is that of the empty history.
	known map[uint64]*prospect
	start *prospect

	events []timedEvent
	byKey  []keyedProspect
}

// prospect is every way in which the model may stand after a history.
type prospect struct {
	hash uint64
	open []event
	ways []way
	next []transition
}

// way is a state of the model, and the open calls that have taken effect on the way there.
type way struct {
	now    snapshot
	placed []placement
}

type placement struct {
	thread int
	before snapshot
}

// event is the start of a call or, with its result, the end.
type event struct {
	thread, op    int
	args          Args
	result        Result
	ends, excused bool
}

type (
	timedEvent struct{ at, record int }
	transition struct {
		event
		to *prospect
	}
	keyedProspect struct {
		key int
		*prospect
	}
)

// NewOutlook returns an outlook on the model's histories.
func (m *Model) NewOutlook() *Outlook {
	o := &Outlook{rules: &m.rules, known: map[uint64]*prospect{}}
	// Only these machines take a call the same way whether or not its result is known.
	switch machine := m.rules.newMachine().(type) {
	case *variable:
		if !m.itself {
			o.machine = machine
		}
	case *sequence:
		if !machine.bag {
			o.machine = machine
		}
	}
	if o.machine != nil {
		o.machine.reset(0)
		o.start = o.intern(nil, []way{{now: o.machine.save()}})
	}
	return o
}

// Of returns the number of a history.
func (o *Outlook) Of(history []Record) uint64 {
	sum, followed := o.follow(history)
	if !followed {
		sum = precedence(history)
	}
	for i := range history {
		sum += rng.Mix(identity(history, i), answerOf(&history[i]))
	}
	return sum
}

// identity stands for a record's thread, and its place among that thread's.
func identity(history []Record, i int) uint64 {
	id := uint64(history[i].Thread) << 32
	for j := range i {
		if history[j].Thread == history[i].Thread {
			id++
		}
	}
	return id
}

func answerOf(r *Record) (h uint64) {
	for _, flag := range [...]bool{r.Pending, r.Excused, r.Result.ok, r.Result.hasOK, r.Result.hasValue} {
		if h <<= 1; flag {
			h++
		}
	}
	return h + uint64(r.Result.flags)<<8 + uint64(r.Result.value)<<16
}

// precedence hashes which calls ended before which began. That is all that any model can ask.
func precedence(history []Record) (sum uint64) {
	ids := make([]uint64, len(history))
	for later := range history {
		ids[later] = identity(history, later)
		for i := range later {
			if !history[i].Pending && history[i].End < history[later].Start {
				sum += rng.Mix(^ids[i], ids[later])
			}
		}
	}
	return sum
}

// follow hashes the prospect of each key, if the model and the history allow that.
func (o *Outlook) follow(history []Record) (sum uint64, ok bool) {
	if o.machine == nil {
		return 0, false
	}
	o.events, o.byKey = o.events[:0], o.byKey[:0]
	for i := range history {
		if o.events = append(o.events, timedEvent{history[i].Start, i}); !history[i].Pending {
			o.events = append(o.events, timedEvent{history[i].End, i})
		}
	}
	slices.SortFunc(o.events, func(a, b timedEvent) int { return a.at - b.at })
	for _, timed := range o.events {
		r := &history[timed.record]
		e, key := event{thread: r.Thread, op: r.Op, args: r.Args}, 0
		if timed.at != r.Start {
			e.result, e.ends, e.excused = r.Result, true, r.Excused
		}
		if o.rules.keyed {
			key = r.Args.Key
		}
		i := slices.IndexFunc(o.byKey, func(p keyedProspect) bool { return p.key == key })
		if i < 0 {
			i, o.byKey = len(o.byKey), append(o.byKey, keyedProspect{key, o.start})
		}
		if o.rules.keyed && !o.rules.ops[r.Op].Key || !e.ends && len(o.byKey[i].open) == maxOpenCalls {
			return 0, false
		}
		o.byKey[i].prospect = o.after(o.byKey[i].prospect, e, len(history))
	}
	for _, p := range o.byKey {
		sum += rng.Mix(uint64(p.key), p.hash)
	}
	return sum, true
}

func (o *Outlook) after(p *prospect, e event, calls int) *prospect {
	for i := range p.next {
		if p.next[i].event == e {
			return p.next[i].to
		}
	}
	o.machine.reset(calls)
	var to *prospect
	if e.ends {
		to = o.end(p, e)
	} else {
		to = o.begin(p, e)
	}
	p.next = append(p.next, transition{e, to})
	return to
}

// begin adds the ways in which the new call, and after it any other that is open, takes effect.
func (o *Outlook) begin(p *prospect, e event) *prospect {
	open, ways, seen := append(slices.Clone(p.open), e), slices.Clone(p.ways), map[uint64]bool{}
	for _, w := range ways {
		seen[w.hash()] = true
	}
	for i := 0; i < len(ways); i++ {
		for _, c := range open {
			w := ways[i]
			if w.find(c.thread) >= 0 {
				continue
			}
			if after, ok := o.apply(w.now, c); ok {
				if w = (way{after, append(slices.Clone(w.placed), placement{c.thread, w.now})}); !seen[w.hash()] {
					ways, seen[w.hash()] = append(ways, w), true
				}
			}
		}
	}
	return o.intern(open, ways)
}

// end keeps the ways in which the call has given its result.
func (o *Outlook) end(p *prospect, e event) *prospect {
	var ways []way
	for _, w := range p.ways {
		switch i := w.find(e.thread); {
		case e.excused && i < 0:
			ways = append(ways, w)
		case !e.excused && i >= 0:
			if _, ok := o.apply(w.placed[i].before, e); ok {
				ways = append(ways, way{w.now, slices.Delete(slices.Clone(w.placed), i, i+1)})
			}
		}
	}
	return o.intern(slices.DeleteFunc(slices.Clone(p.open), func(c event) bool { return c.thread == e.thread }), ways)
}

func (o *Outlook) apply(before snapshot, e event) (after snapshot, ok bool) {
	var c call
	c.set(&o.rules.ops[e.op], &Record{Thread: e.thread, Args: e.args, Result: e.result, Pending: !e.ends}, 0)
	o.machine.load(before)
	if o.machine.apply(&c) == refused {
		return after, false
	}
	return o.machine.save(), true
}

func (o *Outlook) intern(open []event, ways []way) *prospect {
	slices.SortFunc(ways, func(a, b way) int { return cmp.Compare(a.hash(), b.hash()) })
	p := &prospect{open: open, ways: slices.CompactFunc(ways, func(a, b way) bool { return a.hash() == b.hash() })}
	for _, w := range p.ways {
		p.hash += w.hash()
	}
	for _, c := range open {
		p.hash += rng.Mix(rng.Mix(uint64(c.thread), uint64(c.op)), rng.Mix(uint64(c.args.Key), uint64(c.args.Value)))
	}
	if o.known[p.hash] == nil {
		o.known[p.hash] = p
	}
	return o.known[p.hash]
}

func (w way) find(thread int) int {
	return slices.IndexFunc(w.placed, func(p placement) bool { return p.thread == thread })
}

func (w way) hash() uint64 {
	h := (&position{snapshot: w.now}).hash()
	for _, p := range w.placed {
		h += rng.Mix(uint64(p.thread), (&position{snapshot: p.before}).hash())
	}
	return rng.Mix(h, 0)
}
