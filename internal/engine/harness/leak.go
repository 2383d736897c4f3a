package harness

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/memory"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// leftovers is what a schedule leaves behind.
type leftovers struct {
	// peak is the most garbage at any step. At the end, retired counts the nodes
	// that are not freed, and lost those that are unreachable and not even retired.
	peak, retired, lost int
	bound               int
	goroutines          []*sched.Thread
	penalties           []result.Penalty
}

// leakJudge looks at the nodes and the goroutines that a schedule leaves behind.
type leakJudge struct {
	*execution
	walker memory.Walker
	left   leftovers
}

func (j *leakJudge) reset() { j.left = leftovers{} }

func (j *leakJudge) conclude() {
	left := &j.left
	finished := j.phase == settling
	if j.disrupted || j.walkedAway {
		left.penalties = j.penalties()
	}
	if j.phase >= draining && !j.disrupted {
		for _, t := range j.goroutines() {
			if t.State == sched.Live {
				left.goroutines = append(left.goroutines, t)
			}
		}
	}
	if heap := &j.run.Heap; len(heap.Nodes) > 0 {
		left.bound = j.Subject.Reclaim.Bound(j.env)
		if finished {
			left.retired, left.lost = heap.Garbage, j.countLost(left.penalties)
		}
		for _, level := range heap.History {
			left.peak = max(left.peak, level.Nodes)
		}
		left.peak = max(left.peak, left.retired+left.lost)
	}
	if j.out.Kind == "" && !j.ProgressOnly && !j.out.Infeasible {
		j.out.Finding = j.leak(finished)
	}
}

func (j *leakJudge) leak(finished bool) Finding {
	left := &j.left
	setting, undisturbed := j.garbageSetting(), !j.disrupted && !j.walkedAway
	switch {
	case setting == oracle.GarbageBounded && left.peak > left.bound:
		return Finding{Kind: result.Unbounded, cost: left.peak, limit: left.bound}
	case left.retired+left.lost > 0 && (setting == oracle.GarbageNone || j.Garbage == "" && undisturbed):
		return Finding{Kind: result.Unfreed, cost: left.retired + left.lost}
	case setting == oracle.GarbageNone && len(left.goroutines) > 0 && finished && undisturbed:
		running := slices.ContainsFunc(left.goroutines, func(t *sched.Thread) bool { return !t.Parked() })
		return Finding{Kind: result.GoroutineLeak, threads: left.goroutines, Budgeted: running}
	}
	return Finding{}
}

// countLost counts the nodes that nothing leads to and nobody has retired. Those
// that a stopped thread had in hand go to its penalty instead.
func (j *leakJudge) countLost(penalties []result.Penalty) (lost int) {
	heap := &j.run.Heap
	for _, node := range heap.Nodes {
		node.Reached = false
	}
	j.walker.Reach(j.object, func(p unsafe.Pointer) bool {
		node := heap.Find(p)
		if node != nil {
			node.Reached = true
		}
		return node == nil || node.State == sched.Allocated
	})
	for _, l := range j.callers() {
		if l.State != sched.Dead {
			continue
		}
		for _, p := range l.Seen {
			if node := heap.Find(p); node != nil && node.State == sched.Allocated && !node.Reached {
				node.Reached = true
				if i := slices.IndexFunc(penalties, func(p result.Penalty) bool { return p.Thread == l.ID }); i >= 0 {
					penalties[i].InHand++
				}
			}
		}
	}
	for _, node := range heap.Nodes {
		if node.State == sched.Allocated && !node.Reached {
			lost++
		}
	}
	return lost
}

func (j *leakJudge) penalties() (penalties []result.Penalty) {
	for _, l := range j.lanes {
		if l.lostAt == nil {
			continue
		}
		p := result.Penalty{Thread: l.ID, At: l.lostAt.Name()}
		if count := j.Subject.Reclaim.Penalty; count != nil {
			p.Records, p.Pinned = count(j.object, l.ID)
		}
		for _, other := range j.lanes[1:] {
			if l.State == sched.Dead && j.blockedBy(other, l) {
				p.Blocked++
			}
		}
		penalties = append(penalties, p)
	}
	return penalties
}

// blockedBy reports whether a thread was stuck, and not plainly behind another dead thread.
func (j *leakJudge) blockedBy(l, dead *lane) bool {
	stuck := l.left && (l.op == nil || !l.op.Signature.Waits) ||
		j.out.Kind.Verdict() == oracle.Progress && j.out.Kind != result.Starvation && slices.Contains(j.out.threads, l.Thread)
	if gate, ok := l.Gate.(sched.Holder); ok && stuck {
		holder := gate.Holder()
		return holder == nil || holder == dead.Thread || j.lane(holder).lostAt == nil
	}
	return stuck
}

func (j *leakJudge) explain(e *Explanation) {
	f := j.out.Finding
	switch f.Kind {
	case result.Unbounded:
		e.Reason = fmt.Sprintf("piles up garbage: %s unfreed against a bound of %d%s", result.Plural(f.cost, "node"), f.limit, j.afterLosses(anonymous))
	case result.Unfreed:
		never := ""
		if j.left.lost > 0 {
			never = fmt.Sprintf(" (%d never retired)", j.left.lost)
		}
		e.Reason = fmt.Sprintf("leaks: %s unfreed at the end%s%s", result.Plural(f.cost, "node"), never, j.afterLosses(anonymous))
	case result.GoroutineLeak:
		e.Reason = fmt.Sprintf("leaks %s, one at %s", result.Plural(len(f.threads), "goroutine"), lineText(position(f.threads[0])))
	default:
	}
}
