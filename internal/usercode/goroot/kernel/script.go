package kernel

import (
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// script holds the decisions to follow, and counts those that have been recorded.
type script struct {
	decisions, due []wire.Decision
	recorded       int
}

func (k *Kernel) key() uint64 { return rng.Mix(k.last.name, k.last.steps) }

// lookUp finds the script's decisions for this moment.
func (k *Kernel) lookUp() {
	all := k.decisions
	if k.due = nil; len(all) == 0 {
		return
	}
	key, low := k.key(), 0
	for high := len(all); low < high; {
		if middle := (low + high) / 2; all[middle].Key < key {
			low = middle + 1
		} else {
			high = middle
		}
	}
	end := low
	for end < len(all) && all[end].Key == key {
		end++
	}
	k.due = all[low:end]
}

// decision returns this moment's decision of that sort, or nil.
func (k *Kernel) decision(action wire.Action) *wire.Decision {
	for i := range k.due {
		if k.due[i].Action == action {
			return &k.due[i]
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
