package explore_test

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// timedRegister is a register whose writes and reads also do something with the clock.
// It reads 0 once it has been asked to forget.
func timedRegister(t *testing.T, settings config.Settings, write func(*toy, *sched.Run), read func(*toy, *sched.Run)) result.Case {
	t.Helper()
	return run(t, bind(t, toySpec{Model: oracle.Register()},
		toyOp{Name: "write", Do: func(s *toy, c subject.Call) oracle.Result {
			s.a.Store("write", c.Value)
			write(s, sched.Current().Run)
			return oracle.Void()
		}},
		toyOp{Name: "read", Do: func(s *toy, _ subject.Call) oracle.Result {
			read(s, sched.Current().Run)
			return oracle.Value(s.a.Load("read") * (1 - s.asked))
		}}), settings)
}

func TestATimeoutOnWhichACallWaitsMayExpireAtAnyStep(t *testing.T) {
	for _, forgets := range []bool{false, true} {
		// A sleeper that wakes within another call spoils the register.
		report := timedRegister(t, config.Settings{Lag: new(time.Duration(0))}, func(s *toy, _ *sched.Run) {
			s.b.Add("enter", 1)
			s.b.Add("leave", -1)
		}, func(s *toy, _ *sched.Run) {
			if sched.Current().Sleep("nap", int64(time.Hour)); s.b.Load("look") > 0 && forgets {
				s.a.Store("forget", 0)
			}
		})
		requireKind(t, map[bool]result.Kind{true: result.NotLinearizable}[forgets], report)
	}
}

func TestWhatLagMakesATypeForgetIsNoViolation(t *testing.T) {
	var forgot atomic.Bool
	forget := func(s *toy) { s.asked = 1; forgot.Store(true) }
	byTimer := timedRegister(t, config.Settings{}, func(s *toy, r *sched.Run) {
		r.After(int64(time.Millisecond), func() { forget(s) })
	}, func(*toy, *sched.Run) {})
	requirePass(t, byTimer)
	assert.True(t, forgot.Load())

	forgot.Store(false)
	requirePass(t, timedRegister(t, config.Settings{}, func(_ *toy, r *sched.Run) { r.Now() }, func(s *toy, r *sched.Run) {
		if r.Now() > int64(time.Millisecond) {
			forget(s)
		}
	}))
	assert.True(t, forgot.Load())
}

func TestAPanicWithinTheLagIsAViolation(t *testing.T) {
	for lag, kind := range map[time.Duration]result.Kind{0: "", 40 * time.Millisecond: "", 60 * time.Millisecond: result.Panic} {
		requireKind(t, kind, timedRegister(t, config.Settings{Lag: &lag}, func(*toy, *sched.Run) {}, func(_ *toy, r *sched.Run) {
			if r.Now() > int64(50*time.Millisecond) {
				panic("late")
			}
		}))
	}
}
