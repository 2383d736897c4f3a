//go:build slow

package testsuite_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const waits = `package p

import ("context"; "sync"; "sync/atomic"; "testing"; "time")

var forget func()

func TestContext(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	forget = cancel
	<-ctx.Done()
}

func TestNilChannel(t *testing.T) {
	var jobs chan int
	jobs <- 1
}

func TestSendingSelect(t *testing.T) {
	a, b := make(chan int), make(chan int)
	select {
	case a <- 1:
	case b <- 1:
	}
}

func TestCycle(t *testing.T) {
	var mu sync.Mutex
	jobs := make(chan int)
	go func() { <-jobs; mu.Lock() }()
	mu.Lock()
	jobs <- 1
	jobs <- 2
}

// All but one of many readers let go, the earliest first.
func TestManyReaders(t *testing.T) {
	var mu sync.RWMutex
	for i := range 200 {
		go func() {
			mu.RLock()
			time.Sleep(time.Second + time.Duration(i))
			mu.RUnlock()
		}()
	}
	time.Sleep(time.Millisecond)
	go func() { mu.RLock() }()
	time.Sleep(time.Minute)
	mu.Lock()
}

func TestLeakLongBeforeTheEnd(t *testing.T) {
	full := make(chan int, 1)
	go func() { full <- 1; full <- 2 }()
	time.Sleep(time.Second)
	var n atomic.Int32
	for range 50_000 { n.Add(1) }
}

func TestCrossedChannels(t *testing.T) {
	jobs, done := make(chan int), make(chan int)
	go func() {
		<-done
		<-jobs
	}()
	jobs <- 1
	close(done)
}
`

func TestAHeadlineSaysWhoWasMeantToEndAWait(t *testing.T) {
	want := map[string]string{
		"TestContext":              `nothing cancels the context made at p_test.go:8$`,
		"TestNilChannel":           `waits to send on jobs \(nil\)`,
		"TestSendingSelect":        `waits to send on a channel at p_test.go:20$`,
		"TestCycle":                `in a cycle: .*waits to send on jobs.*waits to lock mu`,
		"TestManyReaders":          `took at p_test.go:46 and never released`,
		"TestCrossedChannels":      `waits to send on jobs .*, and G2 \(.*\) waits to receive from done at p_test.go:62$`,
		"TestLeakLongBeforeTheEnd": `G1 made full \(full, at 1\) at p_test.go:52`,
	}
	r := request(module(t, map[string]string{"p_test.go": waits}), ".")
	r.Settings.Schedules = 1
	cases := explore(t, r).Cases
	require.Len(t, cases, len(want))
	for _, c := range cases {
		assert.Regexp(t, want[c.Name], c.Reason)
		assert.NotEmpty(t, c.Failure.Trace.Events, c.Name)
	}
}

const meetings = `package p

import ("context"; "fmt"; "sync"; "sync/atomic"; "testing"; "time")

func TestNeverStarted(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan int)
	go cancel()
	if ctx.Err() == nil {
		go func() { close(done) }()
	}
	<-done
}

func TestWakerLeaves(t *testing.T) {
	var ready atomic.Bool
	work := make(chan int)
	go func() {
		if ready.Load() {
			work <- 1
		}
	}()
	ready.Store(true)
	<-work
}

func TestValue(t *testing.T) {
	var owner atomic.Value
	var all sync.WaitGroup
	for i := range 2 {
		all.Go(func() {
			owner.Store(i)
			if owner.Load() != i { t.Error("lost") }
		})
	}
	all.Wait()
}

func TestSpinOnValue(t *testing.T) {
	var owner atomic.Value
	owner.Store(1)
	for !owner.CompareAndSwap(2, 3) {}
}

func TestMixedAccess(t *testing.T) {
	var hits int32
	go func() { atomic.AddInt32(&hits, 1) }()
	t.Log(hits)
}

type guard struct{ inner sync.Mutex }

func (g *guard) Lock() { g.inner.Lock() }

func TestWrappedLocks(t *testing.T) {
	var first, second guard
	go func() { second.Lock(); first.Lock() }()
	first.Lock()
	time.Sleep(time.Second)
	second.Lock()
}

func TestDoesNotWait(t *testing.T) {
	var cleared atomic.Bool
	reply := make(chan int)
	go func() {
		<-reply
		cleared.Store(true)
	}()
	reply <- 1
	if !cleared.Load() { t.Error("still there") }
}

type tally struct{ name string; n int32 }

func (c tally) Name() string { return fmt.Sprint(c) }

func TestCopiedReceiver(t *testing.T) {
	c := new(tally)
	go func() { atomic.AddInt32(&c.n, 1) }()
	t.Log(c.Name())
}

func TestDeadline(t *testing.T) {
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Millisecond)
	defer cancel()
	select {
	case <-ctx.Done():
		if ctx.Err() != nil {
			t.Error("late")
		}
	case <-make(chan int):
	}
}

// No real sleep is so exact that the order of two steps matters here.
func TestSleepOutlastsItsSpan(t *testing.T) {
	stamped := make(chan time.Time, 1)
	go func() { stamped <- time.Now() }()
	time.Sleep(10 * time.Millisecond)
	if time.Since(<-stamped) <= 10*time.Millisecond { t.Error("too soon") }
}
`

func TestATraceShowsHowGoroutinesMet(t *testing.T) {
	want := map[string]struct{ label, reason, steps string }{
		"TestNeverStarted":         {"progress/deadlock", `func1 ends that wait at p_test.go:10, but here it is never started$`, `call ctx.Err`},
		"TestWakerLeaves":          {"progress/deadlock", `G2 \(.*\) ends that wait at p_test.go:20, but here it ended after p_test.go:19$`, `load ready = 0`},
		"TestValue":                {"safety/test-failure", `lost$`, `write owner; .*write owner; .*read owner; fails`},
		"TestSpinOnValue":          {"progress/livelock", `spins`, `write owner`},
		"TestMixedAccess":          {"safety/data-race", `race on hits`, `read hits`},
		"TestWrappedLocks":         {"progress/deadlock", `lock (first|second) in guard.Lock at p_test.go:(57|60)`, `lock second; .*waits to lock first`},
		"TestDoesNotWait":          {"safety/test-failure", `still there$`, `fails the test; only now: store cleared`},
		"TestCopiedReceiver":       {"safety/data-race", `race on c.n`, `add to c.n: data race.*c.Name has a value receiver`},
		"TestDeadline":             {"safety/test-failure", `late$`, `timer fires after 20ms; select receives from ctx.Done.*if ctx.Err\(\) != nil`},
		"TestSleepOutlastsItsSpan": {"pass/timing", `too soon$`, `sleep 10ms`},
	}
	cases := explore(t, request(module(t, map[string]string{"p_test.go": meetings}), ".")).Cases
	require.Len(t, cases, len(want))
	for _, c := range cases {
		require.Equal(t, want[c.Name].label, label(c), c.Name)
		assert.Regexp(t, want[c.Name].reason, c.Reason)
		var steps []string
		for _, e := range c.Failure.Trace.Events {
			steps = append(steps, e.Text)
		}
		assert.Regexp(t, want[c.Name].steps, strings.Join(append(steps, c.Failure.Details...), "; "), c.Name)
	}
}
