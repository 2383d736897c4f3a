package exchanger

import (
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestACallAloneTimesOutAndLeavesTheSlotEmpty(t *testing.T) {
	var e CAS[int]
	_, met := e.Exchange(new(1), 3)
	assert.False(t, met)
	_, now := e.slot.Load("check")
	assert.Equal(t, empty, now)
}

func TestADeadWaiterServesOnePartnerAndThenJamsTheSlot(t *testing.T) {
	var e CAS[int]
	e.slot.Init(new(1), waiting)
	theirs, met := e.Exchange(new(2), 3)
	require.True(t, met)
	assert.Equal(t, 1, *theirs)

	_, met = e.Exchange(new(3), 3)
	assert.False(t, met)
	_, now := e.slot.Load("check")
	assert.Equal(t, "busy", now.String())
}

func TestAWaiterThatTimesOutStillServesALatePartner(t *testing.T) {
	var e CAS[int]
	mine, late := new(1), new(2)
	theirs, met := e.exchange(mine, 2, func(mine *int) (*int, bool) {
		got, _ := e.Exchange(late, 1)
		assert.Same(t, mine, got)
		return e.withdraw(mine)
	})
	assert.True(t, met)
	assert.Same(t, late, theirs)
}

func TestGoroutinesExchangeInPairs(t *testing.T) {
	const threads, rounds = 4, 500
	var e CAS[int]
	partners := make([]*int, threads*rounds)
	// Yielding with the item in the slot lets partners meet on any number of cores.
	leave := func(mine *int) (*int, bool) {
		runtime.Gosched()
		return e.withdraw(mine)
	}
	var group sync.WaitGroup
	for thread := range threads {
		group.Go(func() {
			for item := thread; item < len(partners); item += threads {
				partners[item], _ = e.exchange(new(item), 20, leave)
				runtime.Gosched()
			}
		})
	}
	group.Wait()

	met := 0
	for item, partner := range partners {
		if partner != nil {
			met++
			assert.NotEqual(t, item%threads, *partner%threads)
			assert.Equal(t, &item, partners[*partner])
		}
	}
	assert.Positive(t, met)
}
