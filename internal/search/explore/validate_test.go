package explore_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/search/explore"
)

func TestValidateNamesTheSetting(t *testing.T) {
	s := builtIn(t, "queue/michael-scott")
	require.NoError(t, explore.Validate(explore.Case{Subject: s, Settings: config.Settings{Faults: kill(3, "*.swing-tail")}}))
	for want, settings := range map[string]config.Settings{
		"threads: 999 is above the limit":        {Threads: 999},
		"ops: -1 is negative":                    {Ops: -1},
		"calls in all is above the limit":        {Threads: 200, Ops: 100_000},
		`unknown strategy "fast"`:                {Strategy: "fast"},
		`has no option "depth"`:                  {Options: map[string]int{"depth": 1}},
		`has no operation "push"`:                {Program: each("push")},
		`write "enqueue VALUE"`:                  {Program: each("enqueue")},
		"no thread makes a call":                 {Program: [][]config.Call{{}}},
		"there is no thread 4":                   {Faults: kill(4, "*")},
		`no failpoint that matches "swing-tale"`: {Faults: kill(1, "swing-tale")},
		`has no adversary "splice"`:              {Faults: []faults.Fault{{Do: faults.Mutate, With: "splice"}}},
	} {
		var bad *explore.SettingError
		require.ErrorAs(t, explore.Validate(explore.Case{Subject: s, Settings: settings}), &bad, want)
		assert.Contains(t, bad.Error(), want)
	}
}
