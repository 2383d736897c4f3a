package explore_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
)

// Each benchmark reports a ratio of two things that take turns within one run.

func enqueue(value int) config.Call { return config.Call{Op: "enqueue", Args: []int{value}} }

var dequeue = config.Call{Op: "dequeue"}

// workloadW is three threads of enqueue, dequeue, enqueue, dequeue under a uniformly random choice.
func workloadW(b *testing.B, schedules, workers int) explore.Case {
	b.Helper()
	c := explore.Case{Subject: builtIn(b, "queue/michael-scott"), Workers: workers}
	c.Settings = config.Settings{Strategy: config.Random, Schedules: schedules}
	for thread := range 3 {
		c.Settings.Program = append(c.Settings.Program, []config.Call{enqueue(2*thread + 1), dequeue, enqueue(2*thread + 2), dequeue})
	}
	return c
}

func measure(b *testing.B, c explore.Case, want oracle.Verdict) result.Case {
	b.Helper()
	report, err := explore.Run(context.Background(), c)
	require.NoError(b, err)
	require.Equal(b, want, report.Verdict)
	return report
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

func BenchmarkW(b *testing.B) {
	const schedules = 20_000
	var ours, bare, ratios []float64
	for b.Loop() {
		report := measure(b, workloadW(b, schedules, 1), oracle.Pass)
		seconds, steps := bareLoop(schedules)
		ours, bare, ratios = append(ours, report.Seconds), append(bare, seconds), append(ratios, report.Seconds/seconds)
		b.ReportMetric(float64(report.Steps)/schedules, "steps")
		b.ReportMetric(float64(steps)/schedules, "bare-steps")
	}
	b.ReportMetric(median(ours)/schedules*1e6, "µs/schedule")
	b.ReportMetric(median(bare)/schedules*1e6, "bare-µs/schedule")
	b.ReportMetric(median(ratios), "x-bare")
}

// exhaust reports the time that a program takes to exhaust, in schedules of the bare loop.
func exhaust(b *testing.B, c explore.Case) result.Case {
	b.Helper()
	c.Settings.Strategy = config.Exhaustive
	report := measure(b, c, oracle.Pass)
	require.True(b, report.Exhausted)
	seconds, _ := bareLoop(50_000)
	b.ReportMetric(float64(report.Schedules), "schedules")
	b.ReportMetric(report.Seconds, "seconds")
	b.ReportMetric(report.Seconds/seconds*50_000, "bare-schedules")
	return report
}

func threePairs(b *testing.B, workers int) explore.Case {
	b.Helper()
	return explore.Case{Subject: builtIn(b, "queue/michael-scott"), Workers: workers, Settings: config.Settings{
		Program: [][]config.Call{{enqueue(1), dequeue}, {enqueue(2), dequeue}, {enqueue(3), dequeue}},
	}}
}

func BenchmarkExhaustQueue(b *testing.B) {
	for b.Loop() {
		exhaust(b, threePairs(b, 0))
	}
}

func BenchmarkExhaustOnTwoWorkers(b *testing.B) {
	for b.Loop() {
		one, two := exhaust(b, threePairs(b, 1)), exhaust(b, threePairs(b, 2))
		require.Equal(b, one.Digest, two.Digest)
		b.ReportMetric(one.Seconds/two.Seconds, "x-one-worker")
	}
}

func BenchmarkExhaustRegister(b *testing.B) {
	write := func(value int) config.Call { return config.Call{Op: "write", Args: []int{value}} }
	for b.Loop() {
		exhaust(b, explore.Case{Subject: builtIn(b, "register/hazard"), Settings: config.Settings{
			Options: map[string]int{"threshold": 2}, Program: append(each("read", "read"), []config.Call{write(1), write(2), write(3)}),
		}})
	}
}

func BenchmarkTwoWorkers(b *testing.B) {
	var ratios []float64
	for b.Loop() {
		one, two := measure(b, workloadW(b, 100_000, 1), oracle.Pass), measure(b, workloadW(b, 100_000, 2), oracle.Pass)
		ratios = append(ratios, one.Seconds/two.Seconds)
	}
	b.ReportMetric(median(ratios), "x-one-worker")
}

func BenchmarkTenTimesTheOperations(b *testing.B) {
	for _, name := range []string{"queue/michael-scott", "stack/hazard", "set/harris-michael"} {
		for _, ops := range []int{4, 40, 400} {
			b.Run(fmt.Sprint(name, "/", ops), func(b *testing.B) {
				perStep := func(ops int) float64 {
					report := measure(b, explore.Case{Subject: builtIn(b, name), Workers: 1, Settings: config.Settings{
						Strategy: config.Random, Threads: 3, Ops: ops, Schedules: 40_000 / ops,
					}}, oracle.Pass)
					return report.Seconds / float64(report.Steps)
				}
				var ratios []float64
				for b.Loop() {
					ratios = append(ratios, perStep(10*ops)/perStep(ops))
				}
				b.ReportMetric(median(ratios), "x-per-step")
			})
		}
	}
}

// catchABA returns the median seconds until the bug is found, and until its shrunk trace is ready.
func catchABA(b *testing.B) (found, shrunk float64) {
	b.Helper()
	var finds, totals []float64
	for seed := range uint64(20) {
		start, at := time.Now(), time.Duration(0)
		c := explore.Case{Subject: builtIn(b, "stack/aba"), Seed: seed + 1, Progress: func(int, int) { at = time.Since(start) }}
		totals, finds = append(totals, measure(b, c, oracle.Safety).Seconds), append(finds, at.Seconds())
	}
	return median(finds), median(totals)
}

func BenchmarkCatchABA(b *testing.B) {
	stress := buildStress(b)
	for b.Loop() {
		found, shrunk := catchABA(b)
		best := math.Inf(1)
		for _, goroutines := range []int{2, 4, 16} {
			times := make([]float64, 20)
			for i := range times {
				times[i] = stress(goroutines)
			}
			best = min(best, median(times))
		}
		b.ReportMetric(found*1e3, "ms-to-find")
		b.ReportMetric(shrunk*1e3, "ms-to-report")
		b.ReportMetric(best*1e3, "stress-ms")
		b.ReportMetric(best/found, "x-sooner-found")
		b.ReportMetric(best/shrunk, "x-sooner-reported")
	}
}
