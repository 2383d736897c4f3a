package harness

import (
	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/result"
)

// termUse counts how often a term has been reached, and how often it has acted.
type termUse struct{ tries, acts int }

var termActions = map[config.TermAction]faults.Action{
	config.TermKill: faults.Kill, config.TermStall: faults.Stall, config.TermSpurious: faults.Spurious,
	config.TermSleep: sleep, config.TermPanic: raise, config.TermPrint: printLine,
}

func (in *injector) resetTerms() {
	if in.spent == nil {
		in.spent = make([][]termUse, len(in.Armed))
	}
	for i, armed := range in.Armed {
		in.spent[i] = zeroed(in.spent[i], len(armed.Terms))
	}
}

// evaluate does what pingcap/failpoint would at an armed failpoint, but from the
// seed and in virtual time.
func (in *injector) evaluate(l *lane, armed int) {
	// The counts are shared by all threads.
	l.Global = true
	for i, term := range in.Armed[armed].Terms {
		use := &in.spent[armed][i]
		if use.acts == term.Count || term.Tries > 0 && use.tries == term.Tries {
			continue
		}
		if use.tries++; !in.lucky(term.Chance) {
			continue
		}
		use.acts++
		do, acts := termActions[term.Action]
		s := Strike{Rule: -1, Strike: result.Strike{Do: string(do), For: term.Nanos}}
		if do == faults.Spurious && use.acts > spuriousTimes && term.Count < 0 {
			return
		}
		if acts && in.possible(l, s) {
			if in.Mode == Search {
				in.tally.Fired[len(in.Rules)+armed]++
			}
			in.fire(l, s)
		}
		return
	}
}

func (in *injector) lucky(chance float64) bool {
	if in.Enumerated && chance > 0 && chance < 1 {
		// This is no choice of the subject's, so a replay, which has the strikes, must not see it.
		return in.Strategy.Choose(2) == 1
	}
	return in.dice.Chance(chance)
}
