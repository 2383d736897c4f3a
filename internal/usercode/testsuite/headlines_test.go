//go:build slow

package testsuite_test

import (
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
`

func TestAHeadlineSaysWhoWasMeantToEndAWait(t *testing.T) {
	want := map[string]string{
		"TestContext":              `nothing cancels the context made at p_test.go:8$`,
		"TestNilChannel":           `waits to send on jobs, which is nil`,
		"TestSendingSelect":        `waits to send on a channel at p_test.go:20$`,
		"TestCycle":                `in a cycle: .*waits to send on jobs.*waits to lock mu`,
		"TestManyReaders":          `took at p_test.go:46 and never released`,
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
