package trace_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/algos/counter"
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/heap"
	"github.com/chaos/chaos/faults/sync"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/trace"
	"github.com/chaos/chaos/internal/result"
)

type node struct{ next atomic.Pointer[node] }

type shared struct {
	top         atomic.Pointer[node]
	flag, count atomic.Int
	mu          sync.Mutex
	pool        heap.Pool[node]
	items       [3]int
}

// touch is a plain access as instrumented code makes it.
func touch(kind sched.Kind, p *int) {
	t := sched.Current()
	t.Point(kind.String(), kind, unsafe.Pointer(p))
	t.Plain(unsafe.Sizeof(*p), kind == sched.Write)
}

func TestStepsAreWordedWithNamesLearntLater(t *testing.T) {
	s := new(shared)
	got := (&stage{turns: []int{0, 2, 1}, construct: func() { s.count.Store("noise", 1) }}).play(s,
		func() { s.count.Add("add", 2) },
		func() {
			n := new(node)
			n.next.Store("link", s.top.Load("top"))
			s.top.CompareAndSwap("publish", nil, n)
			s.top.CompareAndSwap("again", nil, n)
		})
	assert.Equal(t, []string{
		"T2 op()", "T2 load top = nil", "T1 op()", "T1 add count 1→3", "T1 done",
		"T2 store n0.next = nil", "T2 CAS top nil→n0  ok", "T2 CAS top nil→n0  failed", "T2 done",
	}, lines(got))
	assert.Equal(t, result.Call{Thread: 2, Text: "op()", Result: "done", First: 2, Last: 6}, got.Calls[1])
	assert.Empty(t, got.Loops)

	before, publish := got.Events[5], got.Events[6]
	assert.Equal(t, "op.publish", publish.Failpoint)
	assert.Equal(t, `s.top.CompareAndSwap("publish", nil, n)`, strings.TrimSpace(got.Source[fmt.Sprint("trace_test.go:", publish.Line)]))
	assert.Empty(t, got.Pictures[before.Picture-1].Roots[0].To)
	assert.Equal(t, "n0", got.Pictures[publish.Picture-1].Roots[0].To)
}

func TestAFailingConstructorIsShown(t *testing.T) {
	s := new(shared)
	got := (&stage{construct: func() { s.count.Store("init", 1); panic("no room") }}).play(s)
	assert.Equal(t, []string{"T0 store s.count = 1", "T0 panic: no room [blame]"}, lines(got))
}

func TestBuiltInSourceNeedsNoCheckout(t *testing.T) {
	embedded := slices.Repeat([]byte("embedded\n"), 500)
	trace.EmbedAlgos(fstest.MapFS{"counter/racy.go": {Data: embedded}})
	defer trace.EmbedAlgos(nil)
	c := new(counter.Racy)
	got := new(stage).play(c, func() { c.Increment() })
	assert.Equal(t, "algos/counter/racy.go", got.Events[1].File)
	assert.Equal(t, "embedded", got.Source[fmt.Sprint("algos/counter/racy.go:", got.Events[1].Line)])
}

func TestABA(t *testing.T) {
	for name, c := range map[string]struct {
		values, turns []int
		aba           bool
	}{
		"changed and changed back": {[]int{1, 0}, []int{1, 2, 2, 1}, true},
		"rewritten unchanged":      {[]int{0, 0}, []int{1, 2, 2, 1}, false},
		"before the load":          {[]int{1, 0}, []int{2, 2, 1, 1}, false},
		"the CAS fails":            {[]int{1, 2}, []int{1, 2, 2, 1}, false},
	} {
		s := new(shared)
		got := (&stage{turns: c.turns}).play(s,
			func() { s.count.CompareAndSwap("cas", s.count.Load("load"), 9) },
			func() { s.count.Store("b", c.values[0]); s.count.Store("a", c.values[1]) })
		assert.Equal(t, c.aba, slices.ContainsFunc(got.Events, func(e result.Event) bool { return e.ABA }), name)
	}
}

func TestASpinIsFoldedAndExplained(t *testing.T) {
	for kill, cause := range map[string]string{
		"first":   "No other thread changes flag or count.",
		"work":    "It waits on flag, which T1 changed at step 2, before it died.",
		"release": "It waits on flag, which T1 was about to write.",
	} {
		s := new(shared)
		got := (&stage{kill: kill, limit: 1003}).play(s,
			func() { s.top.Load("first"); s.flag.Store("take", 1); s.top.Load("work"); s.flag.Store("release", 0) },
			func() {
				for s.flag.Load("poll") >= 0 {
					s.count.Load("peek")
				}
			})
		require.Len(t, got.Loops, 1, kill)
		assert.Equal(t, "T2 repeats these 2 steps on unchanged memory. "+cause, got.Loops[0].Text)
		assert.GreaterOrEqual(t, got.Loops[0].Laps, 500)
		told := lines(got)
		assert.Equal(t, []string{"T1 killed", "T2 op()"}, told[len(told)-4:len(told)-2])
		assert.Equal(t, "T2 load count = 0 [lap]", told[len(told)-1])
	}
}

func TestAWalkRoundASplicedCycle(t *testing.T) {
	s, nodes := new(shared), []*node{{}, {}, {}, {}}
	s.top.Init(nodes[0])
	for i, n := range nodes[1:] {
		nodes[i].next.Init(n)
	}
	st := &stage{limit: 100}
	got := st.play(s, func() {
		n := s.top.Load("top")
		st.Edit(sched.Current(), func() string { nodes[3].next.Init(nodes[1]); return "splices" })
		for n != nil {
			n = n.next.Load("next")
		}
	})
	assert.Equal(t, []result.Loop{{
		Thread: 1, From: 3, Length: 3, Laps: 32, Text: "T1 repeats these 3 steps on unchanged memory. Each lap visits n1, n2 and n3.",
	}}, got.Loops)
	assert.Contains(t, lines(got), "T1 adversary: splices")
	assert.Equal(t, []result.Link{{Name: "next", To: "n1", Edited: true}}, got.Pictures[len(got.Pictures)-1].Nodes[3].Links)
}

func TestMemoryThatAnAdversaryKeepsEditingIsNotUnchanged(t *testing.T) {
	s, st := new(shared), &stage{limit: 500}
	got := st.play(s, func() {
		for s.flag.Load("poll") == 0 {
			st.Edit(sched.Current(), func() string { return "meddles" })
		}
	})
	assert.Empty(t, got.Loops)
	assert.Less(t, len(got.Events), 50)
}

func TestLivelockedThreadsNameEachOther(t *testing.T) {
	s := new(struct{ count atomic.Linked[int] })
	increment := func() {
		for stored := false; !stored; {
			value, reservation := s.count.LoadExclusive("load")
			stored = s.count.StoreConditional("store", reservation, value+1)
		}
	}
	got := (&stage{turns: append([]int{1}, slices.Repeat([]int{2, 1, 1, 2}, 10)...), limit: 41}).play(s, increment, increment)
	require.Len(t, got.Loops, 2)
	assert.Equal(t, "T1 repeats these 2 steps on unchanged memory. It contends with T2.", got.Loops[0].Text)
}

func TestStarvationIsAPatternAndNoLoop(t *testing.T) {
	s := new(shared)
	got := (&stage{turns: slices.Repeat([]int{1, 2, 1}, 100), limit: 300}).play(s,
		func() {
			for lost := true; lost; {
				lost = !s.count.CompareAndSwap("cas", s.count.Load("load"), -1)
			}
		},
		func() {
			for range 1000 {
				s.count.Add("add", 1)
			}
		})
	assert.Empty(t, got.Loops, "the values change")
	assert.Equal(t, []string{
		"T1 CAS count 1→-1  failed", "291 STEPS LEFT OUT: THE SAME 3 STEPS OVER AND OVER",
		"T1 load count = 99", "T2 add count 99→100", "T1 CAS count 99→-1  failed",
	}, lines(got)[7:])
}

func TestAParkedThreadNamesTheHolder(t *testing.T) {
	s := new(shared)
	critical := func() { s.mu.Lock("lock"); s.mu.Unlock("unlock") }
	got := (&stage{kill: "unlock"}).play(s, critical, critical)
	assert.Equal(t, []string{"T1 op()", "T1 lock mu", "T1 killed", "T2 op()", "T2 waits for mu, held by dead T1"}, lines(got))
	assert.Contains(t, got.Pictures[len(got.Pictures)-1].Fields, "mu=T1")
}

func TestUseAfterFreeBlamesTheNodesLife(t *testing.T) {
	s := new(shared)
	got := new(stage).play(s, func() {
		n := s.pool.Allocate("allocate")
		s.pool.Retire("retire", n)
		s.pool.Free("free", n)
		n.next.Load("use")
	})
	assert.Equal(t, []string{
		"T1 op()", "T1 allocate n0 [blame]", "T1 retire n0", "T1 free n0 [blame]", "T1 load n0.next [blame]",
		"T1 use after free of n0 [blame]",
	}, lines(got))
	assert.Equal(t, result.Retired, got.Pictures[got.Events[2].Picture-1].Nodes[0].State)
	assert.Equal(t, result.Freed, got.Pictures[got.Events[3].Picture-1].Nodes[0].State)
	assert.Equal(t, []result.Sample{{Step: 2, Nodes: 1}, {Step: 3}, {Step: 4}}, got.Garbage)
}

func TestADoubleFreeThatIsSurvivedStandsWhereItHappened(t *testing.T) {
	s := &shared{pool: heap.Pool[node]{TypeStable: true}}
	got := new(stage).play(s, func() {
		n := s.pool.Allocate("allocate")
		s.pool.Free("free", n)
		s.pool.Free("again", n)
		s.flag.Load("later")
	})
	assert.Equal(t, []string{"T1 free n0 [blame]", "T1 double free of n0 [blame]", "T1 load flag = 0", "T1 done"}, lines(got)[3:])
}

func TestOnlySharedPlainAccessesAreShown(t *testing.T) {
	s := new(shared)
	got := new(stage).play(s,
		func() {
			touch(sched.Write, &s.items[0])
			touch(sched.Read, &s.items[1])
			touch(sched.Write, &s.items[2])
		},
		func() { touch(sched.Read, &s.items[1]); touch(sched.Read, &s.items[2]); touch(sched.Read, &s.items[2]) })
	assert.Equal(t, []string{"T1 op()", "T1 write items[2]", "T1 done", "T2 op()", "T2 read items[2]", "T2 done"}, lines(got))
}

func TestALongScheduleKeepsItsFaultsBlameAndEnd(t *testing.T) {
	const stretch = 50_000
	s := new(shared)
	work := func() {
		for range stretch {
			s.count.Add("add", 1)
		}
	}
	st := &stage{kill: "last", races: true}
	var described string
	st.after = func() { described = st.Describe(st.run.Violation.Events[0]) }
	got := st.play(s,
		func() { work(); touch(sched.Write, &s.items[1]); work(); s.flag.Load("last") },
		func() {
			for range stretch {
				s.flag.Add("add", 1)
			}
			touch(sched.Read, &s.items[1])
		})
	assert.Regexp(t, `^T1's write of items\[1\] at trace_test.go:\d+$`, described)
	told := lines(got)
	assert.Subset(t, told, []string{"T1 add count 0→1", "T1 write items[1] [blame]", "T1 killed", "50,000 STEPS LEFT OUT"})
	assert.Equal(t, []string{"T2 add flag 49999→50000", "T2 read items[1] [blame]", "T2 data race on items[1] [blame]"}, told[len(told)-3:])
	encoded, err := json.Marshal(got)
	require.NoError(t, err)
	assert.Less(t, len(encoded), 200<<10)
}

func TestCompactKeepsWhatIsReferredTo(t *testing.T) {
	long := &result.Trace{Events: []result.Event{{Call: 900}, {Call: -1}, {Call: 3}, {Call: 900}}, Conflict: []int{500, 900}}
	for i := range 1000 {
		long.Calls = append(long.Calls, result.Call{First: i})
	}
	trace.Compact(long)
	assert.Equal(t, &result.Trace{
		Calls:  []result.Call{{First: 3}, {First: 500}, {First: 900}},
		Events: []result.Event{{Call: 2}, {Call: -1}, {Call: 0}, {Call: 2}}, Conflict: []int{1, 2},
	}, long)
}

func BenchmarkMillionSteps(b *testing.B) {
	for b.Loop() {
		s := new(shared)
		(&stage{limit: 1e6}).play(s, func() {
			for {
				n := new(node)
				n.next.Store("link", s.top.Load("top"))
				s.top.Store("publish", n)
				s.count.Add("count", 1)
			}
		})
	}
}
