package harness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

func (j *safetyJudge) explain(e *Explanation) {
	switch f := j.out.Finding; {
	case f.Kind == "":
	case f.Kind == result.NotLinearizable:
		j.explainHistory(e)
	case j.run.Violation != nil:
		j.explainViolation(e, j.run.Violation)
	case f.Kind == result.WrongAnswer:
		e.Reason = fmt.Sprintf("gives %s a wrong answer: %s", j.name(f.threads[0]), f.text)
	case f.Kind == result.Invariant:
		e.Reason = "breaks its invariant: " + f.text
	}
}

func (j *safetyJudge) explainHistory(e *Explanation) {
	e.Reason = "is not linearizable"
	indexes := j.checker.Conflict(j.history)
	for _, i := range indexes {
		e.conflict = append(e.conflict, j.traced[i].index)
	}
	if len(indexes) > 0 {
		record := j.history[indexes[len(indexes)-1]]
		who := j.name(j.run.Threads[record.Thread]) + "'s"
		if record.Thread == 0 && slices.ContainsFunc(j.history, func(r oracle.Record) bool { return r.Thread != 0 }) {
			who = "the final"
		}
		e.Reason += fmt.Sprintf(": no order of the calls explains %s %s", who, j.recordText(indexes[len(indexes)-1]))
	}
}

func (j *safetyJudge) recordText(record int) string {
	call := j.traced[record].Call
	if answer := j.history[record].Result.String(); answer != "" {
		return j.Subject.Text(call) + " = " + answer
	}
	return j.Subject.Text(call)
}

func (j *safetyJudge) explainViolation(e *Explanation, v *sched.Violation) {
	who, where := j.name(v.Thread), lineText(v.Position)
	e.Cause += " " + where
	var earlier []string
	for _, event := range v.Events {
		earlier = append(earlier, j.recorder.Describe(event))
	}
	switch v.Cause {
	case sched.Panicked:
		e.Reason = fmt.Sprintf("panics in %s at %s: %s", who, where, v.Text)
	case sched.Uncontrolled:
		e.Reason = fmt.Sprintf("reaches code that chaos cannot control at %s: %s", where, v.Text)
	case sched.TooManyThreads:
		e.Reason = "starts more goroutines than one schedule can hold, at " + where
	case sched.DataRace:
		e.Reason = fmt.Sprintf("has a data race: %s races with %s", j.recorder.Describe(v.Event), earlier[0])
		e.Cause = string(result.DataRace) + " " + linesOf(e.Reason)
		e.Details = []string{"No lock, channel or atomic orders the two, so they can overlap."}
	case sched.UseAfterFree, sched.DoubleFree:
		e.Reason = "uses a node after it was freed: " + j.recorder.Describe(v.Event)
		if v.Cause == sched.DoubleFree {
			e.Reason = "releases a node twice: " + j.recorder.Describe(v.Event)
		}
		e.Details = []string{fmt.Sprintf("The node came from %s, and went with %s.", earlier[0], earlier[1])}
	}
}

// linesOf lists the source positions in a text, in an order that does not depend on which came first.
func linesOf(text string) string {
	lines := slices.DeleteFunc(strings.Fields(text), func(word string) bool { return !strings.Contains(word, ".go:") })
	slices.Sort(lines)
	return strings.Join(lines, " ")
}
