package race

// clock holds, for each thread, the latest of its moments that is known to have happened.
type clock []uint32

func (c *clock) grow(threads int) {
	for len(*c) < threads {
		*c = append(*c, 0)
	}
}

func (c *clock) merge(other clock) {
	c.grow(len(other))
	own := (*c)[:len(other)]
	for i, time := range other {
		own[i] = max(own[i], time)
	}
}

// addClock appends an empty clock, reusing the memory of an earlier schedule's.
func addClock(clocks []clock) []clock {
	n := len(clocks)
	if n == cap(clocks) {
		return append(clocks, nil)
	}
	clocks = clocks[:n+1]
	clocks[n] = clocks[n][:0]
	return clocks
}
