package explore

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// verdict is that of the failures, if there are any. Otherwise it is a pass, unless the search showed too little.
func (e *exploration) verdict(claims []oracle.Claim, failures []*result.Failure) result.Case {
	report := e.summary(claims)
	if len(failures) > 0 {
		for _, f := range failures {
			report.Add(f)
		}
	} else if report.Kind, report.Reason = e.shortfall(); report.Kind != "" {
		report.Verdict = oracle.Inconclusive
	} else if e.large != nil {
		report.Notes = append(report.Notes, e.large.notes(e.Subject.GrowsByKeys())...)
	}
	return report
}

func (e *exploration) shortfall() (result.Kind, string) {
	if e.ctx.Err() != nil {
		return result.Interrupted, "was interrupted after " + result.Plural(e.Schedules, "schedule")
	}
	if e.doubts != nil {
		return e.doubts[0].Kind, e.doubts[0].Doubt()
	}
	if e.Started == 0 {
		return result.NoFailpoint, "waits for ever in its setup, so its threads never started"
	}
	if !e.reachedFailpoint() {
		return result.NoFailpoint, "reached no failpoint, so nothing was tested"
	}
	for _, fault := range e.faultCounts() {
		if fault.Count == 0 {
			return result.FaultNeverFired, "never met the fault " + fault.Name + ", so that was not tested"
		}
	}
	return "", ""
}

func acts(armed config.Armed) bool {
	return slices.ContainsFunc(armed.Terms, func(t config.Term) bool { return t.Action != config.TermOff })
}

func (e *exploration) reachedFailpoint() bool {
	for name := range e.Failpoints {
		if !strings.HasSuffix(name, "."+harness.ReturnLabel) {
			return true
		}
	}
	return false
}

// summary is a passing result with the counts so far.
func (e *exploration) summary(claims []oracle.Claim) result.Case {
	report := result.Case{
		Scenario: e.Scenario, About: e.About, Name: e.name(), Subject: e.Subject.Name,
		Claim: cmp.Or(e.Settings.Claim, e.Subject.Claim), Strategy: cmp.Or(e.Settings.Strategy, config.Portfolio),
		Expect: cmp.Or(e.Expect, oracle.Pass), Verdict: oracle.Pass,
		Schedules: e.Schedules, Steps: e.Steps, Digest: digestText(e.digest),
		Operations: slices.Clone(e.Operations), Failpoints: e.failpoints(), Faults: e.faultCounts(),
		Garbage: e.Garbage, Penalties: e.Penalties, Notes: slices.Clone(e.notes),
	}
	for i := range report.Operations {
		report.Operations[i].Name, report.Operations[i].Claim = e.Subject.Ops[i].Name, claims[i]
	}
	for _, name := range slices.Sorted(maps.Keys(e.Counters)) {
		if count := e.Counters[name]; count > 0 {
			report.Counters = append(report.Counters, result.Count{Name: name, Count: count})
		}
	}
	if g := e.Garbage; g != nil && e.Settings.Garbage == oracle.GarbageBounded && e.longestProgram() <= g.Bound {
		report.Notes = append(report.Notes, "The program has too few calls to exceed the garbage bound: raise ops.")
	}
	if at := e.GoroutineAt; e.Goroutines > 0 {
		report.Notes = append(report.Notes, fmt.Sprintf("Leaked goroutines: up to %d outlived a schedule, one at %s:%d.",
			e.Goroutines, filepath.Base(at.File), at.Line))
	}
	return report
}

func (e *exploration) failpoints() (list []result.Failpoint) {
	for _, name := range slices.Sorted(maps.Keys(e.Failpoints)) {
		f := e.Failpoints[name]
		f.Name = e.Subject.Name + "/" + name
		list = append(list, f)
	}
	return list
}

// faultCounts covers the case's faults, then the armed failpoints that are not off.
func (e *exploration) faultCounts() (counts []result.Count) {
	for i, fault := range e.Settings.Faults {
		counts = append(counts, result.Count{Name: FaultName(fault), Count: e.Fired[i]})
	}
	for i, armed := range e.Settings.Armed {
		if acts(armed) {
			counts = append(counts, result.Count{Name: armed.Name + "=" + armed.Source, Count: e.Fired[len(e.config.Rules)+i]})
		}
	}
	return counts
}

// FaultName is the name under which a result counts a fault.
func FaultName(f faults.Fault) string {
	name := cmp.Or(f.With, string(f.Do))
	if f.Thread > 0 {
		name += fmt.Sprintf(" T%d", f.Thread)
	}
	if f.At != "" && f.At != "*" {
		name += " at " + f.At
	}
	if f.Hit > 0 {
		name += fmt.Sprintf(", hit %d", f.Hit)
	}
	return name
}
