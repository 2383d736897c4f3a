package harness

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/trace"
	"github.com/chaos/chaos/oracle"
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

func (x *Executor) traceCall(l *lane) {
	l.traced = x.path.calls
	x.path.calls++
	x.recorder.Call(l.Thread, x.Subject.Text(l.call), x.phase == draining)
}

// explain puts the finding into words.
func (x *Executor) explain(left leftovers) *Story {
	story := &Story{Path: x.path.Path, Cause: string(x.out.Kind)}
	var conflict []int
	switch kind := x.out.Kind; {
	case kind == "":
	case kind == result.NotLinearizable:
		conflict = x.explainHistory(story)
	case x.run.Violation != nil:
		x.explainViolation(story, x.run.Violation)
	case kind.Verdict() == oracle.Progress:
		x.explainProgress(story)
	default:
		story.Reason = x.plainReason(left)
	}
	story.Cause = x.Subject.Name + " " + story.Cause
	story.Trace = x.recorder.Finish(conflict)
	story.Trace.Penalties = left.penalties
	trace.Compact(story.Trace)
	return story
}

func (x *Executor) explainHistory(story *Story) (conflict []int) {
	story.Reason = "is not linearizable"
	indexes := x.checker.Conflict(x.history)
	for _, i := range indexes {
		conflict = append(conflict, x.traced[i])
	}
	if len(indexes) > 0 {
		record := x.history[indexes[len(indexes)-1]]
		who := x.name(x.run.Threads[record.Thread]) + "'s"
		if record.Thread == 0 && slices.ContainsFunc(x.history, func(r oracle.Record) bool { return r.Thread != 0 }) {
			who = "the final"
		}
		story.Reason += fmt.Sprintf(": no order of the calls explains %s %s", who, x.recordText(record))
	}
	return conflict
}

func (x *Executor) recordText(record oracle.Record) string {
	call := x.lanes[0].call
	call.Op, call.Args = slices.IndexFunc(x.ops, func(op operation) bool { return op.ModelOp == record.Op }), record.Args
	if answer := record.Result.String(); answer != "" {
		return x.Subject.Text(call) + " = " + answer
	}
	return x.Subject.Text(call)
}

func (x *Executor) explainViolation(story *Story, v *sched.Violation) {
	who, where := x.name(v.Thread), lineText(v.Position)
	story.Cause += " " + where
	var earlier []string
	for _, event := range v.Events {
		earlier = append(earlier, x.recorder.Describe(event))
	}
	switch v.Cause {
	case sched.Panicked:
		story.Reason = fmt.Sprintf("panics in %s at %s: %s", who, where, v.Text)
	case sched.Uncontrolled:
		story.Reason = fmt.Sprintf("reaches code that chaos cannot control at %s: %s", where, v.Text)
	case sched.TooManyThreads:
		story.Reason = "starts more goroutines than one schedule can hold, at " + where
	case sched.DataRace:
		story.Reason = fmt.Sprintf("has a data race: %s races with %s", x.recorder.Describe(v.Event), earlier[0])
		story.Cause = string(result.DataRace) + " " + linesOf(story.Reason)
	case sched.UseAfterFree, sched.DoubleFree:
		story.Reason = "uses a node after it was freed: " + x.recorder.Describe(v.Event)
		if v.Cause == sched.DoubleFree {
			story.Reason = "releases a node twice: " + x.recorder.Describe(v.Event)
		}
		story.Details = []string{fmt.Sprintf("The node came from %s, and went with %s.", earlier[0], earlier[1])}
	}
}

// linesOf lists the source positions in a text, in an order that does not depend on which came first.
func linesOf(text string) string {
	lines := slices.DeleteFunc(strings.Fields(text), func(word string) bool { return !strings.Contains(word, ".go:") })
	slices.Sort(lines)
	return strings.Join(lines, " ")
}

func lineText(p sched.Position) string {
	if p.File == "" {
		return "an unknown line"
	}
	return fmt.Sprintf("%s:%d", filepath.Base(p.File), p.Line)
}

func (x *Executor) plainReason(left leftovers) string {
	f := x.out.Finding
	switch f.Kind {
	case result.WrongAnswer:
		return fmt.Sprintf("gives %s a wrong answer: %s", x.name(f.threads[0]), f.text)
	case result.Invariant:
		return "breaks its invariant: " + f.text
	case result.Unbounded:
		return fmt.Sprintf("piles up garbage: %s unfreed against a bound of %d%s", result.Plural(f.cost, "node"), f.limit, x.afterLosses(anonymous))
	case result.Unfreed:
		never := ""
		if left.lost > 0 {
			never = fmt.Sprintf(" (%d never retired)", left.lost)
		}
		return fmt.Sprintf("leaks: %s unfreed at the end%s%s", result.Plural(f.cost, "node"), never, x.afterLosses(anonymous))
	case result.GoroutineLeak:
		return fmt.Sprintf("leaks %s, one at %s", result.Plural(len(f.threads), "goroutine"), lineText(position(f.threads[0])))
	}
	return f.Doubt()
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

func (x *Executor) name(t *sched.Thread) string {
	switch {
	case t.Name != "":
		return "the " + t.Name
	case t.ID == 0:
		return "the main thread"
	}
	return fmt.Sprintf("T%d", t.ID)
}

// subjectOf names threads, followed by the form of a verb that agrees with them.
func (x *Executor) subjectOf(threads []*sched.Thread, singular, plural string) string {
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

func (x *Executor) threadsThat(test func(*lane) bool) (threads []*sched.Thread) {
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
func (x *Executor) afterLosses(phrase func(threads []*sched.Thread, singular, plural string) string) string {
	if dead := x.threadsThat(func(l *lane) bool { return slices.Contains(x.dead, l) }); dead != nil {
		return " after " + phrase(dead, "dies", "die")
	}
	if gone := x.threadsThat(func(l *lane) bool { return l.lostAt != nil }); gone != nil {
		return " after " + phrase(gone, "walks away", "walk away")
	}
	return ""
}
