package infer

import (
	"go/types"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/guest/probe"
)

func writes(f *family, op string) bool {
	arity := f.arity(op)
	return op != "replace" && op != "compare-and-swap" &&
		(arity.value || f == sets && op == "add" || strings.HasPrefix(op, "increment"))
}

// shows reports whether a method reveals what another wrote.
func shows(f *family, m *method) bool {
	switch f {
	case containers, deques:
		return m.op == "dequeue" || strings.HasPrefix(m.op, "pop")
	case sets:
		return m.op != "add" && m.Flagged
	case dictionaries:
		return m.yields() || m.op == "contains"
	}
	return m.yields()
}

// leaders returns a method that writes and one that shows what it wrote, or nil.
func (s *search) leaders(f *family, fns []*types.Func, guessing bool) (best []*method) {
	for _, lead := range s.ranked(f, fns, nil, guessing, func(m *method) bool { return writes(f, m.op) }) {
		others := slices.DeleteFunc(slices.Clone(fns), func(fn *types.Func) bool { return fn == lead.fn })
		switch seconds := s.ranked(f, others, lead, guessing, func(m *method) bool { return shows(f, m) }); {
		case seconds != nil && !seconds[0].Guessed:
			return []*method{lead, seconds[0]}
		case best != nil:
		case seconds != nil:
			best = []*method{lead, seconds[0]}
		case f == counters && lead.yields():
			best = []*method{lead}
		}
	}
	return best
}

// ranked returns the methods that do a job, the most trustworthy first.
func (s *search) ranked(f *family, fns []*types.Func, lead *method, guessing bool, does func(*method) bool) []*method {
	var found []*method
	for _, fn := range fns {
		if m := s.recognise(fn, f, lead); m != nil && does(m) {
			found = append(found, m)
		}
	}
	for _, fn := range fns {
		if guessing && len(found) == 0 && !sizeQuery.MatchString(fn.Name()) && s.recognise(fn, f, lead) == nil {
			found = s.guess(fn, f, lead, does)
		}
	}
	rank := func(m *method) int {
		indirect := lead != nil && m.op != "load" && m.op != "read"
		return flaws(m.timed, m.Guessed, indirect && !m.yields(), indirect, m.open() && f != dictionaries)
	}
	slices.SortStableFunc(found, func(a, b *method) int { return rank(a) - rank(b) })
	return found
}

// guess binds a method by its signature alone.
func (s *search) guess(fn *types.Func, f *family, lead *method, does func(*method) bool) []*method {
	for _, v := range f.verbs {
		if m := s.bind(fn, f, v, lead); m != nil && does(m) && !m.Guessed {
			m.Guessed = true
			return []*method{m}
		}
	}
	return nil
}

// recognise binds a method by its name, or as the user mapped it.
func (s *search) recognise(fn *types.Func, f *family, lead *method) *method {
	if mapping := s.request.Methods[fn.Name()]; mapping != "" {
		return s.bindAs(fn, f, mapping, lead)
	}
	for _, v := range f.verbs {
		vague := spelledAs(fn.Name(), v.vague)
		if !vague && !spelledAs(fn.Name(), v.names) {
			continue
		}
		if m := s.bind(fn, f, v, lead); m != nil {
			m.Guessed = m.Guessed || vague
			return m
		}
	}
	return nil
}

// synonyms gives a queue's names for the operations of its kin.
var synonyms = map[string]string{"push": "enqueue", "put": "enqueue", "pop": "dequeue", "take": "dequeue"}

func (s *search) bindAs(fn *types.Func, f *family, mapping string, lead *method) *method {
	op, void := strings.CutSuffix(mapping, probe.IgnoreResult)
	if synonyms[op] != "" {
		op = synonyms[op]
	}
	if !f.has(op) {
		return nil
	}
	m := s.bind(fn, f, verb{ops: []string{op}}, lead)
	if m == nil {
		return nil
	}
	m.Guessed = false
	m.Readings = slices.DeleteFunc(m.Readings, func(r probe.Reading) bool { return r.Doubtful })
	if void || m.Readings == nil {
		m.Readings = []probe.Reading{{As: op}}
	}
	return m
}
