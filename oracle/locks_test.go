package oracle_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/chaos/chaos/oracle"
)

// turn is one call of a history in which no two overlap.
type turn struct {
	thread int
	op     string
	key    int
	result oracle.Result
}

func inTurn(m *oracle.Model, turns ...turn) (history []oracle.Record) {
	for i, c := range turns {
		op := slices.IndexFunc(m.Signatures(), func(s oracle.Signature) bool { return s.Name == c.op })
		history = append(history, oracle.Record{Thread: c.thread, Op: op, Args: oracle.Args{Key: c.key}, Result: c.result, Start: 2 * i, End: 2*i + 1})
	}
	return history
}

func TestWhoMayHoldTogether(t *testing.T) {
	do := func(thread int, op string, key int) turn { return turn{thread: thread, op: op, key: key} }
	lend := func(thread, resource int) turn { return turn{thread, "borrow", 0, oracle.Value(resource)} }
	for name, c := range map[string]struct {
		model *oracle.Model
		turns []turn
		want  oracle.Answer
	}{
		"lock after unlock":    {oracle.Lock(), []turn{do(1, "lock", 0), do(1, "unlock", 0), do(2, "lock", 0)}, oracle.Legal},
		"two holders":          {oracle.Lock(), []turn{do(1, "lock", 0), do(2, "try-lock", 0)}, oracle.Illegal},
		"a try that gives up":  {oracle.Lock(), []turn{{1, "try-lock", 0, oracle.OK(false)}, do(2, "lock", 0)}, oracle.Legal},
		"unlock by another":    {oracle.Lock(), []turn{do(1, "lock", 0), do(2, "unlock", 0)}, oracle.Illegal},
		"two readers":          {oracle.RWLock(), []turn{do(1, "read-lock", 0), do(2, "read-lock", 0)}, oracle.Legal},
		"reader and writer":    {oracle.RWLock(), []turn{do(1, "read-lock", 0), do(2, "lock", 0)}, oracle.Illegal},
		"writer and reader":    {oracle.RWLock(), []turn{do(1, "lock", 0), do(2, "read-lock", 0)}, oracle.Illegal},
		"two keys":             {oracle.KeyedLock(), []turn{do(1, "lock", 1), do(2, "lock", 2)}, oracle.Legal},
		"one key":              {oracle.KeyedLock(), []turn{do(1, "lock", 2), do(2, "lock", 2)}, oracle.Illegal},
		"two resources":        {oracle.ResourcePool(2), []turn{lend(1, 7), lend(2, 3)}, oracle.Legal},
		"one resource twice":   {oracle.ResourcePool(2), []turn{lend(1, 7), lend(2, 7)}, oracle.Illegal},
		"one resource in turn": {oracle.ResourcePool(2), []turn{lend(1, 7), do(1, "return", 0), lend(2, 7)}, oracle.Legal},
		"too many resources":   {oracle.ResourcePool(1), []turn{lend(1, 7), lend(2, 3)}, oracle.Illegal},
	} {
		assert.Equal(t, c.want, c.model.NewChecker().Check(inTurn(c.model, c.turns...)), name)
	}
}

func TestASemaphoreIsLegalExactlyWithinItsCapacity(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacity, holders, most := rapid.IntRange(1, 3).Draw(t, "capacity"), map[int]bool{}, 0
		var turns []turn
		for _, thread := range rapid.SliceOfN(rapid.IntRange(1, 5), 1, 20).Draw(t, "threads") {
			if holders[thread] {
				turns = append(turns, turn{thread: thread, op: "release"})
				delete(holders, thread)
			} else {
				turns, holders[thread] = append(turns, turn{thread: thread, op: "acquire"}), true
			}
			most = max(most, len(holders))
		}
		m := oracle.Semaphore(capacity)
		assert.Equal(t, most <= capacity, m.NewChecker().Check(inTurn(m, turns...)) == oracle.Legal)
	})
}

func TestALockMayBeWaitedForOnlyWhileItIsHeld(t *testing.T) {
	m := oracle.RWLock()
	mayWait := func(turns ...turn) oracle.Answer {
		history := inTurn(m, append(turns, turn{thread: 2, op: "read-lock"})...)
		history[len(turns)].Pending = true
		return m.NewChecker().MayWait(history, []int{len(turns)})
	}
	assert.Equal(t, oracle.Legal, mayWait(turn{thread: 1, op: "read-lock"}), "a writer may be waiting in between")
	assert.Equal(t, oracle.Illegal, mayWait(turn{thread: 1, op: "lock"}, turn{thread: 1, op: "unlock"}))
}

func TestAModelMayHaveSeveralNextStates(t *testing.T) {
	// The state is the one key that is cached. A store may leave either key in.
	m := oracle.Sequential[int]{Name: "cache", Ops: []oracle.Operation[int]{{
		Signature: oracle.Signature{Name: "store", Key: true},
		Next:      func(cached int, c oracle.Call) []int { return []int{cached, c.Key} },
	}, {
		Signature: oracle.Signature{Name: "has", Key: true},
		Apply:     func(cached int, a oracle.Args) (int, oracle.Result) { return cached, oracle.OK(cached == a.Key) },
	}}}.Model()
	check := func(first, second bool) oracle.Answer {
		return m.NewChecker().Check(inTurn(m, turn{op: "store", key: 1}, turn{op: "store", key: 2},
			turn{op: "has", key: 1, result: oracle.OK(first)}, turn{op: "has", key: 2, result: oracle.OK(second)}))
	}
	assert.Equal(t, oracle.Legal, check(true, false))
	assert.Equal(t, oracle.Legal, check(false, true))
	assert.Equal(t, oracle.Illegal, check(true, true))
}
