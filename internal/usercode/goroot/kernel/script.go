package kernel

import (
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// script holds the decisions to follow, and counts those that have been recorded.
type script struct {
	decisions []wire.Decision
	recorded  int
}

func (k *Kernel) key() uint64 { return rng.Mix(k.last.name, k.last.steps) }

// decision returns the script's decision of that sort for this moment, or nil.
func (k *Kernel) decision(action wire.Action) *wire.Decision {
	all := k.script.decisions
	if len(all) == 0 {
		return nil
	}
	key, low := k.key(), 0
	for high := len(all); low < high; {
		if middle := (low + high) / 2; all[middle].Key < key {
			low = middle + 1
		} else {
			high = middle
		}
	}
	for ; low < len(all) && all[low].Key == key; low++ {
		if all[low].Action == action {
			return &all[low]
		}
	}
	return nil
}

func (k *Kernel) decide(action wire.Action, argument uint64) {
	if action != wire.Switch && k.Plan.Trace {
		k.Report(wire.Acted, k.last, wire.Record{Other: uint32(action), Value: int64(argument), Stack: wire.Stack{k.last.Place.Site}})
	}
	if k.recorded++; k.recorded > wire.MaxDecisions {
		k.Truncated = true
	} else if k.Plan.Record {
		k.Report(wire.Decided, k.last, wire.Record{Address: k.key(), Value: int64(argument), Other: uint32(action)})
	}
}
