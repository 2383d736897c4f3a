package clocks

import (
	"maps"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/chaos/chaos/internal/engine/rng"
)

// The model keeps every access, and for each thread and lock the whole set of accesses that happen before it.
func TestTheFirstRaceIsThatOfTheHappensBeforeGraph(t *testing.T) {
	type past map[int]bool
	type use struct {
		from, to      uintptr
		write, atomic bool
	}
	const memory, locks = 1 << 20, 2 << 20
	races := 0
	for seed := range uint64(3000) {
		var d Detector
		var uses []use
		dice, threads, pasts, released := rng.Source(seed), []*Thread{{}}, []past{{}}, map[uintptr]past{}
		d.Start(threads[0], nil)
		for raced := false; !raced && len(uses) < maxReaders; {
			i, lock := dice.Below(len(threads)), locks+8*uintptr(dice.Below(2))
			switch dice.Below(8) {
			case 0:
				threads, pasts = append(threads, new(Thread)), append(pasts, maps.Clone(pasts[i]))
				d.Start(threads[len(threads)-1], threads[i])
			case 1, 2, 3:
				d.Acquire(threads[i], lock)
				maps.Copy(pasts[i], released[lock])
			case 4, 5:
				merge, known := dice.Chance(0.5), maps.Clone(pasts[i])
				if d.Release(threads[i], lock, merge); merge {
					maps.Copy(known, released[lock])
				}
				released[lock] = known
			default:
				from := memory + uintptr(dice.Below(24))
				u := use{from, from + 1 + uintptr(dice.Below(10)), dice.Chance(0.4), dice.Chance(0.2)}
				for j, old := range uses {
					raced = raced || !pasts[i][j] && old.from < u.to && u.from < old.to && (old.write || u.write) && (!old.atomic || !u.atomic)
				}
				require.Equal(t, raced, d.Check(threads[i], &Access{Write: u.write, Atomic: u.atomic}, u.from, u.to-u.from) != nil, "seed %d", seed)
				if pasts[i][len(uses)], uses = true, append(uses, u); raced {
					races++
				}
			}
		}
	}
	require.InDelta(t, 1500, races, 1200, "both answers must be common")
}
