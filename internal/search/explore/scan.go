package explore

import (
	"errors"
	"sync"
	"sync/atomic"

	"github.com/chaos/chaos/internal/engine/harness"
)

// chunkCalls is about how many calls a worker makes between two visits to the queue.
const chunkCalls = 8192

// scan shares the schedules of a campaign out among workers, in chunks, and adds
// the chunks up in order. Whatever ran beyond the first suspect is dropped.
type scan struct {
	*exploration
	campaign *campaign
	// limit is the index that no schedule needs to reach.
	limit atomic.Int64

	mu sync.Mutex
	// next is the first index not handed out, and merged the first not added up.
	next, merged int
	waiting      map[int]chunk
	suspect      *execution
}

type chunk struct {
	batch
	// seen is nil unless the campaign learns.
	seen    *sightings
	end     int
	suspect *execution
}

// scan runs a range of schedules, and returns the first that needs a closer look.
func (e *exploration) scan(m *campaign, from, until int) *execution {
	s := &scan{exploration: e, campaign: m, next: from, merged: from, waiting: map[int]chunk{}}
	s.limit.Store(int64(until))
	// Most bugs show in the first chunk, sooner than more workers could start.
	if from < firstRound {
		s.work(e.runner(0), from+min(s.chunkSize(), m.schedules/8+1))
	}
	if s.suspect != nil || s.merged == until {
		return s.suspect
	}
	e.onWorkers(e.workers(), func(r *runner) { s.work(r, until) })
	return s.suspect
}

// onWorkers runs work side by side, on no more than so many workers.
func (e *exploration) onWorkers(most int, work func(*runner)) {
	errs := make([]error, min(e.workers(), most))
	var workers sync.WaitGroup
	for worker := range errs {
		workers.Go(func() { errs[worker] = guard(func() { work(e.runner(1 + worker)) }) })
	}
	workers.Wait()
	if err := errors.Join(errs...); err != nil {
		panic(err)
	}
}

func (s *scan) work(r *runner, until int) {
	for {
		from, to := s.take(until)
		if from >= to {
			return
		}
		s.deliver(from, s.runChunk(r, from, to))
	}
}

func (s *scan) chunkSize() int { return max(chunkCalls/s.longestProgram(), 1) }

func (s *scan) take(until int) (from, to int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	from, until = s.next, min(until, int(s.limit.Load()))
	if s.ctx.Err() != nil {
		return from, from
	}
	// Chunks get smaller towards the end, so that the workers finish together.
	size := min(s.chunkSize(), max((until-from)/(2*s.workers()), 8))
	s.next = max(from, min(from+size, until))
	return from, s.next
}

func (s *scan) runChunk(r *runner, from, to int) chunk {
	c := chunk{end: from}
	known := r.needs
	if r.spotting = s.campaign.seen != nil; r.spotting {
		c.seen = new(sightings)
		defer func() { r.spotting = false }()
	}
	for ; c.end < to && c.suspect == nil && int64(c.end) < s.limit.Load() && s.ctx.Err() == nil; c.end++ {
		a := r.plan(s.campaign, c.end)
		out := r.execute(a, harness.Search)
		if s.campaign.passesOver(out) {
			out.Finding = harness.Finding{}
		}
		if c.suspect = s.count(&c.batch, c.end, a, out); r.spotting {
			r.spotter.report(c.seen, c.end, r.origin, out.Steps)
		}
		if known != r.needs {
			r.TakeTally()
			return s.runChunk(r, from, to)
		}
	}
	c.Tally = r.TakeTally()
	return c
}

func (s *scan) deliver(from int, c chunk) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if c.suspect != nil && int64(c.end) < s.limit.Load() {
		s.limit.Store(int64(c.end))
	}
	s.waiting[from] = c
	for c, ok := s.waiting[s.merged]; ok && s.suspect == nil; c, ok = s.waiting[s.merged] {
		delete(s.waiting, s.merged)
		if s.merge(c.batch); c.seen != nil {
			s.campaign.seen.merge(c.seen)
		}
		s.merged, s.suspect = c.end, c.suspect
	}
	if s.Progress != nil {
		s.Progress(s.merged, s.campaign.schedules)
	}
}
