package harness

import (
	"time"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// lagging is what the faults Lag and Expire have done to a schedule.
type lagging struct {
	lagged bool
	// readings is how often the subject had read the time before that.
	readings int
	// unawaited says that a timer fired on which no call waited.
	unawaited bool
}

func usesTime(in *injector, _ *lane, _ Strike) bool { return in.run.UsedTime() }

func (in *injector) lag(l *lane, s Strike) {
	in.tell(l, "the machine lags for %v before %s", time.Duration(s.For), s.At)
	in.passTime(s.For)
}

func hasTimeout(in *injector, _ *lane, _ Strike) bool {
	_, ok := in.run.Timeout()
	return ok
}

// expire may take any length of time, so it is no schedule unless it does end a call's wait.
func (in *injector) expire(l *lane, s Strike) {
	in.tell(l, "a timeout expires before %s", s.At)
	if left, _ := in.run.Timeout(); !in.passTime(left) {
		in.out.Infeasible = true
		in.run.Stop()
	}
}

// passTime reports whether it woke a call.
func (in *injector) passTime(delay int64) (woke bool) {
	if !in.lagged {
		in.lagged, in.readings = true, in.run.Readings()
	}
	parked := in.parkedCalls()
	in.run.Lag(delay, func() {
		still := in.parkedCalls()
		in.unawaited, woke = in.unawaited || still == parked, woke || still < parked
		parked = still
	})
	return woke
}

func (in *injector) parkedCalls() (count int) {
	for _, l := range in.callers() {
		if l.op != nil && l.Parked() {
			count++
		}
	}
	return count
}

// excusedByLag reports whether the subject may have done on purpose what the finding
// holds against it, as a cache forgets. No race, panic or standstill is on purpose.
func (in *injector) excusedByLag() bool {
	kind := in.out.Kind
	crashed := in.run.Violation != nil && kind != result.NotLinearizable
	return in.lagged && (in.unawaited || in.run.Readings() > in.readings) && !crashed &&
		(kind.Verdict() == oracle.Safety || kind.Verdict() == oracle.Leak)
}
