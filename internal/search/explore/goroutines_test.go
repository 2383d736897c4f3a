package explore_test

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// served gives a subject a goroutine that its constructor starts.
func served(s *workload.Subject, serve func(*toy)) *workload.Subject {
	s.New = func(subject.Env) workload.Object {
		object := new(toy)
		sched.Current().Go(func() { serve(object) })
		return object
	}
	return s
}

type gate func() bool

func (g gate) Open() bool { return g() }

func await(open gate) { sched.Current().Await("await", sched.Wait, nil, open) }

func sleep(d time.Duration) { sched.Current().Sleep("sleep", int64(d)) }

func TestWaitingForTheSubjectsOwnGoroutineIsBlocking(t *testing.T) {
	s := served(bind(t, toySpec{}, void("ask", func(s *toy) {
		s.a.Add("ask", 1)
		s.asked++
		ticket := s.asked
		await(func() bool { return s.answered >= ticket })
	})), func(s *toy) {
		for {
			await(func() bool { return s.asked > s.answered })
			s.answered++
		}
	})
	report, err := explore.Classify(t.Context(), explore.Case{Subject: s, Settings: config.Settings{Schedules: 100}})
	require.NoError(t, err)
	assert.Equal(t, string(oracle.Blocking), report.Progress)
	assert.Contains(t, report.Notes[0], "Leaked goroutines")
	requireKind(t, result.GoroutineLeak, run(t, s, config.Settings{Garbage: oracle.GarbageNone}))
}

func TestStallDoesNotLetAJanitorRunAhead(t *testing.T) {
	s := served(bind(t, toySpec{Final: func(s *toy) error {
		if s.b.Load("") > 0 {
			return errors.New("an hour has passed")
		}
		return nil
	}}, void("add", lockedAdd)), func(s *toy) {
		sleep(time.Hour)
		s.b.Add("tick", 1)
	})
	requirePass(t, run(t, s, config.Settings{Faults: []faults.Fault{{Do: faults.Stall}}, Garbage: oracle.GarbageNone}))
}

func TestSleepingAloneIsNoObstruction(t *testing.T) {
	s := bind(t, toySpec{Claim: oracle.ObstructionFree}, void("nap", func(s *toy) {
		s.a.Add("add", 1)
		sleep(time.Hour)
	}))
	requirePass(t, run(t, s, config.Settings{}))
}

func TestStateBeyondTheSchedulerGivesNoFalseAlarm(t *testing.T) {
	s := bind(t, toySpec{Model: oracle.Counter()}, toyOp{Name: "increment", Do: func(s *toy, _ subject.Call) oracle.Result {
		before := s.asked
		s.asked++
		s.a.Load("afterwards")
		return oracle.Value(before)
	}})
	s.Traits = workload.UsersCode()
	requirePass(t, run(t, s, config.Settings{Faults: kill(0, "*")}))
}

func TestTickerIsNotRunOnAfterTheCalls(t *testing.T) {
	for _, pause := range []func(){func() { sleep(time.Second) }, func() { faults.Yield("yield") }} {
		s := served(bind(t, toySpec{}, void("add", lockedAdd)), func(s *toy) {
			for ; ; pause() {
				s.b.Add("tick", 1)
			}
		})
		report := run(t, s, config.Settings{Strategy: config.Random, Schedules: 10})
		requirePass(t, report)
		assert.Less(t, report.Steps, int64(10*300))
	}
}
