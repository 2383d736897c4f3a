package harness

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

func (j *progressJudge) explain(e *Explanation) {
	f := j.out.Finding
	if f.Kind.Verdict() != oracle.Progress {
		return
	}
	verdict := "is not " + string(f.Claim)
	if f.Claim == oracle.Blocking {
		verdict = "deadlocks"
		if f.Kind == result.Livelock && allParked(f) {
			verdict = "never returns, though its goroutines keep going"
		} else if f.Kind == result.Livelock {
			verdict = "livelocks under a fair schedule"
		}
	}
	e.Reason = cmp.Or(f.text, verdict+": "+j.symptom(f)+j.circumstance(f))
	for _, op := range f.Ops {
		e.Stuck = append(e.Stuck, j.ops[op].Name)
	}
	slices.Sort(e.Stuck)
	e.Cause += " " + string(f.Claim) + " " + strings.Join(e.Stuck, " ")
	if f.cost > 0 && !f.Budgeted {
		e.Details = append(e.Details, fmt.Sprintf("Bound exceeded: %d %s, against a bound of %d.", f.cost, counted(f.Claim), f.limit))
	}
}

func counted(claim oracle.Claim) string {
	switch claim {
	case oracle.WaitFree:
		return "own steps"
	case oracle.ObstructionFree:
		return "steps alone"
	}
	return "steps with no operation completing"
}

// maxWaitsTold is how many waits a headline spells out.
const maxWaitsTold = 3

func allParked(f Finding) bool {
	return len(f.threads) > 0 && !slices.ContainsFunc(f.threads, func(t *sched.Thread) bool { return !t.Parked() })
}

// symptom tells a thread that is stuck from one that has merely exceeded its bound.
func (j *progressJudge) symptom(f Finding) string {
	limit := fmt.Sprintf("bound of %d steps", f.limit)
	switch {
	case (f.Kind == result.Deadlock || f.Kind == result.Livelock && f.Claim == oracle.Blocking) && len(f.threads) <= maxWaitsTold && allParked(f):
		waits := make([]string, len(f.threads))
		for i, t := range f.threads {
			waits[i] = j.name(t) + " " + j.recorder.Wait(t)
		}
		return strings.Join(waits, "; ")
	case f.Kind == result.Deadlock || f.Kind == result.Blocked:
		return j.subjectOf(f.threads, "waits", "wait") + " forever"
	case f.Kind == result.Starvation && f.Budgeted:
		return j.subjectOf(f.threads, "starves", "starve") + " while the others keep working"
	case f.Kind == result.Starvation:
		return j.subjectOf(f.threads, "exceeds its ", "exceed their ") + limit + " while the others keep working"
	case slices.ContainsFunc(f.threads, j.retried):
		return j.subjectOf(f.threads, "gives", "give") + " up on every try"
	case !slices.ContainsFunc(f.threads, func(t *sched.Thread) bool { return t.Laps == 0 && !t.Parked() }):
		return j.subjectOf(f.threads, "spins", "spin") + " forever"
	case f.Budgeted:
		return j.subjectOf(f.threads, "never finishes", "never finish")
	}
	return j.subjectOf(f.threads, "exceeds the ", "exceed the ") + limit
}

// circumstance names what the stuck threads were up against.
func (j *progressJudge) circumstance(f Finding) string {
	if losses := j.afterLosses(j.subjectOf); losses != "" || f.Kind == result.Starvation {
		return losses
	}
	if stalls := j.threadsThat(func(l *lane) bool { return l.holds&(stalled|sleeping) != 0 }); stalls != nil {
		return " while " + j.subjectOf(stalls, "is", "are") + " stalled"
	}
	if helpers := j.threadsThat(func(l *lane) bool { return l.role == goroutine && l.State == sched.Live && l.Held() }); helpers != nil {
		return " while the subject's own goroutines are frozen"
	}
	if i := slices.IndexFunc(j.out.Fired, func(s Strike) bool { return faults.Action(s.Do) == faults.Mutate }); i >= 0 {
		return " after " + j.out.Fired[i].With
	}
	paused := j.threadsThat(func(l *lane) bool {
		return l.op != nil && l.Steps > 0 && !l.Parked() && !slices.Contains(f.threads, l.Thread)
	})
	if paused != nil && f.Claim != oracle.Blocking {
		return " while " + j.subjectOf(paused, "is", "are") + " paused"
	}
	return ""
}
