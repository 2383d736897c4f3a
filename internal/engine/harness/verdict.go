package harness

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/oracle"
)

var violationKinds = [...]result.Kind{
	sched.Panicked: result.Panic, sched.UseAfterFree: result.UseAfterFree, sched.DoubleFree: result.DoubleFree,
	sched.DataRace: result.DataRace, sched.Uncontrolled: result.Uncontrolled, sched.TooManyThreads: result.StepCap,
}

// conclude judges a schedule that has ended, while its threads still stand where they were.
func (x *Executor) conclude() {
	out, run := &x.out, x.run
	if x.counted != run.Steps && x.recorder != nil {
		x.path.add(run.Last)
	}
	out.Steps, out.NeedsRaces, out.Timed = run.Steps, run.NeedsRaces, run.UsedTime()
	out.Infeasible = out.Infeasible || x.collected != nil && slices.ContainsFunc(x.collected, x.reachable)
	out.Digest, out.Trail, out.Unfired, out.History = run.Digest, run.Trail, x.pending, x.history
	if x.Mode == Scout {
		return
	}
	if out.Infeasible {
		out.Finding = Finding{}
	} else {
		x.judgeSafety()
	}
	left := x.judgeGarbage()
	if x.Mode == Search {
		x.tallySchedule(left)
	}
	if x.Mode == Explain {
		out.Story = x.explain(left)
	}
}

// judgeSafety lets a safety violation replace any other finding, which it may have caused.
func (x *Executor) judgeSafety() {
	out, v := &x.out, x.run.Violation
	// A type-stable node that is freed twice does not end the schedule. Wrong answers tell that story better.
	survived := v != nil && v.Cause == sched.DoubleFree && x.run.Heap.Find(v.Addr).Stable
	if v != nil {
		out.Finding = Finding{Kind: violationKinds[v.Cause]}
	}
	if x.ProgressOnly {
		if out.Kind.Verdict() == oracle.Safety {
			out.Finding = Finding{}
		}
		return
	}
	if x.checker == nil || out.Kind.Verdict() == oracle.Safety && !survived {
		return
	}
	switch answer := x.checker.Check(x.history); {
	case answer == oracle.Illegal:
		out.Finding = Finding{Kind: result.NotLinearizable}
	case answer == oracle.Unknown && out.Kind == "":
		out.Kind = result.CheckBudget
	}
}
