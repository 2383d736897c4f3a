package catalogue

import (
	"fmt"
	"maps"
	"slices"

	"github.com/chaos/chaos/algos/epoch"
	"github.com/chaos/chaos/algos/hazard"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// thresholdOption names the length at which a retire list is scanned.
const thresholdOption = "threshold"

// reclaimOptions are the options of a subject that retires nodes. The threshold
// is low so that even a short schedule frees and reuses them.
func reclaimOptions() map[string]int { return map[string]int{thresholdOption: 2} }

// maxOption is far above any threshold, patience or array that a schedule can use up.
const maxOption = 100_000

// checkCounts refuses an option that is not a usable count.
func checkCounts(options map[string]int) error {
	for _, name := range slices.Sorted(maps.Keys(options)) {
		if value := options[name]; value < 1 || value > maxOption {
			return fmt.Errorf("%s must be from 1 to %d, but is %d", name, maxOption, value)
		}
	}
	return nil
}

// hazardConfig sizes a domain for the workload's threads and thread 0.
func hazardConfig(env subject.Env, slots int) hazard.Config {
	return hazard.Config{Threads: env.Threads + 1, Slots: slots, Threshold: env.Options[thresholdOption]}
}

// hazardReclaim describes a subject whose domain was sized by hazardConfig.
func hazardReclaim[S, T any](slots int, domain func(S) *hazard.Domain[T]) subject.Reclaim[S] {
	return subject.Reclaim[S]{
		Garbage: oracle.GarbageBounded,
		Bound:   func(env subject.Env) int { return hazardConfig(env, slots).MaxGarbage() },
		Flush:   func(s S, thread int) { domain(s).Thread(thread).Scan() },
		Penalty: func(s S, thread int) (int, int) { return domain(s).Thread(thread).Penalty() },
	}
}

// hazardSteps bounds the steps that one call spends in Acquire, Release and
// Retire, if it retires at most that many nodes. Load.Size must be at least
// Domain.Size, or else the default, which exceeds both the records and the garbage.
//
// Until the next call returns, each thread holds one more record at most. Acquire
// takes four steps per record, and Release one per slot and one more. Each Retire
// takes a step and may scan: a link and the slots of each record, and the last link.
// Each node that was garbage before, or is retired now, is freed once.
func hazardSteps(l oracle.Load, slots, retires int) int {
	records := l.Size + l.Threads
	scan := records*(1+slots) + 1
	return 4*records + slots + 1 + retires*(1+scan) + l.Size + retires
}

func epochConfig(env subject.Env) epoch.Config {
	return epoch.Config{Threads: env.Threads + 1, Threshold: env.Options[thresholdOption]}
}

// epochReclaim promises nothing, since epochs have no bound. A case that demands
// one holds them to what hazard pointers with one slot can keep to.
func epochReclaim[S, T any](domain func(S) *epoch.Domain[T]) subject.Reclaim[S] {
	return subject.Reclaim[S]{
		Bound:   func(env subject.Env) int { return hazardConfig(env, 1).MaxGarbage() },
		Flush:   func(s S, thread int) { domain(s).Thread(thread).Flush() },
		Penalty: func(s S, thread int) (int, int) { return domain(s).Thread(thread).Penalty() },
	}
}

// epochSteps is hazardSteps for Enter, Exit and one Retire. An announcement costs
// what two slots do, and the global epoch is read three times and advanced once.
func epochSteps(l oracle.Load) int { return hazardSteps(l, 2, 1) + 4 }
