package trace

import (
	"slices"

	"github.com/chaos/chaos/internal/result"
)

const (
	// calledInFull is how many calls of a setup or a drain keep their steps.
	calledInFull = 12
	// calledLast is how many are shown from the end of a longer one.
	calledLast = 2
)

// routine keeps a long setup or drain from crowding out the threads' own steps.
// Of its later calls only the returns are kept, and only a few of those are shown.
type routine struct {
	// streak counts the latest calls, if all are thread 0's.
	streak int
	// folded lists the returns of each long streak.
	folded [][]*entry
}

func (r *routine) enter(thread int, w *window) {
	if r.streak++; thread != 0 {
		r.streak = 0
	} else if r.streak == calledInFull+1 {
		r.folded = append(r.folded, nil)
	}
	w.settle()
	w.holding = r.long()
}

func (r *routine) long() bool { return r.streak > calledInFull }

// fold replaces a call's entries by its return.
func (r *routine) fold(w *window, returned *entry) {
	if w.holding {
		latest := &r.folded[len(r.folded)-1]
		w.held, w.holding, returned.folded, *latest = w.held[:0], false, true, append(*latest, returned)
	}
}

// shown returns the folded calls that come last, or at or just before a conflict.
func (r *routine) shown(conflict []int) (entries []*entry) {
	for _, folded := range r.folded {
		for i, e := range folded {
			last := i+calledLast >= len(folded) || len(folded) <= 2*calledLast
			if e.pinned = slices.Contains(conflict, e.call); last || e.pinned || slices.Contains(conflict, e.call+1) {
				entries = append(entries, e)
			}
		}
	}
	return entries
}

// skipCalls stands for the calls between the latest one shown and a folded one.
func (s *story) skipCalls(folded *entry) {
	skipped := 0
	for call := folded.call; call >= 0 && !s.begun[call] && s.calls[call].Thread == 0; call-- {
		skipped = folded.call - call
	}
	if skipped > 0 {
		s.skip(result.Plural(skipped, "call") + " left out")
	}
}
