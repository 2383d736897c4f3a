package harness

import (
	"slices"

	"github.com/chaos/chaos/faults"
	"github.com/chaos/chaos/internal/engine/rng"
	"github.com/chaos/chaos/internal/engine/sched"
)

// spuriousTimes bounds the failures of a spurious fault that fires by chance.
const spuriousTimes = 3

const maxMoments = 1 << 14

// injector is the state of the faults in one schedule.
type injector struct {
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
}

// arm resets the faults, and reports whether the schedule has any.
func (x *Executor) arm() bool {
	x.pending = append(x.pending[:0], x.Strikes...)
	x.lastUses, x.collected, x.sampled = nil, nil, 0
	if len(x.Strikes)+len(x.ByChance)+len(x.Survey) == 0 && (!x.Terms || len(x.Armed) == 0) {
		return false
	}
	x.hits = zeroed(x.hits, len(x.Rules)*(x.env.Threads+1))
	x.firings = zeroed(x.firings, len(x.Rules))
	x.watching = zeroed(x.watching, len(x.Rules))
	for _, rules := range [][]int{x.Survey, x.ByChance} {
		for _, rule := range rules {
			x.watching[rule] = true
		}
	}
	for _, s := range x.Strikes {
		if s.Rule >= 0 && s.Hit > 0 {
			x.watching[s.Rule] = true
		}
	}
	x.resetTerms()
	return true
}

func zeroed[T any](s []T, n int) []T { return append(s[:0], make([]T, n)...) }

func (x *Executor) hitsOf(rule int, l *lane) *int { return &x.hits[rule*(x.env.Threads+1)+l.ID] }

func (x *Executor) match(site *sched.Site) {
	site.Matched = true
	for i, rule := range x.Rules {
		if rule.Do != Collect && rule.Matches(x.Subject.Name, site.Name()) {
			site.Rules = append(site.Rules, i)
		}
	}
	for i, armed := range x.Armed {
		if armed.Name == x.Subject.Name+"/"+site.Name() || armed.Name == site.Label {
			site.Terms = append(site.Terms, i)
		}
	}
}

// arrive fires the faults that are due at the thread's failpoint.
func (x *Executor) arrive(t *sched.Thread) {
	l := x.lane(t)
	if l.op == nil || l.ID == 0 {
		return
	}
	site := t.Site
	if !site.Matched {
		x.match(site)
	}
	for _, rule := range site.Rules {
		if x.watching[rule] && (t.Kind == sched.WeakCAS || x.Rules[rule].Do != faults.Spurious) {
			*x.hitsOf(rule, l)++
			x.consider(l, rule)
		}
	}
	for i := 0; i < len(x.pending); i++ {
		if x.due(l, &x.pending[i]) && x.possible(l, x.pending[i]) {
			s := x.pending[i]
			x.pending = slices.Delete(x.pending, i, i+1)
			i--
			x.fire(l, s)
		}
	}
	if x.Terms {
		for _, armed := range site.Terms {
			x.evaluate(l, armed)
		}
	}
}

// consider lists the moment for a survey, or fires the rule by chance.
func (x *Executor) consider(l *lane, index int) {
	rule := &x.Rules[index]
	if rule.Thread != 0 && rule.Thread != l.ID {
		return
	}
	hit := *x.hitsOf(index, l)
	if slices.Contains(x.Survey, index) && (rule.Hit == 0 || rule.Hit == hit) {
		if s := x.here(l, rule.Strike(index, l.ID)); x.possible(l, s) {
			s.Hit = hit
			x.sample(s)
		}
	}
	times := rule.Times
	if times == 0 && rule.Do == faults.Spurious {
		times = spuriousTimes
	}
	if slices.Contains(x.ByChance, index) && (times == 0 || x.firings[index] < times) && x.dice.Chance(rule.Chance) {
		if s := rule.Strike(index, l.ID); x.possible(l, s) {
			x.firings[index]++
			x.fire(l, s)
		}
	}
}

// sample lists a moment. Of a long schedule's, it keeps a uniform sample.
func (x *Executor) sample(moment Strike) {
	moments := x.out.Moments
	if x.sampled++; len(moments) < maxMoments {
		x.out.Moments = append(x.out.Moments, moment)
	} else if at := rng.Scale(rng.Mix(x.Seed, uint64(x.sampled)), x.sampled); at < len(moments) && moments[at].Do != string(Collect) {
		moments[at] = moment
	}
}

// here gives a strike the thread's present moment.
func (x *Executor) here(l *lane, s Strike) Strike {
	s.Thread, s.Call, s.Point, s.Hit = l.ID, l.Call, l.Points-1, 0
	if faults.Action(s.Do) != Collect {
		s.At = l.Site.Name()
	}
	return s
}

func (x *Executor) due(l *lane, s *Strike) bool {
	switch {
	case s.Thread != l.ID && s.Thread != AnyThread:
		return false
	case s.Rule < 0:
		return s.At == l.Site.Name() && reached(l, s)
	case !slices.Contains(l.Site.Rules, s.Rule):
		return false
	case s.Hit > 0:
		return *x.hitsOf(s.Rule, l) >= s.Hit
	}
	// The call may be shorter than it was in the survey.
	return reached(l, s) || l.Call == s.Call && l.Kind == sched.Return
}

func reached(l *lane, s *Strike) bool {
	return l.Call > s.Call || l.Call == s.Call && l.Points > s.Point
}
