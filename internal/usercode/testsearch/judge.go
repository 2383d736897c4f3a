package testsearch

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/guest/process"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// finding is one thing that is wrong with a schedule, or worth a remark.
type finding struct {
	kind result.Kind
	// symptom is the kind that a Timing finding would have without lag.
	symptom result.Kind
	// cause is equal for findings that are probably the same bug.
	cause string
	// also holds the causes that would name the other goroutines which wait along with the first.
	also []string
	// blamed holds the records that show it.
	blamed []wire.Record
	// byUser says of an Idle finding that the user's own statement started the goroutine.
	byUser bool
}

// apparent returns what the finding shows as, which for a remark on timing is its symptom.
func (f finding) apparent() result.Kind { return cmp.Or(f.symptom, f.kind) }

// covers reports whether a finding is the same as another, or has that one's goroutine among its own.
func (f finding) covers(other finding) bool {
	return f.kind == other.kind && (f.cause == other.cause || slices.Contains(f.also, other.cause))
}

// judgement is an outcome as the judges see it.
type judgement struct {
	*outcome
	*sources
	test *Test
}

// judges each look for one sort of finding, in the order in which findings are listed.
var judges = []func(judgement) []finding{
	judgement.crash,
	judgement.stop,
	judgement.races,
	judgement.testFailure,
	judgement.standstill,
	judgement.leftovers,
}

func (j judgement) findings() (all []finding) {
	for _, judge := range judges {
		all = append(all, judge(j)...)
	}
	return all
}

func (o *outcome) of(kind wire.Kind) (records []wire.Record) {
	for _, r := range o.records {
		if r.Kind == kind {
			records = append(records, r)
		}
	}
	return records
}

// disturbed reports whether lag or a fault may rightly have upset the test.
func (o *outcome) disturbed() bool { return o.Lagged > 0 || o.Struck }

// clean reports whether the test passed, undisturbed, and left nothing behind with no help from a finalizer.
func (o *outcome) clean() bool {
	return o.passed() && !o.disturbed() && (o.CollectOdds == 0 || o.CollectChances == 0) && !slices.ContainsFunc(o.of(wire.Left), isOwn)
}

func (o *outcome) passed() bool { return o.Ending == wire.Finished && !o.Failed && !o.Skipped }

func isOwn(left wire.Record) bool { return left.Flags&wire.Background == 0 }

func isStuck(left wire.Record) bool {
	return left.Flags&(wire.Idle|wire.Runnable|wire.Killed) == 0
}

func (j judgement) found(kind result.Kind, blamed ...wire.Record) finding {
	var places []string
	for _, r := range blamed {
		// Two functions that lack a lock between them tend to race on several lines.
		if kind == result.DataRace {
			places = append(places, j.declared(j.at(r.Stack[0])))
		} else if f := j.unwrapped(j.stack(r.Stack)); f.file != "" {
			places = append(places, j.identity(f))
		}
	}
	slices.Sort(places)
	// A goroutine that is left behind is one cause, whether that is a leak or a remark.
	label := strings.Replace(string(kind), string(result.Idle), string(result.GoroutineLeak), 1)
	return finding{kind: kind, cause: label + " " + strings.Join(slices.Compact(places), ", "), blamed: blamed}
}

// waiting returns one finding for goroutines that wait. Its cause is the one most likely to blame: stuck
// and not idle, outside the test, and waiting for an object and not merely for others to end.
func (j judgement) waiting(kind result.Kind, left []wire.Record) finding {
	innocence := func(r wire.Record) (score int) {
		for _, reason := range []bool{r.Stack[0] == 0, !isStuck(r), r.Flags&wire.InTest != 0, r.Op == wire.GroupWait} {
			if score *= 2; reason {
				score++
			}
		}
		return score
	}
	seen := map[frame]bool{}
	left = slices.DeleteFunc(left, func(r wire.Record) bool {
		at := j.unwrapped(j.stack(r.Stack))
		defer func() { seen[at] = true }()
		return seen[at]
	})
	slices.SortFunc(left, func(a, b wire.Record) int {
		return cmp.Or(innocence(a)-innocence(b), cmp.Compare(a.Stack[0], b.Stack[0]))
	})
	f := j.found(kind, left[:min(len(left), 1)]...)
	for _, r := range left {
		f.also = append(f.also, j.found(kind, r).cause)
	}
	f.blamed = left
	return f
}

// ofTest returns what becomes of a finding that may be the test's own fault: it stands if nothing
// disturbed the test, is a remark within the lag that a machine may have, and is otherwise dropped.
func (j judgement) ofTest(f finding) []finding {
	switch {
	case !j.disturbed():
		return []finding{f}
	case j.Struck || j.Overran:
		return nil
	}
	return []finding{{kind: result.Timing, symptom: f.kind, cause: string(result.Timing), blamed: f.blamed}}
}

func (j judgement) crash() []finding {
	if j.death == nil || j.death.Hung || j.death.Words == "" {
		return nil
	}
	return j.ofTest(finding{kind: result.Crash, cause: string(result.Crash) + " " + j.death.Words})
}

func (j judgement) stop() []finding {
	if j.Ending != wire.Panicked && j.Ending != wire.Exited {
		return nil
	}
	stopped, kind := j.of(wire.Stopped)[0], result.Panic
	if j.Ending == wire.Exited {
		kind = result.Crash
	}
	switch inTest := stopped.Flags&wire.InTest != 0 || stopped.Stack[0] == 0; {
	// While other tests run, package testing takes a late line of log in its stride.
	case strings.HasPrefix(j.message, "Log in goroutine after "), stopped.Flags&wire.Late != 0 && (inTest || strings.Contains(j.message, " in goroutine after ")):
		return nil
	case inTest || j.Expired || j.Aborted:
		return j.ofTest(j.found(kind, stopped))
	}
	return []finding{j.found(kind, stopped)}
}

func (j judgement) races() (found []finding) {
	for i, r := range j.records {
		if r.Kind == wire.Raced && i+1 < len(j.records) {
			found = append(found, j.found(result.DataRace, r, j.records[i+1]))
		}
	}
	return found
}

func (j judgement) testFailure() []finding {
	// Package testing fails a test that panics, too.
	if !j.Failed || j.Ending == wire.Panicked && !j.Aborted || j.mismeasured {
		return nil
	}
	complaints := j.of(wire.Complained)
	for i := range complaints {
		complaints[i].Stack = j.fromTest(complaints[i].Stack)
	}
	return j.ofTest(j.found(result.TestFailure, complaints...))
}

// fromTest drops the frames of an assertion library.
func (j judgement) fromTest(stack wire.Stack) (rest wire.Stack) {
	copy(rest[:], stack[max(slices.IndexFunc(stack[:], func(site wire.Site) bool { return j.at(site).inTest() }), 0):])
	return rest
}

func (j judgement) standstill() []finding {
	kind, ended := map[wire.Ending]result.Kind{
		wire.Deadlocked: result.Deadlock, wire.TimedOut: result.Deadlock, wire.Spinning: result.Livelock,
	}[j.Ending]
	if !ended {
		return nil
	}
	if stuck := j.stuckOutsideTests(); stuck != nil && !j.Aborted {
		return []finding{j.waiting(kind, stuck)}
	}
	// A test that waits for its subtest, or a goroutine that waits for work, is only a bystander.
	waiting := slices.DeleteFunc(j.of(wire.Left), func(r wire.Record) bool {
		return r.Stack[0] == 0 || r.Flags&wire.Tester == 0 && !isStuck(r) && (kind == result.Deadlock || r.Flags&wire.Runnable == 0)
	})
	return j.ofTest(j.waiting(kind, waiting))
}

// stuckOutsideTests lists the goroutines of a disturbed schedule for which non-test code is to blame.
func (j judgement) stuckOutsideTests() []wire.Record {
	left := j.of(wire.Left)
	if !j.disturbed() || j.Expired || slices.ContainsFunc(left, func(r wire.Record) bool { return r.Flags&wire.Killed != 0 }) {
		return nil
	}
	// Whoever waits for a lock or a group may be waiting for a callback that the test has left hanging.
	inCallback := slices.ContainsFunc(left, func(r wire.Record) bool {
		return r.Flags&wire.InTest != 0 && slices.ContainsFunc(j.stack(r.Stack), func(f frame) bool { return !f.inTest() })
	})
	left = slices.DeleteFunc(left, func(r wire.Record) bool {
		return !isOwn(r) || !isStuck(r) || r.Stack[0] == 0 || r.Flags&wire.InTest != 0 || inCallback && r.Op != wire.Send ||
			j.Aborted && r.Flags&wire.Unreachable == 0
	})
	if len(left) == 0 {
		return nil
	}
	return left
}

func (j judgement) leftovers() []finding {
	if j.Ending != wire.Finished || j.Skipped || j.Failed && !j.disturbed() {
		return nil
	}
	left := j.stuckOutsideTests()
	if !j.disturbed() {
		left = slices.DeleteFunc(j.of(wire.Left), func(r wire.Record) bool { return !isOwn(r) })
	}
	holders := map[uint32]bool{}
	for _, lock := range j.of(wire.Holds) {
		holders[lock.Goroutine] = true
	}
	leaked := slices.DeleteFunc(slices.Clone(left), func(r wire.Record) bool {
		return !isStuck(r) && (!holders[r.Goroutine] || r.Flags&wire.Idle == 0)
	})
	// The goroutines that wait for a stuck one are no findings of their own.
	if len(leaked) > 0 {
		return []finding{j.waiting(result.GoroutineLeak, leaked)}
	}
	meant := slices.DeleteFunc(slices.Clone(left), func(r wire.Record) bool { return r.Flags&(wire.ByUser|wire.Runnable) != wire.ByUser })
	switch {
	case len(meant) > 0:
		f := j.waiting(result.Idle, meant)
		f.byUser = true
		return []finding{f}
	case len(left) > 0:
		// One that still runs is wherever the schedule happened to end.
		at := max(slices.IndexFunc(left, func(r wire.Record) bool { return r.Stack[0] != 0 }), 0)
		return []finding{{kind: result.Idle, cause: string(result.Idle), blamed: left[at : at+1]}}
	}
	return nil
}

// doubt returns the reason why a schedule shows nothing, if there is one.
func (j judgement) doubt() (result.Kind, string) {
	switch {
	case j.death != nil && j.death.Hung:
		return result.Hang, fmt.Sprintf("was stopped%s, after %v of real time in one schedule; %s allows more",
			j.test.placeOf(j.death), j.test.Patience, process.PatienceVariable)
	case j.death != nil && j.death.Words == "":
		return result.Hang, "ended its process with no word (" + j.death.State.String() + "), perhaps for want of memory"
	case j.mismeasured:
		return result.Differs, "measures memory and fails, but passes under go test; the figures include chaos's own memory"
	case j.Ending == wire.Capped:
		return result.StepCap, "is still going after " + result.Plural(int64(j.Steps), "step") + " and as much work as one schedule may do"
	case j.Ending == wire.Uncontrolled:
		reason := strings.Replace(j.message, j.test.Path, "the test binary itself", 1)
		if f := j.at(j.of(wire.Stopped)[0].Stack[0]); f.file != "" {
			reason += ", at " + f.short()
		}
		return result.Uncontrolled, reason
	}
	return "", ""
}
