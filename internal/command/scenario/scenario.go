// Package scenario finds scenario files and turns them into cases. It refuses
// whatever it would have to guess at or ignore, and names the file and line.
package scenario

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/command/textfile"
	"github.com/chaos/chaos/internal/engine/exit"
)

// Format is the newest version of the file format that this build reads.
const Format = 1

// Scenario is the content of one file.
type Scenario struct {
	Source
	About string
	Cases []*Case
}

// Load reads the scenario. What only running its subjects can tell is left to
// Case.Validate. Its errors are bad input.
func (s Source) Load() (*Scenario, error) {
	text, err := s.read()
	if err != nil {
		return nil, err
	}
	return s.Parse(text)
}

// Parse is Load for a text that is at hand.
func (s Source) Parse(text textfile.Text) (*Scenario, error) {
	scenario := &Scenario{Source: s}
	root, err := parseTree(text)
	if err == nil {
		err = scenario.read(root)
	}
	if err != nil {
		return nil, s.locate(err)
	}
	return scenario, nil
}

// locate puts the file's name before a problem's line.
func (s Source) locate(err error) error {
	if s.Embedded {
		return exit.BadInputf("%s.yaml:%w", s.Path, err)
	}
	return exit.BadInputf("%s:%w", s.Path, err)
}

func (s *Scenario) read(root *node) error {
	if err := checkFormat(root); err != nil {
		return err
	}
	top, err := root.keyed("a scenario", slices.Concat(caseKeys.names(), fileKeys))
	if err != nil {
		return err
	}
	if about := top["about"].value; about != nil && about.shape != nothing {
		if about.shape != scalar {
			return about.need("about", scalar)
		}
		s.About = strings.Join(strings.Fields(about.text), " ")
	}
	drafts, err := splitCases(root.line, top)
	if err != nil {
		return err
	}
	// A top-level value must be sound even if every case overrides it.
	if err := checkTop(top); err != nil {
		return err
	}
	for _, c := range drafts {
		c.Source, c.Scenario, c.About = s.Source, s.Name, s.About
		if err := c.read(); err != nil {
			return err
		}
	}
	s.Cases = drafts
	return nameCases(drafts)
}

// checkFormat comes first, as a newer format may have keys that this one lacks.
func checkFormat(root *node) error {
	for _, e := range root.entries {
		if suggest.Fold(e.key) != "format" {
			continue
		}
		format, err := e.value.integer("format", 1, Unlimited)
		if err == nil && format > Format {
			err = problemAt(e.line, "the file has the newer format %d, and this chaos reads up to %d; upgrade chaos", format, Format)
		}
		return err
	}
	return nil
}

func checkTop(top keyed) error {
	for _, e := range top.inOrder() {
		if err := caseKeys.read(new(Case), keyed{e.key: e}); err != nil {
			return err
		}
	}
	return nil
}

// splitCases gives each case its own keys and those that it inherits. A file with
// no cases is one case.
func splitCases(line int, top keyed) ([]*Case, error) {
	cases, listed := top["cases"]
	shared := maps.Clone(top)
	maps.DeleteFunc(shared, func(key string, _ entry) bool { return slices.Contains(fileKeys, key) })
	switch {
	case !listed && !top.has("subject") && !top.has("package"):
		return nil, problemAt(line, "a scenario needs cases, or a subject or a package")
	case !listed:
		return []*Case{{line: line, own: shared, keys: shared}}, nil
	case len(cases.value.items) > MaxCases:
		return nil, problemAt(cases.line, "there are %d cases, past the limit of %d", len(cases.value.items), MaxCases)
	}
	values := 0
	drafts, err := each(cases.value, "cases", func(n *node) (*Case, error) {
		own, err := n.keyed("a case", caseKeys.names())
		if err != nil {
			return nil, err
		}
		c := &Case{line: n.line, own: own, keys: inherit(shared, own)}
		for _, e := range c.keys {
			values += e.value.values
		}
		if values > MaxValues {
			return nil, tooManyValues(n.line)
		}
		return c, nil
	})
	if err == nil && len(drafts) == 0 {
		err = errors.New("cases is empty, so nothing would run")
	}
	return drafts, at(cases.line, err)
}

// replaces lists the top-level keys that a case's key overrides beside its namesake.
var replaces = map[string][]string{
	"program": {"threads", "ops", "prefill"}, "setup": {"prefill"}, "prefill": {"setup"},
	"subject": append([]string{"package", "test", "tags", "short"}, auditKeys...), "package": {"subject"}, "test": auditKeys, "type": {"test"},
}

func inherit(shared, own keyed) keyed {
	keys := maps.Clone(shared)
	for key := range own {
		for _, replaced := range replaces[key] {
			delete(keys, replaced)
		}
	}
	maps.Copy(keys, own)
	return keys
}

// nameCases refuses a name that two cases were given, and numbers those that
// merely default to the same.
func nameCases(cases []*Case) error {
	lines := map[string]int{}
	for _, c := range cases {
		if name, named := c.own["name"]; named {
			if first, taken := lines[c.Name]; taken {
				return problemAt(name.line, "the case at line %d is called %s too", first, suggest.Quote(c.Name))
			}
			lines[c.Name] = c.line
		}
	}
	next := map[string]int{}
	for _, c := range cases {
		if c.own.has("name") {
			continue
		}
		for lines[c.Name] != 0 {
			next[c.Stem]++
			c.Name = fmt.Sprintf("%s #%d", c.Stem, next[c.Stem]+1)
		}
		lines[c.Name] = c.line
	}
	return nil
}
