package reports

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// status is a verdict seen beside what was expected. Its value is its label.
type status string

const (
	failed       status = "FAIL"
	missed       status = "MISSED"
	inconclusive status = "INCONCLUSIVE"
	caught       status = "caught"
	passed       status = "pass"
)

// noClass is the measured class of what keeps no claim.
const noClass = "none"

func expectation(c *result.Case) oracle.Verdict { return cmp.Or(c.Expect, oracle.Pass) }

func statusOf(c *result.Case) status {
	switch expected := c.Verdict == expectation(c); {
	case c.Verdict == oracle.Inconclusive:
		return inconclusive
	case c.Verdict == oracle.Pass && expected:
		return passed
	case c.Verdict == oracle.Pass:
		return missed
	case expected:
		return caught
	}
	return failed
}

func (s status) good() bool { return s == passed || s == caught }

// headline is the sentence that follows a case's status.
func headline(c *result.Case) string {
	who := cmp.Or(c.Name, c.Subject)
	switch {
	case c.Test && c.Verdict != oracle.Inconclusive:
		return who + " " + finding(c)
	case c.Test:
		return who + " " + reason(c)
	case !strings.Contains(who, c.Subject):
		who += ": " + c.Subject
	case who != c.Subject && c.Verdict != oracle.Inconclusive:
		who += ":"
	}
	if c.Verdict == oracle.Inconclusive && c.Failure == nil {
		who += ":"
	}
	return who + " " + finding(c)
}

// finding is a headline without its subject.
func finding(c *result.Case) string {
	switch s := statusOf(c); {
	case s == missed:
		return fmt.Sprintf("shows no %s violation in %s", c.Expect, searched(c))
	case s == passed && c.Failure != nil:
		return held(c) + " " + searched(c) + ", but " + reason(c)
	case s == passed:
		return held(c) + " " + searched(c)
	case s == failed && expectation(c) != oracle.Pass:
		return fmt.Sprintf("%s (%s, where %s was expected)", reason(c), c.Verdict, c.Expect)
	}
	return reason(c)
}

func reason(c *result.Case) string {
	if c.Failure != nil && c.Verdict != oracle.Inconclusive {
		return cmp.Or(c.Failure.Reason, c.Reason, string(c.Kind))
	}
	return cmp.Or(c.Reason, string(c.Kind), string(c.Verdict))
}

func held(c *result.Case) string {
	switch {
	case c.Test:
		return "passes in"
	case c.Progress == noClass:
		return "is safe, but keeps no progress claim, in"
	case c.Progress != "":
		return "is safe and measures " + c.Progress + " in"
	case c.Native || c.Claim == "":
		return "is safe in"
	case c.Claim == oracle.Blocking && slices.ContainsFunc(c.Penalties, func(p result.Penalty) bool { return p.Blocked > 0 }):
		return "is safe, and stuck only behind a dead thread, in"
	case c.Claim == oracle.Blocking:
		return "is safe and never stuck in"
	case locksUntested(c):
		return "takes locks, but with no kill or stall is safe and looks " + string(c.Claim) + " in"
	}
	return "is safe and " + string(c.Claim) + " in"
}

// locksUntested reports whether locks were taken and no fault stopped a thread, which
// is what it takes to show that waiting for one breaks a claim. An obstruction-free
// claim brings its own solo runs.
func locksUntested(c *result.Case) bool {
	return c.Claim != oracle.ObstructionFree &&
		slices.ContainsFunc(c.Failpoints, func(f result.Failpoint) bool { return f.Kind == "lock" && f.Hits > 0 }) &&
		!slices.ContainsFunc(c.Failpoints, func(f result.Failpoint) bool { return f.Kills+f.Stalls > 0 })
}

// searched says how much was searched.
func searched(c *result.Case) string {
	switch {
	case c.Native:
		return result.Plural(c.Schedules, "native run")
	case c.Exhausted && c.Schedules == 1:
		return "its only schedule"
	case c.Exhausted:
		return "all " + result.Plural(c.Schedules, "schedule")
	}
	return result.Plural(c.Schedules, "schedule")
}

// summary sums a result up in phrases, the answer first.
func summary(r *Result) []string {
	counts := map[status]int{}
	var schedules int
	var seconds float64
	for i := range r.Cases {
		counts[statusOf(&r.Cases[i])]++
		schedules += r.Cases[i].Schedules
		seconds += r.Cases[i].Seconds
	}
	var parts []string
	if r.Survey && slices.ContainsFunc(r.Cases, func(c result.Case) bool { return c.Test }) {
		parts, counts = tally(r), nil
	}
	for _, s := range []status{failed, missed, inconclusive, caught, passed} {
		word := map[status]string{failed: "failed", passed: "passed", caught: "caught as expected"}[s]
		if counts[s] > 0 {
			parts = append(parts, result.Number(counts[s])+" "+cmp.Or(word, strings.ToLower(string(s))))
		}
	}
	return []string{
		cmp.Or(strings.Join(parts, ", "), "no case ran"),
		result.Plural(schedules, "schedule") + " in " + duration(seconds),
		"seed " + strconv.FormatUint(r.Seed, 10),
	}
}

// outcome is the one word for a whole result.
func outcome(r *Result) string {
	switch {
	case r.Interrupted:
		return "INTERRUPTED"
	case r.OK:
		return "ok"
	case slices.ContainsFunc(r.Cases, func(c result.Case) bool { return statusOf(&c) == failed || statusOf(&c) == missed }):
		return string(failed)
	case len(r.Problems) > 0:
		return "ERROR"
	}
	return string(inconclusive)
}

func duration(seconds float64) string {
	switch {
	case seconds < 1:
		return fmt.Sprintf("%.0f ms", math.Ceil(seconds*1000))
	case seconds < 120:
		return fmt.Sprintf("%.1f s", seconds)
	}
	return fmt.Sprintf("%.0f min", seconds/60)
}

// command is a shell command that shows a failure again.
type command struct {
	Label string `json:"label"`
	Line  string `json:"line"`
}

// ReplayCommand returns the shell command that replays a saved failure.
func ReplayCommand(file string) string {
	if strings.HasPrefix(file, "-") {
		file = "./" + file
	}
	return shell([]string{"chaos", "replay", file})
}

// commandsFor returns the commands that lead back to a case. F is its failure, one
// of its witnesses, or nil.
func commandsFor(c *result.Case, f *result.Failure) (commands []command) {
	if c.Native || f != nil && f.Native {
		return nil
	}
	if f != nil && f.File != "" {
		commands = append(commands, command{"replay", ReplayCommand(f.File)})
	}
	switch traces := slices.Contains(c.Rerun, "--trace"); {
	case len(c.Rerun) == 0:
	case !traces:
		commands = append(commands, command{"rerun", shell(c.Rerun)})
	case commands == nil && f != nil:
		commands = append(commands, command{"trace", shell(c.Rerun)})
	}
	return commands
}

// scenarios splits cases into runs that share a scenario.
func scenarios(cases []result.Case) (groups [][]result.Case) {
	start := 0
	for i := range cases {
		if i+1 == len(cases) || cases[i+1].Scenario != cases[i].Scenario {
			groups, start = append(groups, cases[start:i+1]), i+1
		}
	}
	return groups
}
