package workload

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

func lifeOf(t *testing.T, model *oracle.Model, ops ...subject.Op[int]) (*Subject, *Life) {
	for i := range ops {
		ops[i].Do = func(int, subject.Call) oracle.Result { return oracle.Void() }
	}
	s, err := Bind(subject.Spec[int]{Model: model, New: func(subject.Env) int { return 0 }, Ops: ops})
	require.NoError(t, err)
	l := new(Life)
	l.Reset(s, 2)
	return s, l
}

func TestOnlyTheHolderReleasesAndWithItsOwnKey(t *testing.T) {
	const lock, unlock, readUnlock = 0, 1, 3
	_, l := lifeOf(t, oracle.KeyedLock(), subject.Op[int]{Name: "lock"}, subject.Op[int]{Name: "unlock"},
		subject.Op[int]{Name: "read-lock"}, subject.Op[int]{Name: "read-unlock"})
	allowed := func(thread, op int) bool {
		_, ok := l.Begin(thread, Call{Op: op})
		return ok
	}
	assert.False(t, allowed(1, unlock))
	c, _ := l.Begin(1, Call{Op: lock, Args: oracle.Args{Key: 3}})
	l.End(1, c, oracle.OK(false))
	assert.False(t, allowed(1, unlock), "the lock was refused")

	c, _ = l.Begin(1, c)
	l.End(1, c, oracle.Void())
	assert.False(t, allowed(1, lock) || allowed(1, readUnlock) || allowed(2, unlock))
	release, ok := l.Begin(1, Call{Op: unlock, Args: oracle.Args{Key: 1}})
	assert.True(t, ok)
	assert.Equal(t, 3, release.Key)
}

func TestALifeCycle(t *testing.T) {
	const send, closeIt, wait = 0, 1, 2
	_, l := lifeOf(t, nil, subject.Op[int]{Name: "send", NotAfter: []string{"close"}},
		subject.Op[int]{Name: "close", Closes: true, Once: true}, subject.Op[int]{Name: "wait", Stage: subject.Last})
	allowed := func(op int) bool {
		_, ok := l.Begin(1, Call{Op: op})
		return ok
	}
	assert.Equal(t, []Call{{Op: closeIt}, {Op: wait}}, l.Teardown())
	require.True(t, allowed(send))
	assert.False(t, allowed(closeIt), "the send is under way, and could take effect afterwards")
	l.End(1, Call{Op: send}, oracle.Void())
	require.True(t, allowed(closeIt))
	assert.False(t, allowed(closeIt) || allowed(send) || allowed(wait))
	assert.Equal(t, []Call{{Op: wait}}, l.Teardown())
}

func TestDrawnProgramsReleaseWhatTheyAcquire(t *testing.T) {
	s, l := lifeOf(t, oracle.RWLock(), subject.Op[int]{Name: "lock"}, subject.Op[int]{Name: "unlock"},
		subject.Op[int]{Name: "read-lock"}, subject.Op[int]{Name: "read-unlock"})
	var p Program
	for seed := range 100 {
		s.Draw(&p, Shape{Threads: 2, Ops: 4, Keys: 1, Ragged: true}, Start{}, new(rng.Source(seed)))
		l.Reset(s, 2)
		for _, c := range p.Calls[1] {
			_, allowed := l.Begin(1, c)
			require.True(t, allowed, "seed %d", seed)
			l.End(1, c, oracle.Void())
		}
		_, holds := l.Release(1)
		require.False(t, holds, "seed %d", seed)
	}
}

func TestAHalfOfAPairIsRefused(t *testing.T) {
	_, err := Bind(subject.Spec[int]{Model: oracle.Lock(), New: func(subject.Env) int { return 0 }, Ops: []subject.Op[int]{
		{Name: "lock", Do: func(int, subject.Call) oracle.Result { return oracle.Void() }},
	}})
	assert.ErrorContains(t, err, "no operation releases")
}

func TestAHandKeepsHandlesByTypeAndNumbersByAddress(t *testing.T) {
	_, l := lifeOf(t, nil, subject.Op[int]{Name: "op"})
	first, second := new(int), new(int)
	l.Hand(1).Keep(first)
	l.Hand(1).Keep("text")
	var got *int
	assert.False(t, l.Hand(2).Take(&got))
	assert.True(t, l.Hand(1).Take(&got))
	assert.Same(t, first, got)
	assert.False(t, l.Hand(1).Take(&got))
	assert.Equal(t, []int{1, 2, 1, 0}, []int{l.Hand(1).Number(first), l.Hand(1).Number(second), l.Hand(2).Number(first), l.Hand(1).Number(7)})
}
