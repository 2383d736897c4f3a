package harness

// Most steps can exceed no limit. The scheduler takes those without the director,
// and they are counted afterwards, all at once, to the same figures.

// fewGoroutines is the most among which a batch pays, since counting one looks at every thread.
const fewGoroutines = 16

// pace says how all the operations of a schedule are counted.
type pace uint8

const (
	// mixed operations need each step counted as it comes.
	mixed pace = iota
	allContend
	noneCharged
)

func (j *progressJudge) paceOfOps() pace {
	contend, charged := true, false
	for i := range j.ops {
		op := &j.ops[i]
		contend, charged = contend && op.contends(), charged || op.level > blocking
	}
	switch {
	case j.Mode > Search || j.Subject.Invariant != nil || j.Subject.Reclaim.Adopt != nil:
		return mixed
	case contend:
		return allContend
	case !charged:
		return noneCharged
	}
	return mixed
}

// batch leaves the picks to the strategy up to the first step that could reach a limit.
func (j *progressJudge) batch() {
	// Thread 0 and the subject's own goroutines never contend.
	if j.main().holds == 0 || j.fair || j.timedStalls || j.pace == allContend && j.hasGoroutines() || len(j.goroutines()) > fewGoroutines {
		return
	}
	until := min(j.counted+j.Budget/unfairShare-j.idle, j.stepCap, (j.counted/interruptStride+1)*interruptStride)
	for _, l := range j.callers() {
		if l.contends {
			until = min(until, j.deadline(l))
		}
	}
	j.run.Cruise(j.Strategy, until)
}

// deadline is the last step that cannot take a contending call past its limit.
func (j *progressJudge) deadline(l *lane) int { return j.counted + l.limit - j.contended }

// catchUp counts the steps of a batch but for the last, and returns the lane that took that.
func (j *progressJudge) catchUp() (last *lane) {
	if len(j.lanes) < len(j.run.Threads) {
		j.addLanes()
	}
	for _, l := range j.lanes {
		if l.Latest <= j.counted {
			continue
		}
		steps := l.Steps - l.counted
		if l.Latest == j.run.Steps {
			last, steps = l, steps-1
		}
		if l.count(steps, j.epoch); l.contends {
			l.worst = max(l.worst, j.contended+l.Latest-j.counted)
		}
	}
	steps := j.run.Steps - 1 - j.counted
	if j.idle += steps; j.pace == allContend {
		j.contended += steps
	}
	return last
}
