package soak

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/command/store"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

func TestEachCauseIsOnDiskBeforeItIsAnnouncedAndKeepsItsSmallestFailure(t *testing.T) {
	t.Parallel()
	dir, w := t.TempDir(), searched(300)
	w.check = func(d Discovery) {
		res, err := Merge([]string{dir}, "")
		if assert.NoError(t, err) {
			assert.True(t, slices.ContainsFunc(res.Cases, func(c result.Case) bool { return c.Failure.File == d.Failure.File }))
		}
	}
	res := soakUntil(t, fakeOptions(dir, "has-two-bugs"), w)

	assert.True(t, res.Interrupted)
	assert.Len(t, w.found, 2)
	require.Len(t, res.Cases, 2)
	for i, c := range res.Cases {
		saved, err := store.ReadFailure(c.Failure.File)
		require.NoError(t, err)
		assert.Equal(t, fmt.Sprint("bug ", i), saved.Cause)
		assert.Equal(t, 2, saved.Ops)
		assert.NotNil(t, saved.Plan)
	}
	files, _ := filepath.Glob(filepath.Join(dir, "*.json"))
	assert.Len(t, files, 2)
}

func TestALostWorkerIsReportedWithItsSeedAndTheSoakGoesOn(t *testing.T) {
	t.Parallel()
	for subject, want := range map[string]string{
		"crashes-on-odd-seeds": "a worker crashed on seed %d: panic: out of luck",
		"hangs-on-odd-seeds":   "a worker hung on seed %d: no sign of progress for 1s",
		"errs":                 "the search failed on seed %d: no such luck",
	} {
		t.Run(subject, func(t *testing.T) {
			t.Parallel()
			o, before := fakeOptions(t.TempDir(), subject, "passes"), -1
			if subject == "hangs-on-odd-seeds" {
				o.Patience = time.Second
			}
			w := &watcher{enough: func(s Status, found []Discovery) bool {
				if len(found) > 0 && before < 0 {
					before = s.Schedules
				}
				return before >= 0 && (s.Schedules > before || s.Schedules >= 20)
			}}
			res := soakUntil(t, o, w)
			assert.Equal(t, fmt.Sprintf(want, w.found[0].Seed), w.found[0].Reason)
			assert.Equal(t, oracle.Inconclusive, res.Cases[0].Verdict)
			assert.Equal(t, w.found[0].Reason, res.Cases[0].Reason)
			assert.Equal(t, oracle.Pass, res.Cases[1].Verdict)
		})
	}
}

func TestASoakTooShortForItsCasesStillJudgesEachOnce(t *testing.T) {
	t.Parallel()
	o := fakeOptions(t.TempDir(), "never-ends", "passes")
	o.Duration = time.Nanosecond
	res := soakUntil(t, o, new(watcher))
	assert.False(t, res.Interrupted)
	for _, c := range res.Cases {
		assert.Equal(t, oracle.Pass, c.Verdict)
		assert.Equal(t, 10, c.Schedules)
	}
	assert.Equal(t, []string{"time ran out before the search was complete on 1 of 1 seed"}, res.Cases[0].Notes)
}

func TestWorkersInheritNoListenerAndMayPrint(t *testing.T) {
	t.Setenv("GO_FAILPOINTS_HTTP", "not an address")
	o := fakeOptions(t.TempDir(), "prints")
	o.Duration = time.Nanosecond
	c := soakUntil(t, o, new(watcher)).Cases[0]
	assert.Equal(t, oracle.Pass, c.Verdict)
	assert.Equal(t, []string{"listener="}, c.Notes)
}

func TestResumingKeepsTheSeedAndRepeatsNoRound(t *testing.T) {
	t.Parallel()
	o := fakeOptions(t.TempDir(), "passes")
	o.Nested = true
	record(t, o, passing(named("passes")), passing(named("passes")))

	o.Seed, o.AnySeed = 2, true
	s, err := Open(o)
	require.NoError(t, err)
	assert.EqualValues(t, 1, s.journal.Seed)
	assert.Equal(t, 2, s.journal.ledgers[0].Next)
	s.Close()

	o.Duration = time.Nanosecond
	assert.Equal(t, 20, soakUntil(t, o, new(watcher)).Cases[0].Schedules)
	assert.EqualValues(t, 2, soakUntil(t, o, new(watcher)).Seed, "a finished soak is not picked up unless --out names it")
}

func TestAFinishedSoakSearchesAgain(t *testing.T) {
	t.Parallel()
	o := fakeOptions(t.TempDir(), "passes")
	o.Duration = time.Nanosecond
	soakUntil(t, o, new(watcher))
	s, err := Open(fakeOptions(o.Dir, "passes"))
	require.NoError(t, err)
	defer s.Close()
	assert.Equal(t, time.Hour, s.left())
	assert.Equal(t, 10, s.journal.status().Schedules)
}

func TestAnotherCommandIsRefusedAndChangesNothing(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	record(t, fakeOptions(dir, "a", "b"), passing(named("a")))
	before, _ := os.ReadFile(filepath.Join(dir, journalFile))
	for want, change := range map[string]func(*Options){
		"a soak with seed 1, not 2":             func(o *Options) { o.Seed = 2 },
		"shard 0/1 of a soak, not 0/2":          func(o *Options) { o.Shard.Count = 2 },
		`other settings for the case "fake: b"`: func(o *Options) { o.Targets[1].Settings.Ops = 9 },
		`other settings for the case "fake: a"`: func(o *Options) { o.Targets[0].Native = true },
		`lacks the case "fake: c"`:              func(o *Options) { o.Targets[1].Name = "c" },
		`also has the case "fake: b"`:           func(o *Options) { o.Targets = o.Targets[:1] },
		"in another order":                      func(o *Options) { slices.Reverse(o.Targets) },
	} {
		o := fakeOptions(dir, "a", "b")
		change(&o)
		_, err := Open(o)
		assert.ErrorContains(t, err, want)
		assert.Equal(t, exit.Usage, exit.Of(err))
	}
	after, _ := os.ReadFile(filepath.Join(dir, journalFile))
	assert.Equal(t, before, after)
}

func TestTwoSoaksCannotShareAFolder(t *testing.T) {
	t.Parallel()
	o := fakeOptions(t.TempDir(), "passes")
	first, err := Open(o)
	require.NoError(t, err)
	defer first.Close()
	_, err = Open(o)
	assert.ErrorContains(t, err, "another soak is running in "+o.Dir)
	assert.Equal(t, exit.Usage, exit.Of(err))
}

func TestShardsNeverShareASeed(t *testing.T) {
	const shards = 7
	seen := map[uint64]bool{}
	for index := range shards {
		for round := range 1000 {
			seed := Shard{Index: index, Count: shards}.seed(uint64(index%2), round)
			require.False(t, seen[seed])
			require.EqualValues(t, index, seed%shards)
			seen[seed] = true
		}
	}
	for soak := range uint64(100) {
		assert.Less(t, Shard{Index: maxShards - 1, Count: maxShards}.seed(soak, maxRounds), uint64(1<<53))
	}
}

func TestParseShard(t *testing.T) {
	for _, text := range []string{"2/4", "4"} {
		shard, err := ParseShard(text, "2")
		require.NoError(t, err)
		assert.Equal(t, Shard{Index: 2, Count: 4}, shard)
	}
	for text, want := range map[string]string{
		"4": "needs JOB_COMPLETION_INDEX", "4/4": "the last is 3/4", "-1/4": "count from 0", "0/0": "from 1 to 10000",
		"a/4": "two whole numbers", "/4": "two whole numbers", "1/2/3": "two whole numbers",
	} {
		_, err := ParseShard(text, "")
		assert.ErrorContains(t, err, want)
	}
}
