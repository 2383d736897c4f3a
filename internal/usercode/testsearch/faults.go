package testsearch

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

var faultActions = map[faults.Action]wire.Action{
	faults.Stall: wire.Stall, faults.Kill: wire.Kill, faults.Cancel: wire.Cancel, faults.Marker: wire.Mark,
}

// verbs starts the name of a failpoint, as it does in an audit.
var verbs = map[wire.Op]string{
	wire.Load: "load", wire.Store: "store", wire.Swap: "swap", wire.Add: "add", wire.CompareAndSwap: "cas",
	wire.Lock: "lock", wire.RLock: "rlock", wire.TryLock: "trylock", wire.Unlock: "unlock", wire.RUnlock: "runlock", wire.Once: "do",
	wire.GroupAdd: "add", wire.GroupDone: "done", wire.GroupWait: "wait", wire.CondWait: "wait", wire.CondSignal: "signal",
	wire.Send: "send", wire.Receive: "receive", wire.Select: "select", wire.Poll: "select", wire.Close: "close",
	wire.Go: "go", wire.Sleep: "sleep", wire.Yield: "gosched", wire.Marker: "marker",
}

// injection is a fault, and what the schedules so far have shown of where it can strike.
type injection struct {
	harness.Rule
	// failpoints lists all that have been reached, seen their sites, and targets those that the rule fits.
	failpoints    []result.Failpoint
	seen, targets []wire.Site
	// chances is how many a whole schedule has.
	chances uint32
	fired   int64
}

func (in *injection) learn(j judgement) {
	if j.Struck {
		in.fired++
	} else if j.FaultSite == 0 {
		in.chances = j.FaultChances
	}
	for _, r := range j.of(wire.Reached) {
		if slices.Contains(in.seen, r.Stack[0]) {
			continue
		}
		f, verb := j.at(r.Stack[0]), cmp.Or(verbs[r.Op], "call")
		name := cmp.Or(j.test.Markers[result.Position{File: f.file, Line: f.line}], verb+"@"+f.short())
		in.seen = append(in.seen, r.Stack[0])
		in.failpoints = append(in.failpoints, result.Failpoint{Name: name, Kind: verb, File: f.file, Line: f.line, Hits: 1})
		// A name by function survives an edit. That of a function literal counts as its function's.
		function, _, _ := strings.Cut(f.name(), ".func")
		if slices.ContainsFunc([]string{name, verb + "@" + function, verb + "@" + filepath.Base(f.file)}, in.fits) {
			in.targets = append(in.targets, r.Stack[0])
		}
	}
}

func (in *injection) fits(name string) bool { return in.Matches("", "."+name) }

// aim makes the fault strike in a schedule. Half of the time every moment has the same chance, and
// otherwise every failpoint, so that a rare one gets its share.
func (in *injection) aim(s *schedule, dice *rng.Source) {
	anywhere := in.At == "*"
	switch {
	case len(in.targets) > 0 && (!anywhere || dice.Chance(0.5)):
		s.FaultSite, s.FaultOdds = rng.Pick(dice, in.targets), 1<<dice.Below(3)
	case anywhere:
		s.FaultOdds = 1 + in.chances/uint32(1+dice.Below(3))
	default:
		return
	}
	s.LagOdds = 0
}
