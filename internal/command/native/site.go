package native

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/internal/engine/harness"
	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/engine/workload"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/search/explore"
)

// injector holds what the faults of a case keep from run to run.
type injector struct {
	subject *workload.Subject
	rules   []harness.Rule
	armed   []config.Armed
	// sites maps each operation's labels to their *site.
	sites []sync.Map
	// fired counts the strikes of each rule, then of each armed failpoint.
	fired []atomic.Int64
	// chances is how often each rule could have fired in the latest run.
	chances []int
}

// site is one failpoint, and the rules and armed failpoints that match it.
type site struct {
	name                string
	at                  sched.Position
	rules, armed        []int
	hits, kills, stalls atomic.Int64
}

func newInjector(s *workload.Subject, settings config.Settings) *injector {
	in := &injector{
		subject: s, armed: settings.Armed, sites: make([]sync.Map, len(s.Ops)),
		fired: make([]atomic.Int64, len(settings.Faults)+len(settings.Armed)), chances: make([]int, len(settings.Faults)),
	}
	for _, fault := range settings.Faults {
		in.rules = append(in.rules, harness.NewRule(fault))
	}
	return in
}

// site counts a hit of a failpoint, and returns it.
func (in *injector) site(op int, label string) *site {
	known, found := in.sites[op].Load(label)
	if !found {
		known, _ = in.sites[op].LoadOrStore(label, in.newSite(in.subject.Ops[op].Name+"."+label))
	}
	s := known.(*site)
	s.hits.Add(1)
	return s
}

func (in *injector) newSite(name string) *site {
	s := &site{name: in.subject.Name + "/" + name, at: sched.Caller()}
	for i, rule := range in.rules {
		if rule.Matches(in.subject.Name, name) {
			s.rules = append(s.rules, i)
		}
	}
	for i, armed := range in.armed {
		if armed.Name == s.name {
			s.armed = append(s.armed, i)
		}
	}
	return s
}

func (in *injector) coverage() (all []result.Failpoint) {
	for op := range in.sites {
		for _, known := range in.sites[op].Range {
			s := known.(*site)
			all = append(all, result.Failpoint{
				Name: s.name, File: s.at.File, Line: s.at.Line, Hits: s.hits.Load(), Kills: s.kills.Load(), Stalls: s.stalls.Load(),
			})
		}
	}
	slices.SortFunc(all, func(a, b result.Failpoint) int { return cmp.Compare(a.Name, b.Name) })
	return all
}

// counts says how often each fault fired. A failpoint that is armed with off alone is no fault.
func (in *injector) counts() (counts []result.Count) {
	for i, rule := range in.rules {
		counts = append(counts, result.Count{Name: explore.FaultName(rule.Fault), Count: in.fired[i].Load()})
	}
	for i, armed := range in.armed {
		if slices.ContainsFunc(armed.Terms, func(t config.Term) bool { return t.Action != config.TermOff }) {
			counts = append(counts, result.Count{Name: armed.Name + "=" + armed.Source, Count: in.fired[len(in.rules)+i].Load()})
		}
	}
	return counts
}
