package workload_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// hollow is a subject whose calls are only drawn, never made.
func hollow(t *testing.T, model *oracle.Model, roles []subject.Role, ops ...string) *workload.Subject {
	t.Helper()
	spec := subject.Spec[int]{Name: "hollow", Model: model, Roles: roles, New: func(subject.Env) int { return 0 }}
	for _, name := range ops {
		spec.Ops = append(spec.Ops, subject.Op[int]{Name: name, Do: func(int, subject.Call) oracle.Result { return oracle.Void() }})
	}
	s, err := workload.Bind(spec)
	require.NoError(t, err)
	return s
}

func drawn(s *workload.Subject, shape workload.Shape, start workload.Start) (programs []*workload.Program) {
	for seed := range 100 {
		p, dice := new(workload.Program), rng.Source(seed)
		s.Draw(p, shape, start, &dice)
		programs = append(programs, p)
	}
	return programs
}

func TestADrawnProgramKeepsToItsShapeWithValuesThatDiffer(t *testing.T) {
	s, shape := hollow(t, oracle.Map(), nil, "load", "store"), workload.Shape{Threads: 3, Ops: 4, Keys: 2, Prefill: 2}
	programs := drawn(s, shape, workload.Start{})
	for _, p := range programs {
		require.Equal(t, 3, p.Threads())
		assert.LessOrEqual(t, len(p.Calls[0]), 2)
		assert.Equal(t, 12, p.Len()-len(p.Calls[0]))
		assert.Subset(t, []int{1, 2}, p.KeysUsed(nil))
		values := map[int]bool{}
		for _, c := range slices.Concat(p.Calls...) {
			assert.False(t, c.Value != 0 && values[c.Value])
			values[c.Value] = true
		}
	}
	assert.Equal(t, programs, drawn(s, shape, workload.Start{}))
	assert.NotEqual(t, programs[0], programs[1])
}

func TestRolesConfineThreads(t *testing.T) {
	roles := []subject.Role{{Ops: []string{"dequeue"}, Max: 1}, {Ops: []string{"enqueue"}}}
	s := hollow(t, oracle.Queue(0), roles, "enqueue", "dequeue")
	for _, p := range drawn(s, workload.Shape{Threads: 3, Ops: 3, Keys: 1}, workload.Start{}) {
		for thread, calls := range p.Calls {
			for _, c := range calls {
				assert.Equal(t, thread == 1, s.Ops[c.Op].Name == "dequeue")
			}
		}
		assert.True(t, s.OneRole(slices.Concat(p.Calls[2], p.Calls[3])))
		assert.False(t, s.OneRole(slices.Concat(p.Calls[1], p.Calls[2])))
	}
}

func TestAProgramFromALargeStateKeepsToItsKeys(t *testing.T) {
	s := hollow(t, oracle.Set(), nil, "add", "remove", "contains")
	script := s.Growth(50)
	for _, p := range drawn(s, workload.Shape{Threads: 2, Ops: 3, Keys: 3}, workload.Start{Setup: script[:40], Next: script[40:42]}) {
		assert.Equal(t, script[:40], p.Calls[0])
		assert.Subset(t, []int{1, 41, 42}, (&workload.Program{Calls: p.Calls[1:]}).KeysUsed(nil))
	}
}

func TestSpelledCallsAreReadBackOrRefused(t *testing.T) {
	s := hollow(t, oracle.Map(), nil, "load", "store")
	store := config.Call{Op: "store", Args: []int{2, 7}}
	p, err := s.Read([][]config.Call{nil, {store}})
	require.NoError(t, err)
	assert.Equal(t, store, s.Spell(p.Calls[1][0]))
	for problem, call := range map[string]config.Call{
		"no operation": {Op: "put"}, "wrong number": {Op: "load"}, "count from 1": {Op: "load", Args: []int{0}},
	} {
		_, err := s.Read([][]config.Call{nil, {call}})
		assert.ErrorContains(t, err, problem)
	}
}
