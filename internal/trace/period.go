package trace

// shortLap is the longest lap that must be seen three times, rather than twice,
// to count as a repetition.
const shortLap = 8

// maxLookBack is how many steps are searched for a repetition.
const maxLookBack = 1 << 21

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

// repeats finds the longest repetition that ends the steps after an event. Key
// tells which steps to look at, and which of them are alike.
func repeats[K comparable](h *history, after int, key func(event int, p *sharedPoint) (K, bool)) (repetition, bool) {
	var events []int
	var keys []K
	for event := len(h.events); event > after && len(keys) < maxLookBack; event-- {
		if p := h.at(event); !p.soft {
			if k, ok := key(event, p); ok {
				events, keys = append(events, event), append(keys, k)
			}
		}
	}
	length, lap := periodicPrefix(keys)
	return repetition{events[:length], lap}, length > 0
}

// periodicPrefix returns the length and the period of the longest prefix that is
// made of enough laps. A prefix's period is its length less its longest border.
func periodicPrefix[K comparable](keys []K) (length, period int) {
	borders := make([]int32, len(keys))
	for i := 1; i < len(keys); i++ {
		border := borders[i-1]
		for border > 0 && keys[i] != keys[border] {
			border = borders[border-1]
		}
		if keys[i] == keys[border] {
			border++
		}
		borders[i] = border
		if n, lap := i+1, i+1-int(border); n >= 3*lap || lap > shortLap && n >= 2*lap {
			length, period = n, lap
		}
	}
	return length, period
}
