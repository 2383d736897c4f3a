package harness

import (
	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/result"
)

// termUse counts how often a term has been reached, and how often it has acted.
type termUse struct{ tries, acts int }

var termActions = map[config.TermAction]faults.Action{
	config.TermKill: faults.Kill, config.TermStall: faults.Stall, config.TermSpurious: faults.Spurious,
	config.TermSleep: sleep, config.TermPanic: raise, config.TermPrint: printLine,
}

func (x *Executor) resetTerms() {
	if x.spent == nil {
		x.spent = make([][]termUse, len(x.Armed))
	}
	for i, armed := range x.Armed {
		x.spent[i] = zeroed(x.spent[i], len(armed.Terms))
	}
}

// evaluate does what pingcap/failpoint would at an armed failpoint, but from the
// seed and in virtual time.
func (x *Executor) evaluate(l *lane, armed int) {
	// The counts are shared by all threads.
	l.Global = true
	for i, term := range x.Armed[armed].Terms {
		use := &x.spent[armed][i]
		if use.acts == term.Count || term.Tries > 0 && use.tries == term.Tries {
			continue
		}
		if use.tries++; !x.lucky(term.Chance) {
			continue
		}
		use.acts++
		do, acts := termActions[term.Action]
		s := Strike{Rule: -1, Strike: result.Strike{Do: string(do), For: term.Nanos}}
		if do == faults.Spurious && use.acts > spuriousTimes && term.Count < 0 {
			return
		}
		if acts && x.possible(l, s) {
			if x.Mode == Search {
				x.tally.Fired[len(x.Rules)+armed]++
			}
			x.fire(l, s)
		}
		return
	}
}

func (x *Executor) lucky(chance float64) bool {
	if x.Enumerated && chance > 0 && chance < 1 {
		// This is no choice of the subject's, so a replay, which has the strikes, must not see it.
		return x.Strategy.Choose(2) == 1
	}
	return x.dice.Chance(chance)
}
