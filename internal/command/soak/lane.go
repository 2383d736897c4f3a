package soak

import (
	"context"
	"slices"
	"time"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

const (
	// minShare is the least time that a search gets before it is cut short.
	minShare = time.Second
	// grace is the most patience that a soak has with a worker once it is ending.
	grace = 5 * time.Second
)

// job is one target on one seed.
type job struct {
	target, round int
	request
}

// lane keeps one worker busy, and replaces it whenever it is lost.
func (s *Soak) lane(ctx context.Context, deadline time.Time) (err error) {
	var p *remote
	defer func() {
		if p != nil {
			p.end()
		}
	}()
	for err == nil && ctx.Err() == nil {
		j, found := s.take(time.Now().After(deadline))
		if !found {
			return nil
		}
		if p == nil {
			if p, err = startWorker(s.options.Command); err != nil {
				return err
			}
		}
		share, release := s.share(ctx, j, deadline)
		cases, lost := p.search(share, j.request, func() time.Duration { return s.patience(ctx, deadline) })
		release()
		if lost != nil {
			p, cases = nil, casesOfLoss(ctx, j, lost)
		}
		err = s.record(j, cases)
	}
	return err
}

func (s *Soak) patience(ctx context.Context, deadline time.Time) time.Duration {
	if ctx.Err() != nil || time.Now().After(deadline) {
		return min(s.options.Patience, grace)
	}
	return s.options.Patience
}

// take hands out the target that is furthest behind. In overtime it hands out
// only those that never ran, so that even a short soak judges every case.
func (s *Soak) take(overtime bool) (job, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	round := slices.Min(s.rounds)
	if overtime && round > 0 {
		return job{}, false
	}
	target := slices.Index(s.rounds, round)
	s.rounds[target] += s.stride(target)
	r := request{Target: &s.options.Targets[target], Seed: s.options.Shard.seed(s.journal.Seed, round), Known: map[string]result.Size{}}
	for _, t := range s.journal.ledgers[target].Cases {
		for _, f := range t.Findings {
			if f.kept() {
				r.Known[failureKey(&t.Sum, f.Kind, f.Cause)] = f.Size
			}
		}
	}
	return job{target: target, round: round, request: r}, true
}

// stride is how many rounds a target's turn counts for. One that has nothing more to show gets few turns.
func (s *Soak) stride(target int) int {
	const rarely = 32
	cases := s.journal.ledgers[target].Cases
	open := func(t *tally) bool { return !t.Sum.Exhausted && (t.Passed+t.Cut > 0 || t.caught()) }
	if s.options.Targets[target].Found && len(cases) > 0 && !slices.ContainsFunc(cases, open) {
		return rarely
	}
	return 1
}

// share limits a job's time, so that one huge case cannot keep the others waiting.
func (s *Soak) share(ctx context.Context, j job, deadline time.Time) (context.Context, context.CancelFunc) {
	if j.Target.Test != nil || j.Target.Code != nil {
		// A test that is stopped reports nothing.
		if j.round == 0 {
			return context.WithCancel(ctx)
		}
		return context.WithDeadline(ctx, deadline)
	}
	targets := len(s.options.Targets)
	fair := s.options.Duration / time.Duration(targets) * time.Duration(min(s.options.Workers, targets))
	limit := min(max(fair, minShare), time.Until(deadline))
	if j.round == 0 {
		limit = max(limit, minShare)
	}
	return context.WithTimeout(ctx, limit)
}

func casesOfLoss(ctx context.Context, j job, lost *loss) []result.Case {
	// A signal sent to every process may end a worker just before it reaches the
	// soak. The wait also slows a worker that dies at every start.
	select {
	case <-ctx.Done():
		return nil
	case <-time.After(heartbeat):
	}
	c := j.Target.blank()
	c.Verdict, c.Kind, c.Reason = oracle.Inconclusive, lost.kind, lost.describe(j.Seed)
	return []result.Case{c}
}
