package infer

import (
	"go/ast"
	"regexp"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/guest/probe"
)

var (
	rolesName = regexp.MustCompile(`[sm]p[sm]c|swmr`)
	producers = regexp.MustCompile(`\b(single|one|multi|multiple|many|several)[- ](producer|writer)`)
	consumers = regexp.MustCompile(`\b(single|one|multi|multiple|many|several)[- ](consumer|reader)`)
	// passing is how locks are described, which says nothing of who may call.
	passing = regexp.MustCompile(`(one|single)[- ]\w+ (at a time|at once|wins|holds|can hold)`)
)

// roles returns the roles that the user gave, or that the type's name or its
// documentation states.
func (s *search) roles(c *candidate) probe.Roles {
	if s.request.Roles != "" {
		return s.request.Roles
	}
	if c.shapes != nil && c.shapes[0].family == deques && slices.ContainsFunc(c.shapes[0].methods, func(m *method) bool {
		return spelledAs(m.Name, []string{"steal", "pushbottom"})
	}) {
		return probe.Stealing
	}
	own, shared := s.documentation(c.name)
	for _, name := range []string{c.name, s.pkg.Name(), own} {
		if found := slices.Compact(rolesName.FindAllString(strings.ToLower(name), -1)); len(found) == 1 {
			return probe.Roles(strings.Replace(found[0], "swmr", "spmc", 1))
		}
	}
	for _, text := range []string{own, shared} {
		// A sentence on what is unsafe names the many that may not call.
		allowed := slices.DeleteFunc(sentences(strings.ToLower(text)), func(sentence string) bool {
			return saysUnsafe.MatchString(sentence) && !strings.Contains(sentence, "single") && !strings.Contains(sentence, "one")
		})
		text = passing.ReplaceAllString(strings.Join(allowed, ". "), "")
		if producers.MatchString(text) || consumers.MatchString(text) {
			return probe.Roles(howMany(producers, text) + "p" + howMany(consumers, text) + "c")
		}
	}
	return probe.MPMC
}

// howMany returns "s" if the text speaks of a single one and never of many, and otherwise "m".
func howMany(phrase *regexp.Regexp, text string) string {
	answer := "m"
	for _, match := range phrase.FindAllStringSubmatch(text, -1) {
		if match[1] != "single" && match[1] != "one" {
			return "m"
		}
		answer = "s"
	}
	return answer
}

// documentation returns the comment of a type, and that of its package if the
// package exports no other type with methods.
func (s *search) documentation(name string) (own, shared string) {
	for _, file := range s.files {
		shared += file.Doc.Text()
		for _, decl := range file.Decls {
			decl, ok := decl.(*ast.GenDecl)
			if !ok {
				continue
			}
			for _, spec := range decl.Specs {
				if spec, ok := spec.(*ast.TypeSpec); ok && spec.Name.Name == name {
					own = decl.Doc.Text() + spec.Doc.Text()
				}
			}
		}
	}
	if slices.ContainsFunc(s.candidates(), func(c *candidate) bool { return c.name != name && c.named.Obj().Exported() }) {
		shared = ""
	}
	return own, shared
}
