package explore

// maxStateSlots limits the remembered states to 1 GiB, and half as much again while they are moved there.
const maxStateSlots = 1 << 27

// stateSet holds fingerprints, by open addressing. Any number of goroutines may ask it while none adds.
type stateSet struct {
	slots []uint64
	count int
	// most is the greatest number of slots, and full says that they were not enough.
	most int
	full bool
	// warmth keeps the compiler from dropping the reads of warm.
	warmth uint64
}

func newStateSet(most int) *stateSet {
	return &stateSet{slots: make([]uint64, min(most, 1<<10)), most: most}
}

// slot returns where a state is, or where it belongs. No fingerprint is 0.
func (s *stateSet) slot(state uint64) *uint64 {
	mask := uint64(len(s.slots) - 1)
	i := state >> 8 & mask
	for s.slots[i] != 0 && s.slots[i] != state {
		i = (i + 1) & mask
	}
	return &s.slots[i]
}

func (s *stateSet) has(state uint64) bool { return *s.slot(state) != 0 }

// warm reads the slots of some states. Such reads overlap, whereas each add would wait for memory alone.
func (s *stateSet) warm(forks []fork) {
	for _, f := range forks {
		s.warmth += s.slots[f.state>>8&uint64(len(s.slots)-1)]
	}
}

// add reports whether the state is new. Once the set is full, it forgets new ones.
func (s *stateSet) add(state uint64) bool {
	slot := s.slot(state)
	if *slot != 0 || s.full {
		return *slot == 0
	}
	*slot = state
	if s.count++; 4*s.count > 3*len(s.slots) {
		s.grow()
	}
	return true
}

func (s *stateSet) grow() {
	if s.full = len(s.slots) >= s.most; s.full {
		return
	}
	old := s.slots
	s.slots = make([]uint64, 2*len(old))
	for _, state := range old {
		if state != 0 {
			*s.slot(state) = state
		}
	}
}
