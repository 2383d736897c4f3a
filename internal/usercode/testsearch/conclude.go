package testsearch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
	"github.com/chaos/chaos/oracle"
)

// neverRan says why a test got nowhere.
func (s *search) neverRan(o *outcome) (result.Kind, string) {
	const setup = "init or TestMain "
	said := lastLine(o.output)
	switch kind, reason := s.judgement(o).doubt(); {
	case !o.inSetup:
		return result.Skipped, strings.TrimSuffix("skips itself: "+skipReason(o.output), ": ")
	case kind != "":
		return kind, setup + reason
	case o.Ending == wire.Exited && o.message == "0":
		return result.Skipped, strings.TrimSuffix(setup+"exits before any test runs: "+said, ": ")
	case o.Ending == wire.Exited:
		return result.Setup, strings.TrimSuffix(setup+"exits with code "+o.message+": "+said, ": ")
	case o.Ending == wire.Panicked:
		return result.Setup, setup + "panics: " + firstLine(o.message)
	case o.death != nil:
		return result.Setup, setup + "crashes with " + o.death.Words + s.placeOf(o.death)
	}
	return result.Setup, setup + "never ends"
}

// conclude confirms and explains the suspects, or else says what the search has shown.
func (s *search) conclude(report *result.Case) error {
	report.Exhausted = s.single
	for _, fault := range s.faults {
		report.Faults = append(report.Faults, result.Count{Name: explore.FaultName(fault.Fault), Count: fault.fired})
		report.Failpoints = append(report.Failpoints, fault.failpoints...)
	}
	if s.mayDiffer() {
		at := slices.IndexFunc(s.suspects, func(x suspect) bool { return x.kind == result.TestFailure })
		s.judged, s.doubt = 0, result.Differs
		s.because = "fails in every schedule, and passes under go test; it may depend on the real clock, on allocations or on the machine"
		if blamed := s.suspects[at].blamed; len(blamed) > 0 {
			s.because += " (" + s.at(blamed[0].Stack[0]).short() + ")"
		}
		s.suspects = slices.DeleteFunc(s.suspects, func(x suspect) bool { return x.kind != result.DataRace })
	}
	if slices.ContainsFunc(s.suspects, s.violates) {
		s.suspects = slices.DeleteFunc(s.suspects, func(x suspect) bool { return !s.violates(x) })
	}
	if len(s.suspects) > 0 {
		s.worker.close()
	}
	for _, x := range s.suspects {
		if err := s.prove(x, report); err != nil {
			return err
		}
	}
	switch doubtful := s.judged == 0 || s.unjudged > s.judged || s.doubt == result.Nondeterministic || s.doubt == result.Hang; {
	case result.Violates(report.Verdict):
	case doubtful:
		report.Verdict, report.Kind, report.Reason, report.Failure, report.Causes = oracle.Inconclusive, s.doubt, s.because, nil, nil
	case s.unjudged > 0:
		report.Summary = append(report.Summary, fmt.Sprintf("%s showed nothing: the test %s.", result.Plural(s.unjudged, "schedule"), s.because))
	}
	return nil
}

// violates reports whether a suspect is more than a remark. A goroutine that is left idle in some
// schedules and not in others was meant to end.
func (s *search) violates(x suspect) bool {
	return x.kind.Verdict() != oracle.Pass || x.kind == result.Idle && x.byUser && s.clean
}

// prove adds a suspect's failure to the report, if it is the schedule's doing: it has to show again
// in a fresh process, where a schedule that passed must still pass.
func (s *search) prove(x suspect, report *result.Case) error {
	failure, err := s.shrinkAndExplain(x)
	if err != nil {
		return err
	}
	repeats := failure != nil
	if repeats && s.passing != nil && x.kind != result.DataRace {
		again, err := s.worker.once(*s.passing)
		if err != nil {
			return err
		}
		repeats = again.passed()
	}
	switch {
	case repeats && x.kind == result.Idle && s.violates(x):
		promote(failure)
		fallthrough
	case repeats:
		report.Add(failure)
	case s.violates(x):
		s.doubt = result.Nondeterministic
		s.because = fmt.Sprintf("does not repeat itself: schedule %d ended in %s, but that depends on more than the schedule, "+
			"such as a file that an earlier one left behind", x.number, x.apparent())
	}
	return nil
}

// promote turns the remark on an idle goroutine into a leak.
func promote(f *result.Failure) {
	f.Verdict, f.Kind = oracle.Leak, result.GoroutineLeak
	f.Reason += ", though other schedules leave nothing behind"
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	return line
}

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	return strings.TrimSpace(text[strings.LastIndexByte(text, '\n')+1:])
}

// ownLines returns what a test printed, without the lines of package testing.
func ownLines(output string) (lines []string) {
	for line := range strings.Lines(output) {
		trimmed := strings.TrimSpace(line)
		if trimmed != "" && !strings.HasPrefix(trimmed, "--- ") && !strings.HasPrefix(trimmed, "=== ") {
			lines = append(lines, strings.TrimRight(strings.TrimLeft(line, " "), "\r\n"))
		}
	}
	return lines
}

func skipReason(output string) string {
	lines := ownLines(output)
	if lines == nil {
		return ""
	}
	_, reason, _ := strings.Cut(lines[len(lines)-1], ":")
	_, reason, _ = strings.Cut(reason, ":")
	return strings.TrimSpace(reason)
}
