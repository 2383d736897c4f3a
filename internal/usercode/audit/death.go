package audit

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"strings"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/guest/process"
	"github.com/chaos/chaos/internal/guest/worker"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/instrument"
	"github.com/chaos/chaos/oracle"
)

// death returns the verdict on the case that the worker died in.
func (l *life) death(ctx context.Context, job worker.Job) worker.Outcome {
	o := worker.Outcome{Case: l.open.Case, Seed: l.open.Seed}
	o.Case.Verdict, o.Case.Schedules = oracle.Inconclusive, l.schedule
	if ctx.Err() != nil {
		o.Case.Kind, o.Case.Reason = result.Interrupted, "was interrupted"
		return o
	}
	kind, reason, err := l.cause()
	if err != nil {
		o.Problem = &worker.Problem{Text: err.Error()}
		return o
	}
	when := fmt.Sprintf(", in schedule %d of seed %d", l.schedule, o.Seed)
	if l.schedule == 0 {
		when = fmt.Sprintf(", on one thread and before the first schedule of seed %d", o.Seed)
	}
	origin := job.Origin
	failure := &result.Failure{
		Format: result.Format, Scenario: o.Case.Scenario, Case: o.Case.Name, Subject: o.Case.Subject, Origin: &origin,
		Seed: o.Seed, Schedule: l.schedule, Settings: l.open.Settings,
		Verdict: kind.Verdict(), Kind: kind, Reason: reason + when, Cause: string(kind) + " " + reason,
		Digest: fmt.Sprintf("%016x", rng.Hash(reason+when)),
	}
	if said := l.ending.Tail; kind == result.Crash && said != "" && l.ending.Words == "" {
		failure.Details = []string{"Its last words: " + said[strings.LastIndex(said, "\n")+1:]}
	}
	if o.Case.Fail(failure); job.Replay == nil && l.races != nil {
		for _, f := range append(l.races, failure) {
			o.Case.Add(f)
		}
	}
	o.Case.Digest = failure.Digest
	return o
}

// cause says how the worker died. It is an error if the user's code is not to blame.
func (l *life) cause() (result.Kind, string, error) {
	if l.hung != "" {
		return result.Hang, "hangs outside the scheduler's control" + l.place(busy(l.hung)), nil
	}
	words, stacks, state := l.ending.Words, l.ending.Stacks, l.ending.State
	if words == "" && state.Exited() {
		return result.Crash, fmt.Sprintf("ends the process with exit code %d", state.ExitCode()), nil
	}
	if words == "" {
		return "", "", fmt.Errorf("the worker was ended from outside (%v), perhaps for want of memory", state)
	}
	place := l.place(stacks)
	if place == "" {
		return "", "", fmt.Errorf("the worker failed outside the code under test: %s%.4000s", words, stacks)
	}
	return result.Crash, "crashes the process with " + strings.TrimPrefix(words, "fatal error: ") + place, nil
}

// busy returns the stacks of the goroutines that the scheduler has not parked.
func busy(stacks string) string {
	var kept strings.Builder
	for stack := range strings.SplitSeq(stacks, "\n\n") {
		header, _, _ := strings.Cut(stack, "\n")
		underTest := strings.Contains(stack, "/internal/engine/sched.") || strings.Contains(stack, ".init")
		if underTest && !strings.Contains(header, "[coroutine") {
			kept.WriteString(stack + "\n")
		}
	}
	return kept.String()
}

// place returns " at file:line" for the first frame of the user's, or "".
func (l *life) place(stacks string) string {
	return process.Place(stacks, func(name, file string) bool {
		function := strings.TrimPrefix(name, instrument.Module)
		ours := function != name && (strings.HasPrefix(function, ".") || strings.HasPrefix(function, "/internal/") ||
			strings.HasPrefix(function, "/faults") || strings.HasPrefix(function, "/oracle")) ||
			strings.HasPrefix(function, "github.com/anishathalye/porcupine.")
		generated := path.Base(file) == harnessFile || path.Base(path.Dir(file)) == mainFolder
		return !ours && !generated && !strings.HasPrefix(file, cmp.Or(l.standard, "\x00")+"/")
	})
}
