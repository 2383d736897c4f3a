package trace

import "iter"

const (
	// fewestSteps is how long a repetition must be, as well as two laps. Less is only a recheck.
	fewestSteps = 4
	// longestLap is the longest lap that is looked for.
	longestLap = 1 << 14
)

// repetition is a run of steps that goes on in laps until the schedule ends.
type repetition struct {
	// events lists the steps, latest first.
	events []int
	lap    int
}

func (p repetition) from() int { return p.events[len(p.events)-1] }

func (p repetition) laps() int { return len(p.events) / p.lap }

// afterLaps returns the event that begins the next lap after the first n.
func (p repetition) afterLaps(n int) int { return p.events[len(p.events)-1-n*p.lap] }

// backward yields the steps from one event back to just after another.
func (h *history) backward(last, after int) iter.Seq2[int, *sharedPoint] {
	return func(yield func(int, *sharedPoint) bool) {
		for event := last; event > after; event-- {
			if p := h.at(event); !p.soft && !yield(event, p) {
				return
			}
		}
	}
}

// repeats finds the longest repetition among steps, which come latest first. Key
// tells which of them to look at, and which are alike.
//
// The period of the steps so far is their number less their longest border, as in
// Knuth, Morris and Pratt's string search.
func repeats[K comparable](steps iter.Seq2[int, *sharedPoint], key func(int, *sharedPoint) (K, bool)) (found repetition, ok bool) {
	var events, borders []int
	var keys []K
	for event, p := range steps {
		k, wanted := key(event, p)
		if !wanted {
			continue
		}
		border := 0
		if n := len(keys); n > 0 {
			for border = borders[n-1]; border > 0 && k != keys[border]; {
				border = borders[border-1]
			}
			if k == keys[border] {
				border++
			}
		}
		events, keys, borders = append(events, event), append(keys, k), append(borders, border)
		n, lap := len(keys), len(keys)-border
		if lap > longestLap {
			break
		}
		if n >= max(2*lap, fewestSteps) {
			found = repetition{events, lap}
		}
	}
	return found, found.lap > 0
}
