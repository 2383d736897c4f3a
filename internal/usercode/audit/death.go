package audit

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"path"
	"regexp"
	"strings"

	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/guest/worker"
	"github.com/chaos/chaos/internal/usercode/instrument"
	"github.com/chaos/chaos/oracle"
)

// transcript keeps the end of what a worker printed, which may be a line for each
// of a million schedules.
type transcript struct{ text []byte }

const transcriptSize = 1 << 20

func (t *transcript) Write(more []byte) (int, error) {
	if t.text = append(t.text, more...); len(t.text) > 2*transcriptSize {
		t.text = bytes.Clone(t.text[len(t.text)-transcriptSize:])
	}
	return len(more), nil
}

// tail returns the last few lines.
func (t *transcript) tail() string {
	const most = 20
	lines := strings.Split(strings.TrimSpace(string(t.text)), "\n")
	return strings.Join(lines[max(0, len(lines)-most):], "\n")
}

var (
	lastWords = regexp.MustCompile(`(?m)(fatal error: |^panic: |^SIG[A-Z]+: ).*$`)
	// frame matches a function and its file in a goroutine's stack.
	frame = regexp.MustCompile(`(?m)^(\S+)\(.*\)\n\t(.+?):(\d+)(?: .*)?$`)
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
	if said := l.output.tail(); kind == result.Crash && said != "" && !lastWords.Match(l.output.text) {
		failure.Details = []string{"Its last words: " + said[strings.LastIndex(said, "\n")+1:]}
	}
	o.Case.Fail(failure)
	o.Case.Digest = failure.Digest
	return o
}

// cause says how the worker died. It is an error if the user's code is not to blame.
func (l *life) cause() (result.Kind, string, error) {
	if l.hung != "" {
		return result.Hang, "hangs outside the scheduler's control" + l.place(busy(l.hung)), nil
	}
	text := string(l.output.text)
	found := lastWords.FindAllStringIndex(text, -1)
	if found == nil && l.state.Exited() {
		return result.Crash, fmt.Sprintf("ends the process with exit code %d", l.state.ExitCode()), nil
	}
	if found == nil {
		return "", "", fmt.Errorf("the worker was ended from outside (%v), perhaps for want of memory", l.state)
	}
	words, stacks := text[found[len(found)-1][0]:found[len(found)-1][1]], text[found[len(found)-1][1]:]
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
	for _, parts := range frame.FindAllStringSubmatch(stacks, -1) {
		function, file := strings.TrimPrefix(parts[1], instrument.Module), parts[2]
		ours := function != parts[1] && (strings.HasPrefix(function, ".") || strings.HasPrefix(function, "/internal/") ||
			strings.HasPrefix(function, "/faults") || strings.HasPrefix(function, "/oracle")) ||
			strings.HasPrefix(function, "github.com/anishathalye/porcupine.")
		generated := path.Base(file) == harnessFile || path.Base(path.Dir(file)) == mainFolder || path.Base(file) == "_testmain.go"
		if !ours && !generated && !strings.HasPrefix(file, cmp.Or(l.standard, "\x00")+"/") {
			return " at " + path.Base(file) + ":" + parts[3]
		}
	}
	return ""
}
