package harness

import (
	"math/bits"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/trace"
	"github.com/chaos/chaos/internal/result"
)

// Tally sums up schedules. Merged in the order of the schedules, tallies give
// the same sum however they were divided.
type Tally struct {
	// Started counts the schedules that got as far as their threads.
	Schedules, Started int
	Steps              int64
	// Operations is indexed like the subject's.
	Operations []result.Operation
	// Fired counts the strikes of each rule, then of each armed failpoint.
	Fired      []int64
	Failpoints map[string]result.Failpoint
	Counters   map[string]int64
	Garbage    *result.Garbage
	Penalties  []result.Penalty
	// Goroutines is the most that a schedule left running, and GoroutineAt where one stood.
	Goroutines  int
	GoroutineAt sched.Position
}

// NewTally returns an empty tally.
func NewTally(cfg Config) Tally {
	return Tally{
		Operations: make([]result.Operation, len(cfg.Subject.Ops)),
		Fired:      make([]int64, len(cfg.Rules)+len(cfg.Armed)),
		Failpoints: map[string]result.Failpoint{},
		Counters:   map[string]int64{},
	}
}

func (t *Tally) call(l *lane) {
	if l.role == mainThread {
		return
	}
	op := &t.Operations[l.op.index]
	op.Calls++
	op.Steps += int64(l.Steps)
	op.Longest = max(op.Longest, l.Steps)
	if l.budgeted {
		op.Cost(l.worst, 0)
	} else {
		op.Cost(l.worst, l.worstLimit)
	}
	op.Count(bits.Len(uint(l.Steps)), 1)
}

func (x *execution) tallySchedule(left leftovers) {
	t := &x.tally
	if t.Schedules++; x.phase >= racing {
		t.Started++
	}
	t.Steps += int64(x.run.Steps)
	for _, thread := range x.out.threads {
		// The calls that refute a claim never return, but their steps are the worst seen.
		if l := x.lane(thread); l.op != nil && x.out.Claim != "" {
			t.call(l)
		}
	}
	if heap := &x.run.Heap; len(heap.Nodes) > 0 {
		t.Counters["nodes reused"] += int64(heap.Reused)
		garbage := result.Garbage{Setting: x.garbageSetting(), Peak: left.peak, Left: left.retired + left.lost, Bound: left.bound}
		if t.Garbage == nil || garbage.Peak > t.Garbage.Peak {
			garbage.Series = trace.Garbage(x.run)
		}
		t.Garbage = result.WorstGarbage(t.Garbage, &garbage)
	}
	t.Penalties = result.WorstPenalties(t.Penalties, left.penalties)
	if len(left.goroutines) > t.Goroutines {
		t.Goroutines, t.GoroutineAt = len(left.goroutines), position(left.goroutines[0])
	}
}

func position(t *sched.Thread) sched.Position {
	if t.Site == nil {
		return sched.Position{}
	}
	return t.Site.Position
}

// TakeTally returns the sum of the Search schedules since it was last called.
func (x *execution) TakeTally() Tally {
	t := x.tally
	x.tally = NewTally(x.Config)
	take := func(op *sched.Op) {
		for _, site := range op.Sites {
			if site.Tally != (sched.Tally{}) {
				t.Failpoints[site.Name()] = coverage(site)
				site.Tally = sched.Tally{}
			}
		}
	}
	for _, op := range x.ops {
		take(op.sites)
	}
	if x.Subject.HiddenState {
		take(x.run.Background())
	}
	for name, count := range x.run.Counters {
		t.Counters[name] += count
	}
	clear(x.run.Counters)
	return t
}

func coverage(site *sched.Site) result.Failpoint {
	f := result.Failpoint{Kind: site.Kind.String(), Hits: site.Hits, Kills: site.Kills, Stalls: site.Stalls}
	if site.Kind != sched.Return {
		f.File, f.Line = trace.File(site.File), site.Line
	}
	if site.Kind.CanFail() {
		f.Won, f.Lost = site.Hits-site.Lost, site.Lost
	}
	return f
}

// Merge adds the tally of later schedules.
func (t *Tally) Merge(later Tally) {
	t.Schedules, t.Started = t.Schedules+later.Schedules, t.Started+later.Started
	t.Steps += later.Steps
	for i := range later.Operations {
		t.Operations[i].Add(&later.Operations[i])
	}
	for i, count := range later.Fired {
		t.Fired[i] += count
	}
	for name, f := range later.Failpoints {
		sum := t.Failpoints[name]
		sum.Add(&f)
		t.Failpoints[name] = sum
	}
	for name, count := range later.Counters {
		t.Counters[name] += count
	}
	t.Garbage, t.Penalties = result.WorstGarbage(t.Garbage, later.Garbage), result.WorstPenalties(t.Penalties, later.Penalties)
	if later.Goroutines > t.Goroutines {
		t.Goroutines, t.GoroutineAt = later.Goroutines, later.GoroutineAt
	}
}
