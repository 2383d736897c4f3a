package infer

import (
	"regexp"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/guest/probe"
)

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

// lax matches the names of structures that bend their model: a pool may drop its
// items, and a multiset counts its keys.
var lax = regexp.MustCompile(`(?i)pool|multi(set|map)|counting|bloom|filter|uniq|dedup|delay`)

// vague reports whether even familiar names leave it open what the type is for:
// Add and Get may average, and Set may work only once.
func (s *search) vague(sh *shape, name string) bool {
	switch hinted := s.hintedFamily(name); {
	case lax.MatchString(name):
		return true
	case sh.hinted:
		return false
	case sh.family == counters:
		return !sh.increments()
	case sh.family == registers:
		return !spelledAs(sh.methods[0].Name, []string{"store"})
	case sh.family == sets && !sh.methods[0].Flagged:
		return true
	default:
		return hinted != nil && (!hinted.holdsItems() || !sh.family.holdsItems())
	}
}
