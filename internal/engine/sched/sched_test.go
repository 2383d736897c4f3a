package sched_test

import (
	"math"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/sched"
)

// roundRobin is a director that gives each ready thread one step in turn, and stops when none is ready.
type roundRobin struct {
	*sched.Run
	// limit, if set, is the step at which it stops.
	limit int
}

func (d *roundRobin) Arrive(*sched.Thread)                   {}
func (d *roundRobin) Picked(*sched.Thread)                   {}
func (d *roundRobin) Used(*sched.Thread, *sched.Finalizable) {}
func (d *roundRobin) Idle()                                  { d.Stop() }
func (d *roundRobin) Choose(_ *sched.Thread, n int) int      { return n - 1 }

func (d *roundRobin) Pick(ready []*sched.Thread) *sched.Thread {
	if d.limit > 0 && d.Steps >= d.limit {
		d.Stop()
		return nil
	}
	for _, t := range ready {
		if t.ID > d.Last.ID {
			return t
		}
	}
	return ready[0]
}

func newRun(tb testing.TB) *roundRobin {
	tb.Helper()
	d := new(roundRobin)
	d.Run = sched.NewRun(d)
	tb.Cleanup(d.Close)
	return d
}

// execute runs each body as a thread of its own, from number 1 on.
func (d *roundRobin) execute(settings sched.Settings, bodies ...func(*sched.Thread)) {
	d.Execute(settings, func(main *sched.Thread) {
		for _, body := range bodies {
			d.Spawn(main, body)
		}
	})
	d.Unwind()
}

func step(t *sched.Thread) { t.Step("step", sched.Yield, nil) }

func TestOnlyAThreadThatMayCoastRunsOnAfterTheVerdict(t *testing.T) {
	d, returned, laps := newRun(t), [3]bool{}, 0
	body := func(i int, mayCoast bool, steps int) func(*sched.Thread) {
		return func(self *sched.Thread) {
			self.MayCoast = mayCoast
			for range steps {
				self.Step("load", sched.Load, nil)
				laps++
			}
			returned[i] = true
		}
	}
	d.limit = 6
	d.execute(sched.Settings{}, body(0, true, 10), body(1, false, 10), body(2, true, math.MaxInt))
	assert.Equal(t, [3]bool{true, false, false}, returned)
	assert.Equal(t, 6, d.Steps)
	assert.Less(t, laps, 100)
}

type flag bool

func (f *flag) Open() bool { return bool(*f) }

func TestOneThreadRunsAtATimeAndAScheduleRepeats(t *testing.T) {
	d := newRun(t)
	var order []int
	steps := func(n int) func(*sched.Thread) {
		return func(t *sched.Thread) {
			for range n {
				step(t)
				order = append(order, t.ID)
			}
		}
	}
	d.execute(sched.Settings{}, steps(3), steps(1), steps(2))
	assert.Equal(t, []int{1, 2, 3, 1, 3, 1}, order)
	first := d.Digest
	d.execute(sched.Settings{}, steps(3), steps(1), steps(2))
	assert.Equal(t, first, d.Digest)
	d.execute(sched.Settings{}, steps(3), steps(2), steps(1))
	assert.NotEqual(t, first, d.Digest)
	assert.Nil(t, sched.Current(), "the test's goroutine is no thread")
}

func TestAThreadPassesAGateOnlyOnceItIsOpen(t *testing.T) {
	for _, opens := range []bool{true, false} {
		d, gate, passedAt, unwound := newRun(t), new(flag), 0, false
		d.execute(sched.Settings{}, func(t *sched.Thread) {
			defer func() { unwound = true }()
			t.Await("wait", sched.Wait, nil, gate)
			passedAt = t.Run.Steps
		}, func(t *sched.Thread) {
			step(t)
			step(t)
			*gate = flag(opens)
		})
		assert.Equal(t, map[bool]int{true: 3, false: 0}[opens], passedAt)
		assert.True(t, unwound)
	}
}

func TestAKilledOrHeldThreadTakesNoStep(t *testing.T) {
	d, steps := newRun(t), make([]int, 4)
	worker := func(t *sched.Thread) {
		for range 5 {
			step(t)
			steps[t.ID]++
		}
	}
	d.execute(sched.Settings{}, worker, worker, func(self *sched.Thread) {
		step(self)
		d.Threads[1].Kill()
		d.Threads[2].Hold(true)
		worker(self)
		assert.Equal(t, []int{0, 1, 1, 5}, steps)
		d.Threads[2].Hold(false)
	})
	assert.Equal(t, []int{0, 1, 5, 5}, steps)
}

func TestTimeJumpsOnlyWhenNobodyCanRun(t *testing.T) {
	d := newRun(t)
	var woke []time.Duration
	sleeper := func(delay time.Duration) func(*sched.Thread) {
		return func(t *sched.Thread) {
			t.Sleep("sleep", int64(delay))
			woke = append(woke, time.Duration(t.Run.Now()))
		}
	}
	d.execute(sched.Settings{}, sleeper(time.Hour), sleeper(time.Second), func(self *sched.Thread) {
		cancelled := d.After(1, func() { t.Error("a cancelled timer fired") })
		assert.True(t, d.Cancel(cancelled))
		for range 10 {
			step(self)
		}
		assert.Zero(t, d.Now())
	})
	assert.Equal(t, []time.Duration{time.Second, time.Hour}, woke)
}

func TestALoopThatPollsTheClockEnds(t *testing.T) {
	d := newRun(t)
	d.limit = 1000
	d.execute(sched.Settings{Tick: 1}, func(t *sched.Thread) {
		for t.Run.Now() < int64(time.Minute) {
			step(t)
		}
	})
	assert.Less(t, d.Steps, d.limit)
}

func TestASpinIsALoopOnUnchangedMemory(t *testing.T) {
	for _, writes := range []bool{false, true} {
		d, word := newRun(t), 0
		d.execute(sched.Settings{}, func(self *sched.Thread) {
			for range 40 {
				self.Step("poll", sched.Load, unsafe.Pointer(&word))
				self.Changed(writes)
			}
			assert.Equal(t, !writes, self.Looping(8))
		})
	}
}

func TestAPanicEndsTheScheduleAndNotTheRun(t *testing.T) {
	d := newRun(t)
	d.execute(sched.Settings{}, func(t *sched.Thread) { step(t); panic("broken") }, func(t *sched.Thread) {
		for {
			step(t)
		}
	})
	require.NotNil(t, d.Violation)
	assert.Equal(t, sched.Panicked, d.Violation.Cause)
	assert.Equal(t, "broken", d.Violation.Text)
	d.execute(sched.Settings{}, step, step)
	assert.Nil(t, d.Violation)
	assert.Equal(t, 2, d.Steps)
}

func TestPlainAccessesRaceUnlessTheyAreOrdered(t *testing.T) {
	for _, ordered := range []bool{false, true} {
		d, word, lock := newRun(t), 0, 0
		write := func(t *sched.Thread) {
			if step(t); ordered {
				t.Acquire(unsafe.Pointer(&lock))
			}
			t.Point("write", sched.Write, unsafe.Pointer(&word))
			t.Plain(unsafe.Sizeof(word), true)
			t.Release(unsafe.Pointer(&lock))
		}
		d.execute(sched.Settings{Races: true}, write, write)
		assert.Equal(t, !ordered, d.Violation != nil && d.Violation.Cause == sched.DataRace)
	}
}

func TestAFreedNodeMayBeUsedOnlyIfItIsTypeStable(t *testing.T) {
	for _, stable := range []bool{false, true} {
		d, node := newRun(t), unsafe.Pointer(new(int))
		d.execute(sched.Settings{}, func(t *sched.Thread) {
			t.Allocated(node, 8, stable)
			t.Released(node, sched.Freed)
			t.Step("use", sched.Load, node)
		})
		assert.Equal(t, !stable, d.Violation != nil && d.Violation.Cause == sched.UseAfterFree)
	}
}

var counter = sched.NewLocal[int]()

func TestALocalStartsAfreshWithEachSchedule(t *testing.T) {
	d := newRun(t)
	add := func(t *sched.Thread) { *counter.In(t.Run)++ }
	for range 2 {
		d.execute(sched.Settings{}, add, add)
		assert.Equal(t, 2, *counter.In(d.Run))
	}
}
