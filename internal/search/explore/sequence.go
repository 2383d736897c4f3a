package explore

import "github.com/chaos/chaos/internal/engine/harness"

// sequence counts the schedules of a search in which each depends on those before it.
type sequence struct {
	*exploration
	*runner
	// done counts the schedules, up to most unless that is 0.
	done, most int
	failure    *execution
	// cutShort says that the search was stopped before its end.
	cutShort bool
}

func (e *exploration) newSequence() *sequence {
	r := e.runner(0)
	r.races = true
	return &sequence{exploration: e, runner: r, most: e.Settings.Schedules}
}

// mayGoOn reports whether another schedule is to run.
func (s *sequence) mayGoOn() bool {
	s.cutShort = s.failure != nil || s.spent() || s.ctx.Err() != nil || s.most > 0 && s.done >= s.most
	s.index = s.done
	return !s.cutShort
}

// add counts a schedule, and returns it if it needs a closer look.
func (s *sequence) add(a *attempt, out *harness.Outcome) *execution {
	if s.done++; s.done%1024 == 0 && s.Progress != nil {
		s.Progress(s.done, s.most)
	}
	return s.count(&s.batch, s.done-1, a, out)
}

func (s *sequence) finish() { s.Merge(s.TakeTally()) }
