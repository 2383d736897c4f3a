package harness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/memory"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// spuriousTimes bounds the failures of a spurious fault that fires by chance.
const spuriousTimes = 3

const maxMoments = 1 << 14

// injector fires the faults of a schedule at their moments.
type injector struct {
	*execution
	progress *progressJudge
	walker   memory.Walker
	// pending lists the strikes that have yet to fire.
	pending []Strike
	// watching marks the rules that need to hear of each failpoint that they match.
	watching []bool
	// hits counts matching failpoints by rule and thread, and firings strikes by rule.
	hits, firings []int
	// sampled counts the moments of the survey.
	sampled int
	// spent follows each term of each armed failpoint.
	spent [][]termUse
	// lastUses indexes the moment at which each finalizable object was last used.
	lastUses map[*sched.Finalizable]int
	// collected lists the objects whose finalizers were started.
	collected []*sched.Finalizable
	lagging
}

// arm resets the faults, and reports whether the schedule has any.
func (in *injector) arm() bool {
	in.pending = append(in.pending[:0], in.Strikes...)
	in.lastUses, in.collected, in.sampled, in.lagging = nil, nil, 0, lagging{}
	if len(in.Strikes)+len(in.ByChance)+len(in.Survey) == 0 && (!in.Terms || len(in.Armed) == 0) {
		return false
	}
	in.hits = zeroed(in.hits, len(in.Rules)*(in.env.Threads+1))
	in.firings = zeroed(in.firings, len(in.Rules))
	in.watching = zeroed(in.watching, len(in.Rules))
	for _, rules := range [][]int{in.Survey, in.ByChance} {
		for _, rule := range rules {
			in.watching[rule] = true
		}
	}
	for _, s := range in.Strikes {
		if s.Rule >= 0 && s.Hit > 0 {
			in.watching[s.Rule] = true
		}
	}
	in.resetTerms()
	return true
}

func (in *injector) conclude() {
	in.out.Unfired = in.pending
	if in.out.Finalizers {
		in.concludeCollection()
	}
}

func zeroed[T any](s []T, n int) []T { return append(s[:0], make([]T, n)...) }

func (in *injector) hitsOf(rule int, l *lane) *int {
	for len(in.hits) < (l.ID+1)*len(in.Rules) {
		in.hits = append(in.hits, 0)
	}
	return &in.hits[l.ID*len(in.Rules)+rule]
}

func (in *injector) match(site *sched.Site) {
	site.Matched = true
	// In users' code, a failpoint also goes by its function, as in cas@Queue.Push.
	verb, _, ofSource := strings.Cut(site.Name(), "@")
	byFunction := verb + "@" + sched.CallerFunction()
	for i, rule := range in.Rules {
		fits := rule.Matches(in.Subject.Name, site.Name()) || ofSource && rule.Matches(in.Subject.Name, byFunction)
		if rule.Do != Collect && fits && (site.Op != in.run.Background() || rule.Goroutines) {
			site.Rules = append(site.Rules, i)
		}
	}
	for i, armed := range in.Armed {
		if armed.Name == in.Subject.Name+"/"+site.Name() || armed.Name == site.Label {
			site.Terms = append(site.Terms, i)
		}
	}
}

// arrive fires the faults that are due at the thread's failpoint.
func (in *injector) arrive(t *sched.Thread) {
	l := in.lane(t)
	if l.role == mainThread || l.op == nil && (l.role == caller || in.phase != racing) {
		return
	}
	site := t.Site
	if !site.Matched {
		in.match(site)
	}
	for _, rule := range site.Rules {
		if in.watching[rule] && (t.Kind == sched.WeakCAS || in.Rules[rule].Do != faults.Spurious) {
			*in.hitsOf(rule, l)++
			in.consider(l, rule)
		}
	}
	for i := 0; i < len(in.pending); i++ {
		if in.due(l, &in.pending[i]) && in.possible(l, in.pending[i]) {
			s := in.pending[i]
			in.pending = slices.Delete(in.pending, i, i+1)
			i--
			in.fire(l, s)
		}
	}
	if in.Terms && l.op != nil {
		for _, armed := range site.Terms {
			in.evaluate(l, armed)
		}
	}
}

// consider lists the moment for a survey, or fires the rule by chance.
func (in *injector) consider(l *lane, index int) {
	rule := &in.Rules[index]
	if rule.Thread != 0 && rule.Thread != l.ID {
		return
	}
	hit := *in.hitsOf(index, l)
	if slices.Contains(in.Survey, index) && (rule.Hit == 0 || rule.Hit == hit) {
		if s := in.here(l, rule.Strike(index, l.ID)); in.possible(l, s) {
			s.Hit = hit
			in.sample(s)
		}
	}
	times := rule.Times
	if times == 0 && rule.Do == faults.Spurious {
		times = spuriousTimes
	}
	if in.Enumerated {
		times = max(rule.Times, 1)
	}
	if slices.Contains(in.ByChance, index) && (times == 0 || in.firings[index] < times) && (in.Enumerated || in.dice.Chance(rule.Chance)) {
		if s := rule.Strike(index, l.ID); in.possible(l, s) && (!in.Enumerated || in.Strategy.Choose(2) == 1) {
			in.firings[index]++
			in.fire(l, s)
		}
	}
}

// sample lists a moment. Of a long schedule's, it keeps a uniform sample.
func (in *injector) sample(moment Strike) {
	moments := in.out.Moments
	if in.sampled++; len(moments) < maxMoments {
		in.out.Moments = append(in.out.Moments, moment)
	} else if at := rng.Scale(rng.Mix(in.Seed, uint64(in.sampled)), in.sampled); at < len(moments) && moments[at].Do != string(Collect) {
		moments[at] = moment
	}
}

// here gives a strike the thread's present moment.
func (in *injector) here(l *lane, s Strike) Strike {
	s.Thread, s.Call, s.Point, s.Hit = l.ID, l.Call, l.Points-1, 0
	if faults.Action(s.Do) != Collect {
		s.At = l.Site.Name()
	}
	return s
}

func (in *injector) due(l *lane, s *Strike) bool {
	switch {
	case s.Thread != l.ID && s.Thread != AnyThread:
		return false
	case s.Rule < 0:
		return s.At == l.Site.Name() && reached(l, s)
	case !slices.Contains(l.Site.Rules, s.Rule):
		return false
	case s.Hit > 0:
		return *in.hitsOf(s.Rule, l) >= s.Hit
	}
	// The call may be shorter than it was in the survey.
	return reached(l, s) || l.Call == s.Call && l.Kind == sched.Return
}

func reached(l *lane, s *Strike) bool {
	return l.Call > s.Call || l.Call == s.Call && l.Points > s.Point
}

// possible reports whether the strike can fire at the thread's failpoint.
func (in *injector) possible(l *lane, s Strike) bool {
	applies := faultTable[faults.Action(s.Do)].applies
	return l.State == sched.Live && in.progress.solo == nil && (applies == nil || applies(in, l, s))
}

// fire injects a fault at the thread's failpoint.
func (in *injector) fire(l *lane, s Strike) {
	// The step before the failpoint counts before the fault changes the counts.
	if in.progress.account(); in.run.Stopped() {
		return
	}
	f := faultTable[faults.Action(s.Do)]
	f.strike(in, l, in.struck(l, s))
	l.Global = l.Global || !f.local
}

// struck records that a strike fires now, and returns it with that moment.
func (in *injector) struck(l *lane, s Strike) Strike {
	s = in.here(l, s)
	in.out.Fired = append(in.out.Fired, s)
	in.run.Note(rng.Hash(s.Do) + uint64(l.ID))
	if s.Rule >= 0 && in.Mode == Search {
		in.tally.Fired[s.Rule]++
	}
	return s
}

func (in *injector) tell(l *lane, format string, args ...any) {
	if in.recorder != nil {
		in.recorder.Fault(l.Thread, fmt.Sprintf(format, args...))
	}
}
