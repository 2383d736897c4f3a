package harness_test

import (
	"testing"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

func withNode(do func(*memory, *int)) play {
	return play{calls: []string{"use"}, ops: map[string]body{"use": func(m *memory) int {
		do(m, m.pool.Allocate("allocate"))
		return 0
	}}}
}

func TestLeaksAreNodesThatAreNeitherFreedNorReachable(t *testing.T) {
	withNode(func(m *memory, node *int) { m.pool.Free("free", node) }).requireKind(t, "")
	withNode(func(m *memory, node *int) { m.kept = node }).requireKind(t, "")
	withNode(func(*memory, *int) {}).requireKind(t, result.Unfreed)
	withNode(func(m *memory, node *int) { m.pool.Retire("retire", node) }).requireKind(t, result.Unfreed)
}

func TestLeaksAfterADeathDependOnTheGarbageSetting(t *testing.T) {
	p := withNode(func(m *memory, node *int) {
		m.pool.Retire("retire", node)
		m.pool.Free("free", node)
	})
	p.strikes = strike(faults.Kill, 1, "use.free")
	for garbage, kind := range map[oracle.Garbage]result.Kind{"": "", oracle.GarbageBounded: "", oracle.GarbageNone: result.Unfreed} {
		p.Garbage = garbage
		p.requireKind(t, kind)
	}
	p.Garbage, p.spec.Reclaim.Bound = oracle.GarbageBounded, func(subject.Env) int { return 0 }
	p.requireKind(t, result.Unbounded)
}

func TestLeaksIncludeAGoroutineThatIsLeftWaiting(t *testing.T) {
	for locks, kind := range map[int]result.Kind{1: "", 2: result.GoroutineLeak} {
		p := play{calls: []string{"start"}, ops: map[string]body{"start": func(m *memory) int {
			sched.Current().Go(func() {
				for range locks {
					m.lock.Lock("lock")
				}
			})
			return 0
		}}}
		p.Garbage = oracle.GarbageNone
		p.requireKind(t, kind)
	}
}
