package infer

import (
	"go/types"
	"math"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/guest/probe"
)

// shape is a type's methods read as one family's.
type shape struct {
	family      *family
	constructor *constructor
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
	if probe.Named(s.request.Model) {
		return nil
	}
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
		evident := sh.hinted || sh.family == deques || sh.family == counters && sh.increments()
		return flaws(sh.dwarfed(found), !evident)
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
	if sh.methods = s.leaders(f, fns, guessing); sh.methods == nil {
		return nil
	}
	lead := sh.methods[0]
	for _, fn := range fns {
		switch m := s.recognise(fn, f, lead); {
		case m == nil || sh.find(m.Name) != nil:
		case m.timed && s.request.Methods[m.Name] == "":
			// It may time out whatever the state, and excusing that excuses the other methods too.
		default:
			sh.methods = append(sh.methods, m)
		}
	}
	if !s.accepts(sh) {
		return nil
	}
	if s.request.Model == "" && len(s.request.Methods) == 0 && s.vague(sh, name) {
		for _, m := range sh.methods {
			m.Guessed = true
		}
	}
	return sh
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
		if !strings.HasPrefix(m.op, "peek") {
			ops[spellings(m.Name)[1]], directed = true, directed || !m.open()
		}
	}
	return directed && len(ops) > 2
}

func (sh *shape) largest() int {
	if value := sh.methods[0].value; value != nil {
		return value.largest()
	}
	return math.MaxInt32
}
