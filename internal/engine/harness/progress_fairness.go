package harness

import (
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/strategy"
)

// watch keeps a schedule from going on for ever where no claim's bound would end it.
func (j *progressJudge) watch(l *lane) {
	if j.timedStalls {
		j.endDueStalls()
	}
	patient := l.level > blocking && !l.op.Signature.Waits
	switch {
	case j.counted >= j.stepCap:
		j.fail(Finding{Kind: result.StepCap, limit: j.stepCap})
	case j.counted%interruptStride == 0 && j.Interrupted != nil && j.Interrupted():
		j.fail(Finding{Kind: result.Interrupted})
	case l.level == obstructionFree && j.solo == nil && l.allowedAt != j.safety.version && j.idle*unfairShare > j.Budget:
		j.runSolo(l)
	case patient:
	case !j.restless && l.Spinning(j.Patience) && j.mayDoze(l):
		j.doze(l)
	case j.solo == l:
	case !j.fair && j.idle*unfairShare > j.Budget:
		j.fair, j.fairSince = true, j.idle
		j.releaseAll(stalled)
		j.thaw()
		for _, other := range j.lanes {
			other.passedOver = 0
		}
	case j.fair && j.idle-j.fairSince > j.Budget:
		j.standstill(true)
	}
}

// pickFairly picks once no operation has completed for a long time, so that the
// strategy's own unfairness is never taken for a livelock.
func (j *progressJudge) pickFairly(ready []*sched.Thread) *sched.Thread {
	var t *sched.Thread
	if steady, ok := j.Strategy.(strategy.Steady); !ok || !steady.Steady() {
		t = rng.Pick(&j.dice, ready)
	} else if t = j.Strategy.Pick(ready); t == nil {
		return nil
	}
	for _, other := range ready {
		l := j.lane(other)
		if l.passedOver++; l.passedOver > maxPassedOver*len(ready) {
			t = other
		}
	}
	j.lane(t).passedOver = 0
	return t
}

func (j *progressJudge) runSolo(l *lane) {
	j.addLanes()
	for _, other := range j.lanes {
		if other != l && other.State == sched.Live {
			j.hold(other, frozen)
		}
	}
	j.solo, l.Global = l, true
}

// thaw ends the solo run.
func (j *progressJudge) thaw() {
	j.releaseAll(frozen)
	j.solo = nil
}

func (j *progressJudge) endDueStalls() {
	// Any step brings the end of a stall nearer.
	j.run.Last.Global, j.timedStalls = true, false
	for _, l := range j.lanes {
		switch {
		case l.holds&stalled == 0 || l.resumeAt == 0:
		case j.run.Steps >= l.resumeAt:
			j.release(l, stalled)
		default:
			j.timedStalls = true
		}
	}
}
