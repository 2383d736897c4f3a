//go:build slow

package audit_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
)

// types gives the kind of finding for each type of testdata/audit, by its folder and
// name, and a piece of its reason or its notes.
var types = map[string]struct {
	kind result.Kind
	says string
}{
	"quota.Quota":           {result.NotLinearizable, "made one at a time"},
	"quota_fixed.Quota":     {"", "its own specification"},
	"spinlock.Lock":         {result.Panic, "model: lock"},
	"spinlock_fixed.Lock":   {"", "model: lock"},
	"mailroom.Room":         {result.Panic, "send on closed channel"},
	"mailroom_fixed.Room":   {"", "must leave no goroutine: Close"},
	"keyhoard.Locks":        {result.Unbounded, "at doors"},
	"keyhoard_fixed.Locks":  {"", "model: keyed-lock"},
	"staleslot.Queue":       {result.Retained, "at slots[0]"},
	"staleslot_fixed.Queue": {"", "retains no removed value"},
	"bggrow.Map":            {result.NotLinearizable, "made by New(2)"},
	"optioned.Stack":        {"", "made by New(WithCapacity(2))"},
	"sidecall.Map":          {result.DataRace, "sidecall.go:25"},
	"punned.Queue":          {result.NotLinearizable, "model: queue"},
	"punnedok.Queue":        {"", "model: queue"},
	"tryonce.Queue":         {result.NotLinearizable, "--spurious"},
	"lateread.Set":          {result.DataRace, "lateread.go:19"},
	"valuereceiver.Counter": {result.DataRace, "valuereceiver.go:13"},
	"pooledfinalizer.Queue": {"", "model: queue"},
	"lenders.Semaphore":     {"", "model: semaphore that holds 2"},
	"lenders.LaxSemaphore":  {result.NotLinearizable, "model: semaphore"},
	"lenders.Pool":          {"", "model: resource-pool"},
	"lenders.TwicePool":     {result.NotLinearizable, "model: resource-pool"},
	"lenders.RWLock":        {result.NotLinearizable, "model: rw-lock"},
	"lenders.Dialler":       {"", "model: resource-pool"},
	"lenders.Rows":          {"", "model: keyed-lock"},
	"lenders.Stripes":       {"", "model: keyed-lock"},
	"lifecycle.Relay":       {"", "model: queue, made by new(Relay), then Start()"},
	"lifecycle.Ticking":     {result.GoroutineLeak, "lifecycle.go"},
	"lifecycle.Swept":       {result.DataRace, "an-hour-passes"},
	"lifecycle.Latch":       {result.Panic, "close of closed channel"},
	"lifecycle.Bus":         {"", "ends each schedule: Close"},
	"ordinary.Breaker":      {"", "Save (reaches os.WriteFile"},
	"ordinary.Dice":         {"", "its answers vary on one thread: Roll"},
	"ordinary.Meeting":      {"", "its own specification"},
	"ordinary.Group":        {"", "only after the threads end: Wait"},
	"weakly.Unchecked":      {result.Panic, "nil pointer dereference"},
	"weakly.Rereading":      {result.Panic, "nil pointer dereference"},
	"weakly.Sweeping":       {result.DataRace, "finalizer's write"},
	"weakly.Holding":        {"", "its own specification"},
	"weakly.Pinning":        {"", "its own specification"},
	"weakly.Map":            {"", "model: map"},
	"hoarders.Queue":        {result.Unbounded, "grows without limit at first"},
	"hoarders.Set":          {result.Unbounded, "at members"},
	"hoarders.Recycler":     {"", "memory: does not grow"},
}

func survey(t *testing.T, dir string, args ...string) (result.Result, ran) {
	r := run(t, dir, append(append([]string{installed, "audit"}, args...), "--json", "--out", t.TempDir())...)
	var res result.Result
	require.NoError(t, json.Unmarshal([]byte(r.stdout), &res), r)
	return res, r
}

const selfish = `package p

import ("sync/atomic"; "time")

// Chain links its node to itself if two calls of Grow overlap.
type Chain struct{ head, last *node }

type node struct{ next *node }

func NewChain() *Chain { n := new(node); return &Chain{n, n} }

func (c *Chain) Grow() {
	c.last.next = new(node)
	fresh := c.last.next
	if c.last.next != fresh {
		fresh.next, c.head = fresh, fresh
	}
}

func (c *Chain) Len() int { return c.head.depth() }

func (n *node) depth() int {
	if n == nil {
		return 0
	}
	return 1 + n.next.depth()
}

// Gate never wakes a call that overlaps another.
type Gate struct {
	waiting atomic.Bool
	wake    chan int
	beats   atomic.Int64
}

func NewGate() *Gate {
	g := &Gate{wake: make(chan int, 9)}
	go func() {
		for range time.Tick(time.Second) {
			g.beats.Add(1)
		}
	}()
	return g
}

func (g *Gate) Pass() {
	if g.waiting.Swap(true) {
		<-g.wake
	}
	g.waiting.Store(false)
}
`

func TestACrashKeepsTheRacesBeforeItAndATickerHidesNoWait(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "p.go"), []byte(selfish), 0o666))
	res, _ := survey(t, dir, "--type", "Chain")
	require.Len(t, res.Cases, 1)
	causes := res.Cases[0].Causes
	require.NotEmpty(t, causes)
	assert.Equal(t, result.DataRace, causes[0].Kind)
	assert.Equal(t, result.Crash, causes[len(causes)-1].Kind)

	res, _ = survey(t, dir, "--type", "Gate")
	require.Len(t, res.Cases, 1)
	assert.Regexp(t, `waits to receive from g.wake`, res.Cases[0].Reason)
}

func TestEveryTypeOfAModuleAndTheTestsWrittenForThem(t *testing.T) {
	dir := copyOf(t, "audit")
	res, _ := survey(t, dir, "./...", "--schedules", "1000", "--write-test")
	require.Empty(t, res.Problems)
	assert.Equal(t, []string{
		"example.com/audit/lenders.Row was not audited: it embeds a lock that only its callers take.",
		"example.com/audit/ordinary.Builder was not audited: it is documented as unsafe for concurrent use.",
	}, res.Notes)
	assert.NoFileExists(t, filepath.Join(dir, "ordinary", "1"), "Save must have been stopped")
	require.Len(t, res.Cases, len(types))

	// Each package's tests take a link of their own. These have every sort of check among them.
	tested := []string{"./lenders", "./lifecycle", "./ordinary", "./staleslot", "./hoarders"}
	written := run(t, dir, append([]string{installed, "test", "--schedules", "1000", "-json"}, tested...)...)
	for _, c := range res.Cases {
		name := path.Base(c.Scenario) + path.Ext(c.Name)
		want, known := types[name]
		require.True(t, known, name)
		assert.Equal(t, want.kind, c.Kind, "%s %s", name, c.Reason)
		assert.Contains(t, c.Reason+"\n"+strings.Join(c.Notes, "\n"), want.says, name)

		if slices.Contains(tested, "./"+path.Base(c.Scenario)) {
			action := map[bool]string{true: "pass", false: "fail"}[c.Verdict == oracle.Pass]
			event := fmt.Sprintf(`"Action":%q,"Package":%q,"Test":"Test%sUnderChaos"`, action, c.Scenario, path.Ext(c.Name)[1:])
			assert.True(t, strings.Contains(written.stdout, event), "the test written for %s does not %s: %s", name, action, written.stderr)
		}
	}
}

func TestEachPartOfAnAuditReplays(t *testing.T) {
	for _, args := range []string{"quota", "spinlock", "staleslot"} {
		t.Run(args, func(t *testing.T) {
			t.Parallel()
			c := verdict(t, filepath.Join(testdata, "audit"), append([]string{"audit", "--schedules", "1000"}, strings.Fields(args)...)...)
			require.NotNil(t, c.Failure)
			replays(t, c)
		})
	}
}

func TestACopiedLockIsBothARaceAndADeadlock(t *testing.T) {
	var verdicts []oracle.Verdict
	for _, cause := range verdict(t, filepath.Join(testdata, "audit"), "audit", "valuereceiver", "--schedules", "1000").Causes {
		verdicts = append(verdicts, cause.Verdict)
	}
	assert.Subset(t, verdicts, []oracle.Verdict{oracle.Safety, oracle.Progress})
}

func TestARetriedCallIsNotSaidToSpin(t *testing.T) {
	c := verdict(t, filepath.Join(testdata, "audit"), "audit", "tryonce", "--spurious", "--claim", "lock-free", "--schedules", "100")
	assert.Contains(t, c.Reason, "gives up on every try")
}

func TestPackagesThatDoNotBuildLeaveTheOthersToRun(t *testing.T) {
	res, r := survey(t, filepath.Join(testdata, "audit", "unlinked"), "./...", "--schedules", "100")
	assert.Equal(t, 2, r.code)
	require.Len(t, res.Cases, 1)
	assert.Equal(t, oracle.Pass, res.Cases[0].Verdict)
	require.Len(t, res.Problems, 2)
	assert.Contains(t, res.Problems[0], "undefined: missing")
	assert.Contains(t, res.Problems[1], "does not link, under plain Go either")
}

func TestLoopVariablesAndTimersFollowTheGoLine(t *testing.T) {
	dir := filepath.Join(copyOf(t, "audit"), "oldgo")
	kinds := func() (kinds []result.Kind) {
		res, _ := survey(t, dir, "./...", "--schedules", "200")
		for _, c := range res.Cases {
			kinds = append(kinds, c.Kind)
		}
		return kinds
	}
	assert.Equal(t, []result.Kind{result.DataRace, result.Panic}, kinds())
	require.NoError(t, os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module example.com/oldgo\n\ngo 1.26\n"), 0o600))
	assert.Equal(t, []result.Kind{"", ""}, kinds())
}

func TestATypeThatStaysEmptyDoesNotPass(t *testing.T) {
	c := verdict(t, testdata, "audit", "shapes/sharded", "--type", "Shard")
	assert.Equal(t, oracle.Inconclusive, c.Verdict)
	assert.Contains(t, c.Reason, "Put panics on one thread")
}
