package explore

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults/atomic"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

func TestTheSearchSpendsSchedulesOnWhatFewProgramsReach(t *testing.T) {
	s, err := workload.Bind(subject.Spec[*atomic.Int]{
		Name: "rare", New: func(subject.Env) *atomic.Int { return new(atomic.Int) },
		Ops: []subject.Op[*atomic.Int]{{Name: "visit", Key: true, Do: func(word *atomic.Int, c subject.Call) oracle.Result {
			if word.Load("common"); c.Key == 400 {
				word.Add("rare", 1)
				word.Add("rarer", 1)
			}
			return oracle.Void()
		}}},
	})
	require.NoError(t, err)
	visits := func(learnt float64, workers int) int64 {
		e := newExploration(t.Context(), Case{Subject: s, Workers: workers, Settings: config.Settings{Keys: 401, Threads: 4, Ops: 8, Schedules: 8000}})
		defer e.close()
		e.portfolio.learnt, e.portfolio.smaller = learnt, 0
		require.Nil(t, e.search(e.campaign(e.claims())).failure)
		return e.Failpoints["visit.rare"].Hits
	}
	learnt := visits(0.5, 1)
	assert.Greater(t, learnt, 4*visits(0, 1))
	assert.Equal(t, learnt, visits(0.5, 3))
}
