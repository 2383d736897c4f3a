package explore_test

import (
	"iter"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// bare is the least that a tester could do for workload W: reused coroutines, a
// choice made inline at each atomic operation, a switch only on a change, no checks.
type bare struct {
	random     *rand.PCG
	live       []int
	next       int
	steps      int
	head, tail atomic.Pointer[bareNode]
}

type bareNode struct {
	value int
	next  atomic.Pointer[bareNode]
}

type bareThread struct {
	*bare
	id    int
	yield func(struct{}) bool
}

func (b *bare) choose() { b.next = b.live[b.random.Uint64()>>32*uint64(len(b.live))>>32] }

func (t *bareThread) step() {
	t.steps++
	if t.choose(); t.next != t.id {
		t.yield(struct{}{})
	}
}

func (t *bareThread) load(p *atomic.Pointer[bareNode]) *bareNode {
	t.step()
	return p.Load()
}

func (t *bareThread) cas(p *atomic.Pointer[bareNode], old, value *bareNode) bool {
	t.step()
	return p.CompareAndSwap(old, value)
}

func (t *bareThread) enqueue(value int) {
	added := &bareNode{value: value}
	for {
		last := t.load(&t.tail)
		switch next := t.load(&last.next); {
		case last != t.load(&t.tail):
		case next != nil:
			t.cas(&t.tail, last, next)
		case t.cas(&last.next, nil, added):
			t.cas(&t.tail, last, added)
			return
		}
	}
}

func (t *bareThread) dequeue() {
	for {
		dummy, last := t.load(&t.head), t.load(&t.tail)
		switch first := t.load(&dummy.next); {
		case dummy != t.load(&t.head):
		case first == nil:
			return
		case dummy == last:
			t.cas(&t.tail, last, first)
		case t.cas(&t.head, dummy, first):
			return
		}
	}
}

func (t *bareThread) serve(yield func(struct{}) bool) {
	for t.yield = yield; ; {
		for value := range 2 {
			t.enqueue(value)
			t.dequeue()
		}
		for i, id := range t.live {
			if id == t.id {
				t.live[i] = t.live[len(t.live)-1]
			}
		}
		if t.live = t.live[:len(t.live)-1]; len(t.live) > 0 {
			t.choose()
		}
		if !yield(struct{}{}) {
			return
		}
	}
}

// bareLoop runs schedules of W, and returns their seconds and steps.
func bareLoop(schedules int) (seconds float64, steps int) {
	start, b := time.Now(), &bare{random: rand.NewPCG(1, 2)}
	var resume [3]func() (struct{}, bool)
	for id := range resume {
		next, stop := iter.Pull((&bareThread{bare: b, id: id}).serve)
		defer stop()
		resume[id] = next
	}
	for range schedules {
		dummy := new(bareNode)
		b.head.Store(dummy)
		b.tail.Store(dummy)
		b.live = append(b.live[:0], 0, 1, 2)
		for b.choose(); len(b.live) > 0; {
			resume[b.next]()
		}
	}
	return time.Since(start).Seconds(), b.steps
}

// buildStress compiles the plain-goroutine stress test of stack/aba under -race.
// The function that it returns runs it, and gives the seconds until it saw the bug.
func buildStress(b *testing.B) func(goroutines int) float64 {
	b.Helper()
	binary := filepath.Join(b.TempDir(), "stress.exe")
	out, err := exec.CommandContext(b.Context(), "go", "build", "-race", "-o", binary, "./testdata/stress").CombinedOutput()
	require.NoError(b, err, "%s", out)
	return func(goroutines int) float64 {
		// The race detector may add its own exit code.
		out, _ := exec.CommandContext(b.Context(), binary, strconv.Itoa(goroutines)).Output()
		seconds, err := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
		require.NoError(b, err)
		return seconds
	}
}
