package race_test

import (
	"flag"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/chaos/chaos/internal/engine/race"
)

// threads lie on both sides of the point at which clocks change their form.
var threads = []int32{0, 1, 16, 17, 300}

type event struct {
	race.Access
	offset, size uintptr
	// before holds a bit for each earlier event that happens before this one.
	before uint64
}

func (e event) conflicts(other event) bool {
	return e.offset < other.offset+other.size && other.offset < e.offset+e.size &&
		(e.Write || other.Write) && (!e.Atomic || !other.Atomic)
}

// follow works happens-before out from its definition.
func (e *event) follow(earlier []event) {
	for i, other := range earlier {
		if other.Thread == e.Thread || other.Atomic && other.Write && e.Atomic && other.offset == e.offset {
			e.before |= other.before | 1<<i
		}
	}
}

func TestDetectorFindsExactlyTheFirstRace(t *testing.T) {
	var d race.Detector
	memory := new([3]uint64)
	races := 0
	require.NoError(t, flag.Set("rapid.seed", "1"))
	rapid.Check(t, func(t *rapid.T) {
		d.Reset()
		for range slices.Max(threads) + 1 {
			d.AddThread()
		}
		var events []event
		for i := range 24 {
			e := event{Access: race.Access{
				Thread: rapid.SampledFrom(threads).Draw(t, "thread"), Event: int32(i),
				Write: rapid.Bool().Draw(t, "write"), Atomic: rapid.IntRange(0, 3).Draw(t, "atomic") > 0,
			}}
			var earlier race.Access
			var raced bool
			if e.Atomic {
				e.offset, e.size = 4*uintptr(rapid.IntRange(0, 2).Draw(t, "word")), 4
				earlier, raced = d.Atomic(e.Access, true, unsafe.Add(unsafe.Pointer(memory), e.offset), e.size)
			} else {
				e.offset, e.size = uintptr(rapid.IntRange(8, 18).Draw(t, "offset")), uintptr(rapid.IntRange(1, 6).Draw(t, "size"))
				earlier, raced = d.Plain(e.Access, unsafe.Add(unsafe.Pointer(memory), e.offset), e.size)
			}
			e.follow(events)
			var rivals []race.Access
			for j, other := range events {
				if e.before&(1<<j) == 0 && e.conflicts(other) {
					rivals = append(rivals, other.Access)
				}
			}
			if require.Equal(t, rivals != nil, raced); raced {
				require.Contains(t, rivals, earlier)
				races++
				return
			}
			events = append(events, e)
		}
	})
	require.Positive(t, races)
}

func TestShadowGrows(t *testing.T) {
	var d race.Detector
	d.Reset()
	d.AddThread()
	d.AddThread()
	memory := make([]uint64, 10_000)
	_, raced := d.Plain(race.Access{Event: 7, Write: true}, unsafe.Pointer(&memory[0]), 8*uintptr(len(memory)))
	require.False(t, raced)
	earlier, raced := d.Plain(race.Access{Thread: 1}, unsafe.Pointer(&memory[3]), 1)
	require.True(t, raced)
	require.EqualValues(t, 7, earlier.Event)
	d.Order(0, 1)
	_, raced = d.Plain(race.Access{Thread: 1}, unsafe.Pointer(&memory[9_999]), 8)
	require.False(t, raced)
}
