package sched

// Glimpse is Plain for a read that the compiler may have made at any time since an event.
func (t *Thread) Glimpse(size uintptr, since int) {
	r := t.Run
	if r.NeedsRaces = true; r.Races {
		t.failIf(r.races.Glimpse(t.access(false), int32(since), t.Addr, size))
	}
}
