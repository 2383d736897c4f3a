package harness

import (
	"slices"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/result"
	"github.com/chaos/chaos/internal/engine/sched"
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

func (x *Executor) judgeGarbage() (left leftovers) {
	finished := x.phase == settling
	if x.disrupted || x.walkedAway {
		left.penalties = x.penalties()
	}
	if x.phase >= draining && !x.disrupted {
		for _, t := range x.run.Threads[x.env.Threads+1:] {
			if t.State == sched.Live {
				left.goroutines = append(left.goroutines, t)
			}
		}
	}
	if heap := &x.run.Heap; len(heap.Nodes) > 0 {
		left.bound = x.Subject.Reclaim.Bound(x.env)
		if finished {
			left.retired, left.lost = heap.Garbage, x.countLost(left.penalties)
		}
		for _, level := range heap.History {
			left.peak = max(left.peak, level.Nodes)
		}
		left.peak = max(left.peak, left.retired+left.lost)
	}
	if x.out.Kind == "" && !x.ProgressOnly && !x.out.Infeasible {
		x.out.Finding = x.leak(left, finished)
	}
	return left
}

// garbageSetting is the case's, or else the subject's own promise.
func (x *Executor) garbageSetting() oracle.Garbage {
	if x.Garbage != "" {
		return x.Garbage
	}
	return x.Subject.Reclaim.Garbage
}

func (x *Executor) leak(left leftovers, finished bool) Finding {
	setting, undisturbed := x.garbageSetting(), !x.disrupted && !x.walkedAway
	switch {
	case setting == oracle.GarbageBounded && left.peak > left.bound:
		return Finding{Kind: result.Unbounded, cost: left.peak, limit: left.bound}
	case left.retired+left.lost > 0 && (setting == oracle.GarbageNone || x.Garbage == "" && undisturbed):
		return Finding{Kind: result.Unfreed, cost: left.retired + left.lost}
	case setting == oracle.GarbageNone && len(left.goroutines) > 0 && finished && undisturbed:
		running := slices.ContainsFunc(left.goroutines, func(t *sched.Thread) bool { return !t.Parked() })
		return Finding{Kind: result.GoroutineLeak, threads: left.goroutines, Budgeted: running}
	}
	return Finding{}
}

// countLost counts the nodes that nothing leads to and nobody has retired. Those
// that a stopped thread had in hand go to its penalty instead.
func (x *Executor) countLost(penalties []result.Penalty) (lost int) {
	heap := &x.run.Heap
	for _, node := range heap.Nodes {
		node.Reached = false
	}
	x.walker.Reach(x.object, func(p unsafe.Pointer) bool {
		node := heap.Find(p)
		if node != nil {
			node.Reached = true
		}
		return node == nil || node.State == sched.Allocated
	})
	for _, l := range x.lanes[1 : x.env.Threads+1] {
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

func (x *Executor) penalties() (penalties []result.Penalty) {
	for _, l := range x.lanes {
		if l.lostAt == nil {
			continue
		}
		p := result.Penalty{Thread: l.ID, At: l.lostAt.Name()}
		if count := x.Subject.Reclaim.Penalty; count != nil {
			p.Records, p.Pinned = count(x.object, l.ID)
		}
		for _, other := range x.lanes[1:] {
			if l.State == sched.Dead && x.blockedBy(other, l) {
				p.Blocked++
			}
		}
		penalties = append(penalties, p)
	}
	return penalties
}

// blockedBy reports whether a thread was stuck, and not plainly behind another dead thread.
func (x *Executor) blockedBy(l, dead *lane) bool {
	stuck := l.left && (l.op == nil || !l.op.Signature.Waits) ||
		x.out.Kind.Verdict() == oracle.Progress && x.out.Kind != result.Starvation && slices.Contains(x.out.threads, l.Thread)
	if gate, ok := l.Gate.(sched.Holder); ok && stuck {
		holder := gate.Holder()
		return holder == nil || holder == dead.Thread || x.lane(holder).lostAt == nil
	}
	return stuck
}
