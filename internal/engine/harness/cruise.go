package harness

// Most steps can exceed no limit. The scheduler takes those without the director,
// and they are counted afterwards, all at once, to the same figures.

// pace says how all the operations of a schedule are counted.
type pace uint8

const (
	// mixed operations need each step counted as it comes.
	mixed pace = iota
	allContend
	noneCharged
)

func (x *Executor) paceOfOps() pace {
	contend, charged := true, false
	for i := range x.ops {
		op := &x.ops[i]
		contend, charged = contend && op.contends(), charged || op.level > blocking
	}
	switch {
	case x.Mode > Search || x.Subject.Invariant != nil || x.Subject.Reclaim.Adopt != nil:
		return mixed
	case contend:
		return allContend
	case !charged:
		return noneCharged
	}
	return mixed
}

// cruise leaves the picks to the strategy up to the first step that could reach a limit.
func (x *Executor) cruise() {
	// Thread 0 and the subject's own goroutines never contend.
	if x.lanes[0].holds == 0 || x.fair || x.timedStalls || x.pace == allContend && len(x.run.Threads) > x.env.Threads+1 {
		return
	}
	until := min(x.counted+x.Budget/unfairShare-x.idle, x.stepCap, (x.counted/interruptStride+1)*interruptStride)
	for _, l := range x.lanes {
		if l.contends {
			until = min(until, x.deadline(l))
		}
	}
	x.run.Cruise(x.Strategy, until)
}

// deadline is the last step that cannot take a contending call past its limit.
func (x *Executor) deadline(l *lane) int { return x.counted + l.limit - x.contended }

// catchUp counts the steps of a cruise but for the last, and returns the lane that took that.
func (x *Executor) catchUp() (last *lane) {
	if len(x.lanes) < len(x.run.Threads) {
		x.addLanes()
	}
	for _, l := range x.lanes {
		if l.Latest <= x.counted {
			continue
		}
		steps := l.Steps - l.counted
		if l.Latest == x.run.Steps {
			last, steps = l, steps-1
		}
		if l.count(steps, x.epoch); l.contends {
			l.worst = max(l.worst, x.contended+l.Latest-x.counted)
		}
	}
	steps := x.run.Steps - 1 - x.counted
	if x.idle += steps; x.pace == allContend {
		x.contended += steps
	}
	return last
}
