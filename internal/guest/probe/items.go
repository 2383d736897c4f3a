package probe

import (
	"fmt"
	"slices"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/oracle"
)

const (
	// farthest is how many items are inserted in search of a limit.
	farthest = 1100
	// roomy is a number of items that no drawn workload reaches.
	roomy = 32
	// deep is how many items show the faults of a structure that grows.
	deep = 70
)

func (m Method) inserts() bool { return growth(m.Readings[0].As) > 0 }

// fill returns n calls of the method that inserts.
func (t *trial) fill(n int) []call {
	calls := make([]call, n)
	for i := range calls {
		calls[i] = call{t.Methods[0].Name, oracle.Args{Value: 1 + i%t.Largest}}
	}
	return calls
}

// measure learns how many items the structure holds, and what each method does
// when it is empty or full.
func (t *trial) measure() error {
	t.depth = min(deep, t.Largest)
	filled := t.run(t.fill(max(farthest, 2*t.size()+2)))
	differs := func(r oracle.Result) bool { return r.Failed() != filled.results[0].Failed() }
	if t.limit = slices.IndexFunc(filled.results, differs); t.limit < 0 {
		t.limit = 0
		if filled.Waits || filled.refused() {
			t.limit = len(filled.results)
		}
	}
	t.waits[t.Methods[0].Name] = filled.Waits && !t.Methods[0].Prompt
	for _, m := range t.Methods {
		if m.inserts() && t.limit == 0 {
			continue
		}
		script, state := []call{{method: m.Name}}, "empty"
		if m.inserts() {
			script, state = append(t.fill(t.limit), call{m.Name, oracle.Args{Value: 1}}), "full"
		}
		if err := t.atEdge(m, state, t.run(script)); err != nil {
			return err
		}
	}
	return nil
}

// atEdge notes what a method did to a structure that was empty or full.
func (t *trial) atEdge(m Method, state string, o outcome) error {
	op := m.Readings[0].As
	switch {
	case o.Waits && !m.Prompt && (op == "enqueue" || op == "dequeue"):
		t.waits[m.Name] = true
	case o.Waits && !m.Prompt:
		t.leftOut[m.Name] = "waits when " + state + ", which its model cannot express"
	case o.refused() && !m.Flagged && !t.pinned:
		t.leftOut[m.Name] = "panics when " + state
	}
	if t.leftOut[m.Name] == "" || m.Name != t.Methods[0].Name && m.Name != t.Methods[1].Name {
		return nil
	}
	if !o.Waits && state == "full" {
		return t.keepRoomy(t.limit, m.Name+" panics when full")
	}
	if t.promote(m) {
		return nil
	}
	return exit.BadInputf("%s %s, and no other method does its job. If it is meant not to, say --model %s; "+
		"otherwise call it from a chaos.Check test", m.Name, t.leftOut[m.Name], t.Models[0])
}

// promote puts another method that does the same job in the place of a leading one.
func (t *trial) promote(m Method) bool {
	other := slices.IndexFunc(t.Methods[2:], func(o Method) bool {
		return t.leftOut[o.Name] == "" && growth(o.Readings[0].As) == growth(m.Readings[0].As)
	})
	if other < 0 {
		return false
	}
	t.Methods = slices.Clone(t.Methods)
	lead := slices.IndexFunc(t.Methods, func(o Method) bool { return o.Name == m.Name })
	t.Methods[lead], t.Methods[2+other] = t.Methods[2+other], m
	return true
}

// keepRoomy deals with a structure that fails its model, perhaps on purpose, once
// it holds so many items. That does no harm if no workload gets so far.
func (t *trial) keepRoomy(holds int, behaviour string) error {
	if holds >= roomy {
		t.limit, t.depth, t.leftOut[t.Methods[0].Name] = 0, min(t.depth, holds-2), ""
		t.overflow = fmt.Sprintf("%s, at %d items; no schedule is meant to get that far", behaviour, holds)
		return nil
	}
	remedy := "call it from a chaos.Check test with a model of your own"
	if t.Sizes != nil {
		remedy = fmt.Sprintf("say --capacity %d to keep it from filling", 2*roomy)
	}
	return exit.BadInputf("%s, at %d items. If it is meant to, %s; if not, say --model %s",
		behaviour, holds, remedy, t.Models[0])
}

// overflows recognises a structure that never says "full", and gives up either its
// oldest items or its newest. It returns how many it keeps, or 0.
func (t *trial) overflows() (holds int, behaviour string) {
	n := min(deep+2*t.size(), t.Largest)
	kept := t.survivors(n)
	if len(kept) == 0 || len(kept) >= n || len(t.survivors(n-1)) != len(kept) || kept[len(kept)-1]-kept[0] != len(kept)-1 {
		return 0, ""
	}
	switch name := t.Methods[0].Name; {
	case kept[len(kept)-1] == n:
		return len(kept), name + " overwrites the oldest item when full"
	case kept[0] == 1 && !t.Methods[0].Flagged:
		return len(kept), name + " drops its item when full"
	}
	return 0, ""
}

// survivors returns what drain does, in order. An item that comes out twice is a
// fault, but in a large array that is only meant never to fill.
func (t *trial) survivors(n int) []int {
	kept := slices.Sorted(slices.Values(t.drain(n)))
	if distinct := slices.Compact(slices.Clone(kept)); len(distinct) == len(kept) || len(distinct) >= roomy {
		return distinct
	}
	return nil
}

// drain inserts the numbers up to n, and returns those that come out again.
func (t *trial) drain(n int) []int {
	script := append(t.fill(n), slices.Repeat([]call{{method: t.Methods[1].Name}}, n)...)
	results := t.run(script).results
	var kept []int
	for _, r := range results[min(n, len(results)):] {
		if r.Value() > 0 && !r.Failed() {
			kept = append(kept, r.Value())
		}
	}
	return kept
}

func (t *trial) size() int { return t.env.Options[SizeOption] }
