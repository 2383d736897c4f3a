package sched_test

import (
	"fmt"
	"iter"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/sched"
)

// counted is a gate that counts the looks at it.
type counted struct {
	open  bool
	looks *int
}

func (c *counted) Open() bool {
	*c.looks++
	return c.open
}

// stride defeats a mere scan.
const stride = 1237

// ring has threads pass a token on, so many times each.
func ring(threads, laps int, looks *int) (bodies []func(*sched.Thread)) {
	gates := make([]counted, threads)
	for i := range gates {
		gates[i] = counted{open: i == 0, looks: looks}
		own, next := &gates[i], &gates[(i+stride)%threads]
		bodies = append(bodies, func(t *sched.Thread) {
			for range laps {
				t.Await("receive", sched.Receive, unsafe.Pointer(own), own)
				own.open = false
				t.Acquire(unsafe.Pointer(own))
				t.Step("send", sched.Send, unsafe.Pointer(next))
				t.Release(unsafe.Pointer(next))
				next.open = true
			}
		})
	}
	return bodies
}

// busy has threads take so many steps each, and never wait.
func busy(threads, steps int, _ *int) (bodies []func(*sched.Thread)) {
	for range threads {
		bodies = append(bodies, func(t *sched.Thread) {
			for range steps {
				step(t)
			}
		})
	}
	return bodies
}

// idlers has two threads do all the work, while the others wait for good.
func idlers(threads, laps int, looks *int) []func(*sched.Thread) {
	bodies, shut := ring(2, laps*threads/2, looks), &counted{looks: looks}
	for range threads - 2 {
		bodies = append(bodies, func(t *sched.Thread) { t.Await("idle", sched.Receive, nil, shut) })
	}
	return bodies
}

func TestAStepInACrowdLooksAtFewGates(t *testing.T) {
	for _, bodies := range []func(int, int, *int) []func(*sched.Thread){ring, idlers} {
		d, looks := newRun(t), 0
		d.execute(sched.Settings{}, bodies(1000, 10, &looks)...)
		require.Equal(t, 2*1000*10, d.Steps)
		assert.Less(t, looks, 50*d.Steps)

		looks = 0
		d.execute(sched.Settings{Pinned: 1001}, bodies(1000, 1, &looks)...)
		assert.Greater(t, looks, 200*d.Steps)
	}
}

func TestNobodyInACrowdIsForgotten(t *testing.T) {
	d, opened, passed, slept := newRun(t), new(flag), 0, 0
	// No address says whom the flag wakes, and the opener spins until all have passed.
	bodies := []func(*sched.Thread){func(self *sched.Thread) {
		self.Sleep("sleep", int64(time.Second))
		assert.Equal(t, 200, slept, "time has passed while a thread could run")
		for *opened = true; passed < 200; {
			step(self)
		}
	}}
	for i := range 200 {
		bodies = append(bodies, func(t *sched.Thread) {
			t.Sleep("sleep", int64(i))
			slept++
			t.Await("wait", sched.Wait, nil, opened)
			passed++
		})
	}
	d.limit = 100_000
	d.execute(sched.Settings{}, bodies...)
	assert.Equal(t, 200, passed)
	assert.False(t, d.Crowded())
}

// bareRing passes control around so many coroutines, as ring does, with no scheduler.
func bareRing(b *testing.B, threads, switches int) time.Duration {
	resume := make([]func() (struct{}, bool), threads)
	for i := range resume {
		next, stop := iter.Pull(func(yield func(struct{}) bool) {
			for yield(struct{}{}) {
			}
		})
		b.Cleanup(stop)
		resume[i] = next
		next()
	}
	start := time.Now()
	for i := range switches {
		resume[i*stride%threads]()
	}
	return time.Since(start)
}

// BenchmarkBareCrowd shows what the processor's caches charge for waking one goroutine of 5,000.
func BenchmarkBareCrowd(b *testing.B) {
	const switches = 2_000_000
	for b.Loop() {
		few, many := bareRing(b, 5, switches), bareRing(b, 5000, switches)
		b.ReportMetric(float64(many)/float64(few), "x-five")
		b.ReportMetric(float64(many-few)/switches, "more-ns/switch")
	}
}

// BenchmarkCrowd compares a step among 5,000 goroutines with one among 5.
func BenchmarkCrowd(b *testing.B) {
	for name, bodies := range map[string]func(int, int, *int) []func(*sched.Thread){"ring": ring, "busy": busy, "idlers": idlers} {
		for _, races := range []bool{false, true} {
			b.Run(fmt.Sprint(name, "/races=", races), func(b *testing.B) {
				d, spent := newRun(b), map[int]time.Duration{}
				for b.Loop() {
					for _, threads := range []int{5, 5000} {
						start := time.Now()
						d.execute(sched.Settings{Races: races}, bodies(threads, 500_000/threads, new(int))...)
						spent[threads] += time.Since(start)
					}
				}
				b.ReportMetric(float64(spent[5].Nanoseconds())/float64(b.N*d.Steps), "ns/step")
				b.ReportMetric(float64(spent[5000])/float64(spent[5]), "x-five")
			})
		}
	}
}
