package explore

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/faults/heap"
	"github.com/chaos/chaos/faults/sync"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// machine is the shared memory of a random program.
type machine struct {
	words [2]atomic.Int
	locks [2]sync.Mutex
	pool  heap.Pool[atomic.Int]
}

type instruction struct{ code, word, value int }

const instructionCodes = 10

// execute runs a routine, and returns a summary of all that it saw.
func (m *machine) execute(routine []instruction) (seen int) {
	see := func(value int) { seen = seen*7 + value }
	for i, in := range routine {
		label, word := fmt.Sprint("i", i), &m.words[in.word]
		switch in.code {
		case 0, 1:
			see(word.Load(label))
		case 2:
			word.Store(label, in.value)
		case 3:
			if !word.CompareAndSwap(label, 0, in.value) {
				return seen + 1
			}
		case 4:
			see(word.Add(label, 1))
		case 5:
			m.locks[in.word].Lock(label + "-lock")
			see(word.Swap(label, in.value))
			m.locks[in.word].Unlock(label + "-unlock")
		case 6:
			// Two of these in opposite order can deadlock, and one can leave a lock held.
			m.locks[in.word].Lock(label + "-lock")
			m.locks[1-in.word].Lock(label + "-other")
			if m.locks[in.word].Unlock(label + "-unlock"); in.value == 1 {
				m.locks[1-in.word].Unlock(label + "-unlock-other")
			}
		case 7:
			if faults.Choose(2) == 1 {
				word.Store(label, in.value)
			}
		case 8:
			node := m.pool.Allocate(label + "-allocate")
			m.pool.Free(label+"-free", node)
			see(node.Add(label, 1))
		}
	}
	return seen
}

// randomCase returns a program of about that many instructions.
func randomCase(t *testing.T, dice *rng.Source, instructions int) Case {
	t.Helper()
	var routines [][]instruction
	program := make([][]config.Call, 2+dice.Below(2))
	for i := 0; instructions > 0; i++ {
		routine := make([]instruction, 1+dice.Below(2))
		for j := range routine {
			routine[j] = instruction{dice.Below(instructionCodes), dice.Below(2), 1 + dice.Below(2)}
			if instructions--; slices.Contains([]int{5, 6, 8}, routine[j].code) {
				instructions -= 2
			}
		}
		routines = append(routines, routine)
		program[i%len(program)] = append(program[i%len(program)], config.Call{Op: "swap", Args: []int{len(routines)}})
	}
	s, err := workload.Bind(subject.Spec[*machine]{
		Name: "random", Model: oracle.Register(),
		New: func(subject.Env) *machine { return &machine{pool: heap.Pool[atomic.Int]{TypeStable: true}} },
		Ops: []subject.Op[*machine]{
			{Name: "swap", Do: func(m *machine, c subject.Call) oracle.Result { return oracle.Value(m.execute(routines[c.Value-1])) }},
			{Name: "read", Do: func(m *machine, _ subject.Call) oracle.Result {
				return oracle.Value(m.words[0].Load("first") + 10*m.words[1].Load("second"))
			}},
		},
	})
	require.NoError(t, err)
	return Case{Subject: s, Settings: config.Settings{Program: program, Strategy: config.Exhaustive}}
}

// outcomeText holds each call's answer, which calls precede which, and the verdict.
func outcomeText(out *harness.Outcome) string {
	var facts []string
	for _, r := range out.History {
		facts = append(facts, fmt.Sprint(r.Args.Value, "=", r.Result, r.Pending))
		for _, later := range out.History {
			if !r.Pending && r.End < later.Start {
				facts = append(facts, fmt.Sprint(r.Args.Value, "<", later.Args.Value))
			}
		}
	}
	slices.Sort(facts)
	return fmt.Sprint(out.Kind, facts)
}

func outcomes(c Case, plain bool) (seen []string, schedules int, exhausted bool) {
	e := newExploration(context.Background(), c)
	defer e.close()
	set := map[string]bool{}
	x := e.newExhaustion()
	x.ordered = true
	x.plain, x.visit = plain, func(out *harness.Outcome) {
		if !out.GivenUp {
			set[outcomeText(out)] = true
		}
	}
	found := x.run(e.campaign(e.claims()))
	return slices.Sorted(maps.Keys(set)), x.done, found.exhausted
}

func testReduction(t *testing.T, programs, instructions int, vary func(*config.Settings, *rng.Source)) {
	t.Helper()
	var reducedTotal, plainTotal int
	for seed := range programs {
		dice := rng.Source(seed)
		c := randomCase(t, &dice, instructions)
		vary(&c.Settings, &dice)
		all, plain, _ := outcomes(c, true)
		reached, reduced, exhausted := outcomes(c, false)
		if c.Settings.Preemptions == nil {
			require.Equal(t, all, reached, "program %d", seed)
			require.True(t, exhausted, "program %d", seed)
		} else {
			require.Subset(t, reached, all, "program %d", seed)
			c.Settings.Preemptions = nil
			unbounded, _, _ := outcomes(c, false)
			require.True(t, !exhausted || slices.Equal(unbounded, reached), "program %d claims too much", seed)
		}
		reducedTotal, plainTotal = reducedTotal+reduced, plainTotal+plain
	}
	t.Log(reducedTotal, "schedules in place of", plainTotal)
	require.Less(t, reducedTotal, plainTotal)
}

func TestReductionReachesEveryOutcome(t *testing.T) { testReductions(t, 30) }

func testReductions(t *testing.T, programs int) {
	t.Helper()
	t.Run("with no faults", func(t *testing.T) {
		testReduction(t, programs, 6, func(*config.Settings, *rng.Source) {})
	})
	t.Run("with kills", func(t *testing.T) {
		testReduction(t, programs, 4, func(s *config.Settings, dice *rng.Source) {
			s.Faults = []faults.Fault{{Do: faults.Kill}}
			s.Claim = rng.Pick(dice, []oracle.Claim{oracle.Blocking, oracle.LockFree})
		})
	})
	t.Run("within a preemption bound", func(t *testing.T) {
		testReduction(t, programs, 6, func(s *config.Settings, dice *rng.Source) { s.Preemptions = new(dice.Below(3)) })
	})
}
