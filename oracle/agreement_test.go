package oracle

import (
	"flag"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// randomHistory draws a small history with pending calls and poor hints, legal or not.
func randomHistory(ref reference, choose func(int) int) []Record {
	threads := 1 + choose(4)
	history := simulation{
		reference: ref, choose: choose, threads: threads, calls: 1 + choose(9/threads),
		values: choose(2) * 3, kills: choose(3),
	}.run()
	for range choose(4) {
		distort(history, choose)
	}
	return blur(history, choose)
}

// agree compares every way to an answer with the reference, and returns that of Check.
func agree(t require.TestingT, ref reference, k *checker, choose func(int) int) Answer {
	history := randomHistory(ref, choose)
	want := ref.judge(history, nil)
	require.Equal(t, want, k.Check(history), "%s: %+v", ref.name, history)
	agreeInParts(t, k, want, history)
	conflict := k.Conflict(history)
	require.Equal(t, want == Illegal, len(conflict) > 0)
	if want == Illegal {
		require.True(t, mustCount(history[conflict[len(conflict)-1]]), "%s: %+v", ref.name, history)
	}

	var waiting []int
	for i, r := range history {
		if r.Pending && ref.model.Signatures()[r.Op].Waits && choose(3) > 0 {
			waiting = append(waiting, i)
		}
	}
	if len(waiting) > 0 {
		wantWait := ref.judge(history, waiting)
		require.Equal(t, wantWait, k.MayWait(history, waiting), "%s: %v of %+v", ref.name, waiting, history)
		agreeInParts(t, k, wantWait, history)
	}
	return want
}

// agreeInParts puts the checker's latest problem to the stages that small ones never reach.
func agreeInParts(t require.TestingT, k *checker, want Answer, history []Record) {
	if k.rules.keyed {
		return
	}
	require.Equal(t, want, k.consult(k.whole, k.budget), "%+v", history)
	for _, by := range []ranking{byHint, byTrustedHint, byDeadline} {
		if k.search.run(k.whole, by, k.rules.discipline, 1000) == found {
			require.Equal(t, Legal, want, "%+v", history)
		}
	}
	// Wherever a search gets stuck, the parts of a legal problem are legal.
	for culprit := none; want == Legal && culprit < len(k.whole.calls); culprit += 3 {
		at := impasse{call: culprit, held: []int{culprit + 2, 1}}
		if culprit == none || !k.whole.calls[culprit].optional() {
			require.False(t, k.refute(k.whole, at), "%+v", history)
		}
	}
}

func TestAgreesWithTheReferenceOnSeededHistories(t *testing.T) { agreeOnSeeds(t, 250) }

func agreeOnSeeds(t *testing.T, seeds int) {
	for _, ref := range references() {
		t.Run(ref.name, func(t *testing.T) {
			k, answers := newChecker(&ref.model.rules), map[Answer]int{}
			for seed := range seeds {
				answers[agree(t, ref, k, seeded(seed))]++
			}
			assert.Greater(t, answers[Legal], seeds/10)
			assert.Greater(t, answers[Illegal], seeds/20)
		})
	}
}

func TestAgreesWithTheReferenceOnDrawnHistories(t *testing.T) {
	all := references()
	require.NoError(t, flag.Set("rapid.seed", "1"))
	rapid.Check(t, func(t *rapid.T) {
		choose := func(n int) int { return rapid.IntRange(0, n-1).Draw(t, "choice") }
		ref := all[choose(len(all))]
		agree(t, ref, newChecker(&ref.model.rules), choose)
	})
}

func FuzzAgreesWithTheReference(f *testing.F) {
	all := references()
	for i := range all {
		f.Add([]byte{2, 1, 1, 2, 2, byte(i)})
	}
	f.Fuzz(func(t *testing.T, choices []byte) {
		rest := seeded(len(choices))
		choose := func(n int) int {
			if len(choices) == 0 {
				return rest(n)
			}
			return int(pop(&choices)) % n
		}
		ref := all[choose(len(all))]
		agree(t, ref, newChecker(&ref.model.rules), choose)
	})
}
