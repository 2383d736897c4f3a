package vclock_test

import (
	"flag"
	"maps"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/chaos/chaos/internal/engine/vclock"
)

func TestClocksAgreeWithPlainVectors(t *testing.T) {
	threads := []uint32{0, 1, 7, 8, 63, 64, 5000}
	require.NoError(t, flag.Set("rapid.seed", "1"))
	rapid.Check(t, func(t *rapid.T) {
		type pair struct {
			vclock.Clock
			plain map[uint32]uint32
		}
		known, published := map[uint32]pair{}, []pair{{}}
		for now := uint32(1); now < 60; now++ {
			thread := rapid.SampledFrom(threads).Draw(t, "thread")
			next := pair{plain: map[uint32]uint32{}}
			maps.Copy(next.plain, known[thread].plain)
			if rapid.Bool().Draw(t, "publishes") {
				next.Clock, next.plain[thread] = known[thread].With(thread, now), now
			} else {
				other := published[rapid.IntRange(0, len(published)-1).Draw(t, "hears")]
				next.Clock = known[thread].Join(other.Clock, new(int))
				for id, time := range other.plain {
					next.plain[id] = max(next.plain[id], time)
				}
			}
			known[thread], published = next, append(published, next)
		}
		for _, c := range published {
			for _, thread := range threads {
				require.Equal(t, c.plain[thread], c.At(thread))
			}
		}
	})
}

func TestAThreadThatHearsNothingAllocatesNothing(t *testing.T) {
	c, now := vclock.Clock{}.With(7, 1).With(5000, 1), uint32(1)
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		now++
		c = c.Join(c.With(5000, now), new(int))
	}))
}
