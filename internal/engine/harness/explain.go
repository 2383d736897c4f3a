package harness

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/trace"
	"github.com/chaos/chaos/internal/result"
)

// pathWriter lists the steps of a traced schedule.
type pathWriter struct {
	result.Path
	index map[pathStep]int
	// calls counts the calls in the trace.
	calls int
}

type pathStep struct {
	thread int
	site   *sched.Site
	failed bool
}

func (p *pathWriter) add(t *sched.Thread) {
	step := pathStep{t.ID, t.Passed, t.Failed}
	if _, known := p.index[step]; !known {
		if p.index == nil {
			p.index = map[pathStep]int{}
		}
		name := fmt.Sprintf("T%d %s", t.ID, t.Passed.Name())
		if t.Failed {
			name += " failed"
		}
		p.index[step], p.Names = len(p.Names), append(p.Names, name)
	}
	p.Steps = append(p.Steps, p.index[step])
}

func (x *execution) traceCall(l *lane) {
	l.traced = x.path.calls
	x.path.calls++
	x.recorder.Call(l.Thread, x.Subject.Text(l.call), x.phase == draining)
}

func lineText(p sched.Position) string {
	if p.File == "" {
		return "an unknown line"
	}
	return fmt.Sprintf("%s:%d", filepath.Base(p.File), p.Line)
}

// explain puts the finding into words.
func (x *Executor) explain() *Explanation {
	e := &Explanation{Path: x.path.Path, Cause: string(x.out.Kind), Reason: x.out.Doubt()}
	for _, j := range x.judges {
		j.explain(e)
	}
	e.Cause = x.Subject.Name + " " + e.Cause
	e.Trace = x.recorder.Finish(e.conflict)
	e.Trace.Penalties = x.leaks.left.penalties
	trace.Compact(e.Trace)
	return e
}

// Doubt says why a schedule could not be judged, if it ran into a limit of the engine's.
func (f Finding) Doubt() string {
	switch {
	case f.Kind == result.StepCap && f.limit > 0:
		return fmt.Sprintf("reaches the cap of %d steps in one schedule; raise steps", f.limit)
	case f.Kind == result.CheckBudget:
		return "has a history that is too hard to check; use fewer threads or operations"
	}
	return ""
}

func (x *execution) name(t *sched.Thread) string {
	switch {
	case t.Name != "":
		return "the " + t.Name
	case x.lane(t).role == mainThread:
		return "the main thread"
	}
	return fmt.Sprintf("T%d", t.ID)
}

// subjectOf names threads, followed by the form of a verb that agrees with them.
func (x *execution) subjectOf(threads []*sched.Thread, singular, plural string) string {
	last := len(threads) - 1
	switch {
	case last == 0:
		return x.name(threads[0]) + " " + singular
	case last > 3:
		return result.Plural(len(threads), "thread") + " " + plural
	}
	names := make([]string, last)
	for i := range names {
		names[i] = x.name(threads[i])
	}
	return strings.Join(names, ", ") + " and " + x.name(threads[last]) + " " + plural
}

func (x *execution) threadsThat(test func(*lane) bool) (threads []*sched.Thread) {
	for _, l := range x.lanes {
		if test(l) {
			threads = append(threads, l.Thread)
		}
	}
	return threads
}

// anonymous is subjectOf without the names, which shrinking changes: a leak's
// reason stands beside the penalties of the schedule as it was found.
func anonymous(threads []*sched.Thread, singular, plural string) string {
	if len(threads) == 1 {
		return "a thread " + singular
	}
	return result.Plural(len(threads), "thread") + " " + plural
}

// afterLosses says who died or walked away, if anybody did.
func (x *execution) afterLosses(phrase func(threads []*sched.Thread, singular, plural string) string) string {
	if dead := x.threadsThat(func(l *lane) bool { return slices.Contains(x.dead, l) }); dead != nil {
		return " after " + phrase(dead, "dies", "die")
	}
	if gone := x.threadsThat(func(l *lane) bool { return l.lostAt != nil }); gone != nil {
		return " after " + phrase(gone, "walks away", "walk away")
	}
	return ""
}
