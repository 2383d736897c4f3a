package oracle

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// mixes are the workloads whose legal histories must stay cheap at any size, whatever the hints.
func mixes() []simulation {
	mix := func(name, drain string, ops ...string) simulation {
		return simulation{reference: referenceNamed(name), drain: drain, ops: ops}
	}
	// Threads that may wait have fixed roles, or all of them soon would.
	roles := func(name, drain string) simulation {
		s := mix(name, drain, "put", "take")
		s.pick = func(thread, _ int) int { return thread }
		return s
	}
	return []simulation{
		mix("queue0", "dequeue", "enqueue", "dequeue"),
		mix("queue0", "dequeue", "enqueue", "dequeue", "peek"),
		roles("queue2", "dequeue"),
		mix("stack0", "pop", "push", "pop"),
		mix("bag0", "dequeue", "enqueue", "dequeue"),
		mix("set", ""),
		mix("map", "", "load", "store", "delete"),
		mix("counter", "", "increment", "increment-and-get", "read"),
		mix("register", "", "read", "write"),
		mix("register", "", "read", "write", "swap"),
		mix("consensus", ""),
		mix("exchanger", ""),
		roles("synchronous-queue", ""),
	}
}

func (s simulation) sized(seed, threads, calls, kills int) []Record {
	s.choose, s.threads, s.calls, s.kills = seeded(seed), threads, calls, kills
	return blur(s.run(), s.choose)
}

func (s simulation) String() string { return fmt.Sprint(s.name, s.ops) }

// requireLinear denies the checker porcupine and its longer searches, so what is
// left is a budget linear in the number of calls.
func requireLinear(t *testing.T, threads, calls int) {
	for _, mix := range mixes() {
		for _, kills := range []int{0, threads - 1} {
			t.Run(fmt.Sprint(mix, threads, "x", calls, "-", kills), func(t *testing.T) {
				k := newChecker(&mix.model.rules)
				k.budget = 0
				assert.Equal(t, Legal, k.Check(mix.sized(1, threads, calls, kills)))
			})
		}
	}
}

func TestLongLegalHistoriesWithPoorHintsTakeLinearEffort(t *testing.T) {
	requireLinear(t, 64, 30)
	requireLinear(t, 3, 1000)
}

func TestOneWrongAnswerIsFoundAmongManyThreads(t *testing.T) {
	for _, mix := range mixes() {
		if mix.model.rules.topic == nil {
			continue
		}
		t.Run(mix.String(), func(t *testing.T) {
			history := mix.sized(1, 64, 60, 8)
			answered := func(r Record) bool { return r.Result.value > 0 }
			early := slices.IndexFunc(history, answered)
			late := len(history)/2 + slices.IndexFunc(history[len(history)/2:], answered)
			history[late].Result = history[early].Result
			k := mix.model.NewChecker()
			require.Equal(t, Illegal, k.Check(history))
			assert.LessOrEqual(t, len(k.Conflict(history)), maxConflict)
		})
	}
}

func TestALostItemIsFoundBehindDeadConsumers(t *testing.T) {
	for _, mix := range mixes() {
		if mix.drain == "" {
			continue
		}
		t.Run(mix.String(), func(t *testing.T) {
			history := mix.sized(2, 16, 60, 6)
			for i, lost := len(history)/2, 0; lost < 7; i++ {
				if r := &history[i]; r.Result.value > 0 && mix.opName(*r) != "peek" {
					r.Excused = true
					lost++
				}
			}
			assert.Equal(t, Illegal, mix.model.NewChecker().Check(history))
		})
	}
}

func TestOutOfBudgetIsUnknown(t *testing.T) {
	// No subset of these even numbers adds up to an odd one, and only trying them all shows it.
	subsetSum := func(n int) []Record {
		m := Counter()
		history := []Record{{Op: opIndex(m, "read"), Result: Value(n*n + 1), End: 100}}
		for i := 1; i <= n; i++ {
			history = append(history, Record{Op: opIndex(m, "add"), Args: Args{Value: 2 * i}, Start: i, Pending: true})
		}
		return history
	}
	k := newChecker(&Counter().rules)
	k.budget /= 16
	assert.Equal(t, Illegal, k.Check(subsetSum(8)))
	assert.Equal(t, Unknown, k.Check(subsetSum(40)))
	assert.Nil(t, k.Conflict(subsetSum(40)))
	k.budget = 100
	assert.Equal(t, Unknown, k.Check(subsetSum(8)), "only porcupine may say illegal")
}

func TestManyIdenticalPendingCallsStayCheap(t *testing.T) {
	m := Counter()
	history := []Record{{Op: opIndex(m, "read"), Result: Value(64), End: 100}}
	for i := 1; i < 64; i++ {
		history = append(history, Record{Op: opIndex(m, "increment"), Start: i, Pending: true})
	}
	assert.Equal(t, Illegal, m.NewChecker().Check(history))
	history[0].Result = Value(63)
	assert.Equal(t, Legal, m.NewChecker().Check(history))
}

// workloadW returns histories of three threads that each enqueue and dequeue twice.
func workloadW() [][]Record {
	histories := make([][]Record, 256)
	for seed := range histories {
		histories[seed] = simulation{
			reference: referenceNamed("queue0"), choose: seeded(seed), threads: 3, calls: 4,
			ops: []string{"enqueue", "dequeue"}, pick: func(_, made int) int { return made }, drain: "dequeue",
		}.run()
	}
	return histories
}

func TestSmallLegalHistoriesAllocateNothing(t *testing.T) {
	k, histories := Queue(0).NewChecker(), workloadW()
	assert.Zero(t, testing.AllocsPerRun(3, func() {
		for _, history := range histories {
			if k.Check(history) != Legal {
				t.Fail()
			}
		}
	}))
}

func benchmarkCheck(b *testing.B, m *Model, want Answer, histories ...[]Record) {
	b.ReportAllocs()
	k := m.NewChecker()
	for i := 0; b.Loop(); i++ {
		if got := k.Check(histories[i%len(histories)]); got != want {
			b.Fatal(got)
		}
	}
}

func BenchmarkW(b *testing.B) {
	histories := workloadW()
	b.Run("exact hints", func(b *testing.B) { benchmarkCheck(b, Queue(0), Legal, histories...) })
	for _, history := range histories {
		for i := range history {
			if r := &history[i]; r.Result.Failed() {
				r.Hint = r.End
			}
		}
	}
	b.Run("failures hinted late", func(b *testing.B) { benchmarkCheck(b, Queue(0), Legal, histories...) })
	b.Run("porcupine alone", func(b *testing.B) {
		k := newChecker(&Queue(0).rules)
		for i := 0; b.Loop(); i++ {
			k.prepare(histories[i%len(histories)], nil)
			k.consult(k.whole, k.budget)
		}
	})
	for seed, history := range histories {
		blur(history, seeded(seed))
	}
	b.Run("random hints", func(b *testing.B) { benchmarkCheck(b, Queue(0), Legal, histories...) })
	for _, history := range histories {
		history[len(history)-1].Result = Pair(1, true)
	}
	b.Run("illegal", func(b *testing.B) { benchmarkCheck(b, Queue(0), Illegal, histories...) })
}

func BenchmarkLongWithRandomHints(b *testing.B) {
	for _, mix := range mixes() {
		for _, size := range [][2]int{{64, 1000}, {3, 100_000}} {
			b.Run(fmt.Sprint(mix, size), func(b *testing.B) {
				benchmarkCheck(b, mix.model, Legal, mix.sized(1, size[0], size[1], size[0]/3))
			})
		}
	}
}
