package soak

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/command/store"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

func merged(t *testing.T, out string, paths ...string) *result.Result {
	t.Helper()
	res, err := Merge(paths, out)
	require.NoError(t, err)
	return res
}

func shardFolder(t *testing.T, dir string, seed uint64, index int, answers ...result.Case) string {
	o := fakeOptions(dir, "x")
	o.Seed, o.Shard = seed, Shard{Index: index, Count: 3}
	record(t, o, answers...)
	return dir
}

func threeShards(t *testing.T) (root string, dirs []string) {
	root, pass := t.TempDir(), passing(named("x"))
	for i := range 3 {
		dirs = append(dirs, shardFolder(t, filepath.Join(root, fmt.Sprint(i)), 1, i, pass, failing(pass, fmt.Sprint("bug ", i%2), 9-i)))
	}
	return root, dirs
}

func TestMergingSumsShardsAndKeepsTheSmallestOfEachCause(t *testing.T) {
	root, dirs := threeShards(t)
	out := filepath.Join(root, "merged")
	for _, paths := range [][]string{dirs, {root}, append(dirs[:3:3], out)} {
		res := merged(t, out, paths...)
		require.Len(t, res.Cases, 2)
		assert.Equal(t, 60, res.Cases[0].Schedules)
		assert.Equal(t, "x (cause 2)", res.Cases[1].Name)
		assert.Equal(t, []int{7, 8}, []int{res.Cases[0].Failure.Ops, res.Cases[1].Failure.Ops})
		assert.Equal(t, out, filepath.Dir(res.Cases[1].Failure.File))
		assert.NotContains(t, strings.Join(res.Notes, ""), "repeated")
		assert.Equal(t, res.Cases, merged(t, "", out).Cases)
	}
}

func TestAMissingShardIsNamedUntilItIsMergedIn(t *testing.T) {
	_, dirs := threeShards(t)
	out := t.TempDir()
	res := merged(t, out, dirs[0], dirs[2])
	last := res.Cases[len(res.Cases)-1]
	assert.Equal(t, oracle.Inconclusive, last.Verdict)
	assert.Equal(t, "shard 1/3 is missing", last.Reason)
	assert.Contains(t, merged(t, "", dirs[1]).Notes, "shards 0/3, 2/3 are missing")

	res = merged(t, "", out, dirs[1])
	assert.Equal(t, 60, res.Cases[0].Schedules)
	assert.False(t, slices.ContainsFunc(res.Cases, func(c result.Case) bool { return c.Kind == missingShard }))
}

func TestARepeatedShardIsNamedAndNoSeedCountsTwice(t *testing.T) {
	root, dirs := threeShards(t)
	again := shardFolder(t, t.TempDir(), 1, 1, failing(passing(named("x")), "bug 2", 20))
	res := merged(t, "", again, root)
	assert.Equal(t, 60, res.Cases[0].Schedules)
	assert.Len(t, res.Cases, 3, "the failure of the folder that is not counted stays")
	assert.Contains(t, res.Notes, "shard 1/3 is repeated in "+dirs[1]+" and "+again+", with one seed, and counts once")

	other := shardFolder(t, t.TempDir(), 2, 1, passing(named("x")))
	res = merged(t, "", root, other)
	assert.Equal(t, 70, res.Cases[0].Schedules)
	assert.Contains(t, res.Notes, "shard 1/3 is repeated in "+dirs[1]+" and "+other+", with different seeds, and both count")
}

func TestRunsMergeWithSoaks(t *testing.T) {
	root, _ := threeShards(t)
	run := t.TempDir()
	cases := []result.Case{failing(passing(named("x")), "bug 0", 2), doubtful(passing(named("y")), result.Interrupted)}
	require.NoError(t, store.SaveFailures(run, &cases[0]))
	require.NoError(t, store.WriteResult(run, &result.Result{Cases: cases}))

	res := merged(t, "", root, run, run)
	assert.Equal(t, 70, res.Cases[0].Schedules)
	assert.Equal(t, run, filepath.Dir(res.Cases[0].Failure.File))
	assert.Equal(t, oracle.Inconclusive, res.Cases[2].Verdict)
	assert.Contains(t, res.Notes, run+" is repeated, and counts once")
}

func TestMergesThatWouldLoseOrInventWorkAreRefused(t *testing.T) {
	_, dirs := threeShards(t)
	left, right, empty := t.TempDir(), t.TempDir(), t.TempDir()
	merged(t, left, dirs[0], dirs[1])
	merged(t, right, dirs[1], dirs[2])
	before, _ := os.ReadFile(filepath.Join(dirs[0], journalFile))
	for want, args := range map[string][]string{
		"no such folder":           {"", filepath.Join(empty, "absent")},
		"holds no journal.jsonl":   {"", dirs[0], empty},
		"both hold shard 1/3":      {"", left, right},
		"holds results of its own": {dirs[0], dirs[1], dirs[2]},
		"is already merged":        {left, left},
		"would be replaced":        {left, left, dirs[2]},
	} {
		_, err := Merge(args[1:], args[0])
		assert.ErrorContains(t, err, want)
		assert.Equal(t, exit.Usage, exit.Of(err))
	}
	merged(t, dirs[0], dirs[0])
	after, _ := os.ReadFile(filepath.Join(dirs[0], journalFile))
	assert.Equal(t, before, after)

	_, err := Open(fakeOptions(left, "x"))
	assert.ErrorContains(t, err, "holds a merged report")
}
