package trace

import (
	"slices"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
)

// maxSamples limits the samples of a series.
const maxSamples = 256

// Garbage follows the garbage of the schedule that run has just executed. A long
// history is thinned out, keeping its peaks. It is nil if there never was any.
func Garbage(run *sched.Run) (samples []result.Sample) {
	history := run.Heap.History
	if !slices.ContainsFunc(history, func(l sched.Level) bool { return l.Nodes > 0 }) {
		return nil
	}
	for levels := range slices.Chunk(history, (len(history)+maxSamples-1)/maxSamples) {
		peak := slices.MaxFunc(levels, func(a, b sched.Level) int { return a.Nodes - b.Nodes })
		samples = append(samples, result.Sample(peak))
	}
	return append(samples, result.Sample{Step: run.Steps, Nodes: run.Heap.Garbage})
}
