package explore

import (
	"slices"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/rng"
)

// The shares of schedules in which a finalizer runs, a timeout expires early, and the machine lags.
const collectShare, expireShare, lagShare = 0.75, 0.3, 0.2

// chooseFaults gives an attempt its faults. Where the seed is to pick the moment,
// the schedule first runs without them, to list the moments that it has.
func (r *runner) chooseFaults(a *attempt, m *campaign, seed uint64) {
	for _, u := range m.uses {
		r.useRule(a, u, seed)
	}
	if r.finalizers {
		r.useRule(a, use{r.e.own.collect, collectShare}, seed)
	}
	if r.time {
		if r.useRule(a, use{r.e.own.expire, expireShare}, seed); r.e.lag() > 0 {
			r.useRule(a, use{r.e.own.lag, lagShare}, seed)
		}
	}
	if len(a.Survey) == 0 {
		return
	}
	moments, rules := r.execute(a, harness.Scout).Moments, a.Survey
	a.Survey = a.Survey[:0]
	for _, rule := range rules {
		dice := rng.Source(rng.Mix(^seed, uint64(rule)))
		for nth := range max(r.Rules[rule].Times, 1) {
			r.chooseMoment(a, rule, nth, moments, &dice)
		}
	}
}

func (r *runner) useRule(a *attempt, u use, seed uint64) {
	// Each rule has its own stream, so that one more rule leaves the others' draws alone.
	rule, dice := &r.Rules[u.rule], rng.Source(rng.Mix(seed, uint64(u.rule)))
	switch {
	case !dice.Chance(u.odds) || rule.Chance > 0 && rule.Hit > 0 && !dice.Chance(rule.Chance):
		return
	case rule.Chance > 0 && rule.Hit == 0:
		a.ByChance = append(a.ByChance, u.rule)
	case rule.Thread > 0 && rule.Hit > 0:
		for nth := range max(rule.Times, 1) {
			r.chooseMoment(a, u.rule, nth, nil, &dice)
		}
	default:
		a.Survey = append(a.Survey, u.rule)
	}
	// A subject promises right answers only under the edits that a case asks for.
	a.ProgressOnly = a.ProgressOnly || rule.Do == faults.Mutate && u.rule >= len(r.e.Settings.Faults)
}

// chooseMoment adds the nth strike of a rule.
func (r *runner) chooseMoment(a *attempt, index, nth int, all []harness.Strike, dice *rng.Source) {
	rule := &r.Rules[index]
	r.moments = r.moments[:0]
	for i := range all {
		if moment := &all[i]; moment.Rule == index && (rule.Do != faults.Kill || !dooms(a, moment.Thread)) {
			r.moments = append(r.moments, moment)
		}
	}
	strike := rule.Strike(index, rule.Thread)
	switch {
	case len(r.moments) > 0:
		strike = *rng.Pick(dice, r.moments)
	case index >= len(r.e.Settings.Faults):
		return
	case rule.Thread == 0:
		// Another fault may yet lead some thread to the failpoint.
		strike.Thread = harness.AnyThread
	}
	if strike.Hit = rule.Hit; rule.Hit > 0 && rule.Do != faults.Kill {
		strike.Hit += nth
	}
	a.Strikes = append(a.Strikes, strike)
}

func dooms(a *attempt, thread int) bool {
	return slices.ContainsFunc(a.Strikes, func(s harness.Strike) bool { return s.Thread == thread && isKill(s) })
}
