//go:build slow

package audit_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

func TestEveryRowOfTheSubjectsTableOnTenSeeds(t *testing.T) {
	dir := copyOf(t, "subjects")
	freeze(t, dir)
	table, err := os.ReadFile(filepath.Join(dir, "README.md"))
	require.NoError(t, err)
	rows := regexp.MustCompile("(?m)^\\| `(\\w+)` \\| (?:none|`(.*?)`) \\| (.*?) \\| (?:measured class `(.*?)`)?").FindAllStringSubmatch(string(table), -1)
	require.Len(t, rows, 10)
	for _, row := range rows {
		t.Run(row[1]+" "+row[2], func(t *testing.T) {
			t.Parallel()
			for seed := 1; seed <= 10; seed++ {
				c := verdict(t, dir, append([]string{"audit", "./" + row[1], "--seed", strconv.Itoa(seed)}, strings.Fields(row[2])...)...)
				assert.Contains(t, row[3], "`"+string(c.Verdict)+"`", "seed %d: %s", seed, c.Reason)
				if row[4] != "" {
					assert.Equal(t, row[4], c.Progress, "seed %d", seed)
				}
				replays(t, c)
			}
		})
	}
}

// shapes gives the kind of each sample's violation, or "" for a pass, and a piece of its notes.
var shapes = []struct {
	args  string
	kind  result.Kind
	notes string
}{
	{"treiber", "", "model: stack"},
	{"spscring", "", "holds 3, made by NewBuffer(4)"},
	{"mailbox", "", "Receive as take"},
	{"onecond", result.Deadlock, "made by New(1)"},
	{"onetoken --new NewRelaying()", "", "Take as take"},
	{"fullchan", result.Deadlock, "holds 100"},
	{"unguarded", "", "at 64 items"},
	{"handoff", "", "synchronous-queue"},
	{"maxheap", "", "max-priority-queue"},
	{"twoends", result.Panic, "model: deque"},
	{"stealer", "", "one owner calls Push, Pop"},
	{"seenset", "", "Add as add (true when present)"},
	{"sharded --type Table", "", "PutIfAbsent as load-or-store (no value when absent)"},
	{"updater --method Swap=replace", "", "Swap as replace"},
	{"updater --method Swap=swap", result.NotLinearizable, "Swap as swap"},
	{"recent --capacity 4", "", "model: map"},
	{"recent --capacity 2", result.NotLinearizable, "model: map"},
	{"tickets --type Sound", "", "Inc as increment,"},
	{"tickets --type Sequence", result.NotLinearizable, "Next as increment-and-get"},
	{"tornpair", result.NotLinearizable, "-1 stands for a torn value"},
	{"misnamed --model stack", "", "no value when empty"},
	{"misnamed --model queue", result.NotLinearizable, "model: queue"},
	{"overwriter --capacity 64", "", "overwrites the oldest item when full, at 64 items"},
	{"overwriter --model queue", result.NotLinearizable, "Init(2)"},
	{"badgrowth", result.NotLinearizable, "push as enqueue"},
	{"badgrowth --roles spsc", result.NotLinearizable, "one producer calls push"},
	{"oddnames", result.DataRace, "Join as enqueue"},
	{"oddnames --skip Peek", "", "Peek (--skip)"},
	{"dice", "", "model: set"},
	{"fatal --type Deep", result.Crash, "model: counter"},
	{"fatal --type Quitter", result.Panic, "model: counter"},
	{"fatal --type Sleeper", result.Uncontrolled, "model: counter"},
}

func TestShapesAndTheTestsWrittenForThem(t *testing.T) {
	for _, shape := range shapes {
		t.Run(shape.args, func(t *testing.T) {
			t.Parallel()
			words := strings.Fields(shape.args)
			dir := filepath.Join(copyOf(t, "shapes"), words[0])
			c := verdict(t, dir, append([]string{"audit", ".", "--schedules", "1000", "--write-test"}, words[1:]...)...)
			if c.Kind != result.Retained || shape.kind != "" {
				assert.Equal(t, shape.kind, c.Kind, c.Reason)
			}
			assert.Contains(t, strings.Join(c.Notes, "\n"), shape.notes)
			replays(t, c)

			written := run(t, dir, installed, "test", "--schedules", "1000")
			assert.Equal(t, shape.kind == "", written.code == 0, written)
			assert.Contains(t, []int{0, 1}, written.code, written)
		})
	}
}

func TestAWakeUpLostBetweenTwoConsumersOnTenSeeds(t *testing.T) {
	for seed := 1; seed <= 10; seed++ {
		assert.Equal(t, result.Deadlock, verdict(t, testdata, "audit", "shapes/onetoken", "--seed", strconv.Itoa(seed)).Kind, seed)
	}
}

func TestRolesKeepThreadsApart(t *testing.T) {
	for _, roles := range []string{"mpsc", "spmc", "mpmc"} {
		assert.Equal(t, oracle.Safety, verdict(t, testdata, "audit", "shapes/spscring", "--roles", roles).Verdict, roles)
	}
}

func TestAmbiguityAccusesLeastAndNamesItsFlag(t *testing.T) {
	for folder, flag := range map[string]string{
		"misnamed": "--model queue", "recent": "--capacity 2", "overwriter": "--capacity 64", "updater": "--method Swap=swap",
	} {
		c := verdict(t, filepath.Join(testdata, "shapes"), "audit", folder, "--schedules", "300")
		assert.Equal(t, oracle.Pass, c.Verdict, c.Reason)
		assert.Contains(t, strings.Join(c.Summary, "\n"), flag)
	}
}

func TestOneSeedGivesOneDigest(t *testing.T) {
	digest := func(seed, workers string) string {
		return verdict(t, testdata, "audit", "shapes/dice", "--schedules", "500", "--seed", seed, "--workers", workers).Digest
	}
	first := digest("5", "1")
	assert.Equal(t, first, digest("5", "1"))
	assert.Equal(t, first, digest("5", "3"))
	assert.NotEqual(t, first, digest("6", "1"))
}

func TestPublishedModules(t *testing.T) {
	const xsync = "github.com/puzpuzpuz/xsync/v4"
	dir := copyOf(t, "published")
	freeze(t, dir)
	for args, want := range map[string]oracle.Verdict{
		xsync + " --type Map --skip Clear":                         oracle.Pass,
		xsync + " --type MPMCQueue --spurious":                     oracle.Pass,
		xsync + " --type SPSCQueue":                                oracle.Pass,
		xsync + " --type SPSCQueue --roles mpmc":                   oracle.Safety,
		"github.com/panjf2000/gnet/v2/pkg/queue --claim lock-free": oracle.Pass,
		"github.com/orcaman/concurrent-map/v2":                     oracle.Pass,
		// A Clear that loses the race to start a resize returns with nothing cleared.
		xsync + " --type Map": oracle.Safety,
	} {
		t.Run(args, func(t *testing.T) {
			t.Parallel()
			c := verdict(t, dir, slices.Concat([]string{"audit"}, strings.Fields(args))...)
			assert.Equal(t, want, c.Verdict, c.Reason)
			replays(t, c)
		})
	}
	t.Run("the tests of xsync", func(t *testing.T) {
		t.Parallel()
		r := run(t, dir, installed, "test", xsync)
		assert.Zero(t, r.code, r)
	})
}
