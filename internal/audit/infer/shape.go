package infer

import (
	"go/types"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/audit/probe"
)

// shape is a type's methods read as one family's.
type shape struct {
	family *family
	// methods starts with one that writes and one that shows what was written.
	methods []*method
	// hinted says that the name of the type or the package suggests the family.
	hinted bool
	// guessed says that a leading method was picked by its signature alone.
	guessed bool
}

// shapes returns the families that the methods fit, likeliest first. After the
// first come only those that explain all the same methods.
func (s *search) shapes(name string, methods []*types.Func) []*shape {
	var found []*shape
	for _, guessing := range []bool{false, true} {
		for _, f := range families {
			if s.request.Model != "" && f != familyOf(s.request.Model) {
				continue
			}
			if sh := s.shape(f, name, methods, guessing); sh != nil {
				found = append(found, sh)
			}
		}
		if found != nil {
			break
		}
	}
	if found == nil {
		return nil
	}
	// A counter that can also be set is still a counter, whatever it is called.
	rank := func(sh *shape) int {
		return count(!sh.hinted && sh.family != deques && (sh.family != counters || !sh.increments())) + 2*count(sh.dwarfed(found))
	}
	first := slices.MinFunc(found, func(a, b *shape) int { return rank(a) - rank(b) })
	return append([]*shape{first}, slices.DeleteFunc(found, func(sh *shape) bool { return sh == first || !sh.covers(first) })...)
}

func (sh *shape) increments() bool {
	return slices.ContainsFunc(sh.methods, func(m *method) bool { return strings.HasPrefix(m.op, "increment") && !m.Guessed })
}

func (sh *shape) covers(other *shape) bool {
	return !slices.ContainsFunc(other.methods, func(m *method) bool { return sh.find(m.Name) == nil })
}

// dwarfed reports whether another shape explains all the same methods, and more.
func (sh *shape) dwarfed(all []*shape) bool {
	return slices.ContainsFunc(all, func(other *shape) bool { return len(other.methods) > len(sh.methods) && other.covers(sh) })
}

func (sh *shape) find(name string) *method {
	if i := slices.IndexFunc(sh.methods, func(m *method) bool { return m.Name == name }); i >= 0 {
		return sh.methods[i]
	}
	return nil
}

// shape binds the methods as one family's, or returns nil if too few fit. When
// guessing, a family that the type is named after may take methods of any name.
func (s *search) shape(f *family, name string, fns []*types.Func, guessing bool) *shape {
	sh := &shape{family: f, guessed: guessing, hinted: s.request.Model != "" || f == s.hintedFamily(name)}
	if guessing && !sh.hinted && f != s.documentedFamily(name) {
		return nil
	}
	s.wholeValues = f == registers
	defer func() { s.wholeValues = false }()
	lead := s.leader(f, fns, nil, guessing, func(m *method) bool { return writes(f, m.op) })
	if lead == nil {
		return nil
	}
	others := slices.DeleteFunc(slices.Clone(fns), func(fn *types.Func) bool { return fn == lead.fn })
	second := s.leader(f, others, lead, guessing, func(m *method) bool { return shows(f, m) })
	if second == nil && (f != counters || !lead.yields()) {
		return nil
	}
	sh.methods = []*method{lead, second}
	if second == nil {
		sh.methods = sh.methods[:1]
	}
	for _, fn := range others {
		if m := s.recognise(fn, f, lead); m != nil && sh.find(m.Name) == nil && !m.timed {
			sh.methods = append(sh.methods, m)
		}
	}
	if !s.accepts(sh) {
		return nil
	}
	if sh.vague(name) {
		for _, m := range sh.methods {
			m.Guessed = m.Guessed || s.request.Methods[m.Name] == "" && s.request.Model == ""
		}
	}
	return sh
}

// vague reports whether even familiar names leave it open what the type is for:
// Add and Get may average, Set may work only once, and a pool may drop its items.
func (sh *shape) vague(name string) bool {
	switch sh.family {
	case counters:
		return !sh.hinted && !sh.increments()
	case registers:
		return !sh.hinted && !spelledAs(sh.methods[0].Name, []string{"store"})
	}
	return strings.Contains(strings.ToLower(name), "pool")
}

// accepts reports whether a shape has every method that the user mapped, and, if
// it is a deque, more than a queue or a stack has.
func (s *search) accepts(sh *shape) bool {
	for name := range s.request.Methods {
		if sh.find(name) == nil {
			return false
		}
	}
	if sh.family != deques || s.request.Model != "" {
		return true
	}
	ops, directed := map[string]bool{}, false
	for _, m := range sh.methods {
		open := m.Readings[0].As != m.Readings[len(m.Readings)-1].As
		if !strings.HasPrefix(m.op, "peek") {
			ops[spellings(m.Name)[1]], directed = true, directed || !open
		}
	}
	return directed && len(ops) > 2
}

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

// leader returns the most trustworthy method that does a job, or nil.
func (s *search) leader(f *family, fns []*types.Func, lead *method, guessing bool, does func(*method) bool) *method {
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
	if len(found) == 0 {
		return nil
	}
	rank := func(m *method) int {
		unsure := m.Readings[0].As != m.Readings[len(m.Readings)-1].As
		indirect := lead != nil && m.op != "load" && m.op != "read"
		return 16*count(m.timed) + 8*count(m.Guessed) + 4*count(indirect && !m.yields()) + 2*count(indirect) + count(unsure && f != dictionaries)
	}
	return slices.MinFunc(found, func(a, b *method) int { return rank(a) - rank(b) })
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

// hintedFamily returns the family that the type's name suggests, or else the package's.
func (s *search) hintedFamily(name string) *family {
	for _, name := range []string{name, s.pkg.Name()} {
		// The last word says what a thing is: a MapQueue is a queue.
		var best *family
		last := -1
		for _, f := range families {
			if all := f.hint.FindAllStringIndex(hintText(name), -1); all != nil && all[len(all)-1][0] > last {
				best, last = f, all[len(all)-1][0]
			}
		}
		if best != nil {
			return best
		}
	}
	return nil
}

var sortOfStructure = regexp.MustCompile(`(?i)\b(queue|fifo|stack|lifo|deque|heap|map|counter)\b`)

// documentedFamily returns the family that the type's comment speaks of first, or nil.
func (s *search) documentedFamily(name string) *family {
	own, _ := s.documentation(name)
	word := hintText(sortOfStructure.FindString(own))
	if i := slices.IndexFunc(families, func(f *family) bool { return f.hint.MatchString(word) }); i >= 0 {
		return families[i]
	}
	return nil
}

// hintText readies a name for the hints. A StringPile is no ring.
func hintText(name string) string { return strings.ReplaceAll(strings.ToLower(name), "string", "") }

// models returns the models that the names allow, and those that they speak against.
func (s *search) models(sh *shape, name string, compares bool) (likely, doubtful []string) {
	switch {
	case s.request.Model != "":
		return []string{s.request.Model}, nil
	case sh.family != containers:
		return sh.family.models, nil
	}
	ordered := []string{probe.Queue, probe.Stack, probe.MinQueue, probe.MaxQueue}
	if compares || sh.methods[0].ranked || sh.methods[0].value.ordered() {
		name += " priority"
	}
	for _, names := range []string{name, sh.methods[0].Name + " " + sh.methods[1].Name, s.pkg.Name()} {
		for _, order := range orders {
			if order.hint.MatchString(hintText(names)) {
				return order.models, slices.DeleteFunc(ordered, func(m string) bool { return slices.Contains(order.models, m) })
			}
		}
	}
	return ordered, []string{probe.Bag}
}

// ordered reports whether elements come with a priority of their own.
func (c *codec) ordered() bool {
	return c.inner != nil && c.inner.ordered() ||
		slices.ContainsFunc(c.fields, func(f field) bool { return priorityName.MatchString(f.Name()) })
}

func (sh *shape) largest() int {
	if value := sh.methods[0].value; value != nil {
		return value.largest()
	}
	return math.MaxInt16
}
