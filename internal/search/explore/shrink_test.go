package explore_test

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/reports"
)

var update = flag.Bool("update", false, "rewrite the golden traces")

func TestShrinkingReachesTheMinimum(t *testing.T) { testShrinking(t, 3) }

func testShrinking(t *testing.T, seeds uint64) {
	t.Helper()
	for name, ops := range map[string]int{"counter/racy": 3, "queue/no-helping": 3, "stack/aba": 7, "set/naive-cas": 7} {
		settings := config.Settings{Threads: 4, Ops: 6}
		if name == "queue/no-helping" {
			settings.Claim, settings.Faults = oracle.LockFree, kill(0, "*")
		}
		for seed := range seeds {
			// Only the portfolio starts with small programs.
			for _, settings.Strategy = range []string{config.PCT, config.Portfolio} {
				settings.Schedules = 100_000
				report := runCase(t, explore.Case{Scenario: "shrink", Subject: builtIn(t, name), Settings: settings, Seed: seed + 1})
				require.NotNil(t, report.Failure, "%s, seed %d", name, seed+1)
				assert.Equal(t, 2, report.Failure.Threads, "%s, seed %d", name, seed+1)
				assert.LessOrEqual(t, report.Failure.Ops, ops, "%s, seed %d", name, seed+1)
				if seed == 0 && settings.Strategy == config.PCT {
					requireGolden(t, report)
				}
			}
		}
	}
}

func TestAViolationFoundAmongEndlessRivalsShrinksLikeAnyOther(t *testing.T) {
	amongRivals := 0
	for seed := range uint64(20) {
		settings := config.Settings{Claim: oracle.WaitFree, Strategy: config.Random, Threads: 4, Ops: 1}
		f := runCase(t, explore.Case{Subject: builtIn(t, "counter/racy"), Settings: settings, Seed: seed}).Failure
		require.NotNil(t, f)
		if f.Rivals {
			amongRivals++
			assert.Zero(t, f.Plan.Victim)
			assert.Equal(t, 2, f.Ops)
		}
	}
	require.Positive(t, amongRivals)
}

// lineNumber matches what a comment added to an algorithm would change.
var lineNumber = regexp.MustCompile(` +(\S+  )?(\w+\.go):\d+`)

func requireGolden(t *testing.T, report result.Case) {
	t.Helper()
	var text strings.Builder
	report.Seconds = 0
	require.NoError(t, reports.Text(&text, &reports.Result{Seed: 1, Cases: []result.Case{report}}, reports.TextOptions{}))
	got := lineNumber.ReplaceAllString(text.String(), "    $1$2")
	path := filepath.Join("testdata", strings.ReplaceAll(report.Subject, "/", "-")+".golden")
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(got), 0o600))
	}
	want, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, string(want), got)
}
