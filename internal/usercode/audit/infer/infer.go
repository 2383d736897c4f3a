// Package infer finds the type to audit in a package, its constructor, and what
// the names and signatures of its methods suggest, and writes the harness that
// calls them. What names cannot settle it leaves to package probe.
package infer

import (
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/guest/probe"
)

// Request is what the user said about the type. All of it is optional.
type Request struct {
	Type, New, Model string
	Roles            probe.Roles
	Capacity         int
	// Methods maps a method's name to its operation.
	Methods map[string]string
	Skip    []string
}

// Target is the type to audit.
type Target struct {
	// Name is the type's name, and Subject that with its package's.
	Name, Subject string
	Plan          probe.Plan
	// Spurious says why calls must be allowed to fail without cause, if they must.
	Spurious string

	pkg       *types.Package
	candidate *candidate
	standIns  []*standIn
}

// search is the state of one inference.
type search struct {
	request Request
	pkg     *types.Package
	files   []*ast.File
	// prefix starts the names of stand-ins.
	prefix   string
	standIns map[types.Type]*standIn
	// wholeValues makes every field of a struct carry its number.
	wholeValues bool
}

// Find returns the type to audit. Its errors are bad input, and name the flag that helps.
func Find(pkg *types.Package, files []*ast.File, request Request) (*Target, error) {
	if err := request.normalise(); err != nil {
		return nil, err
	}
	s := &search{request: request, pkg: pkg, files: files, standIns: map[types.Type]*standIn{}}
	c, err := s.choose()
	if err != nil {
		return nil, err
	}
	if request.Capacity > 0 && !c.constructor.sized {
		return nil, exit.BadInputf("--capacity has no use, since %s takes no size from chaos; spell the call out with --new",
			c.constructor.text(pkg))
	}
	t := &Target{Name: c.name, Subject: pkg.Name() + "." + c.name, pkg: pkg, candidate: c}
	t.Plan = probe.Plan{Pinned: request.Model != "", Roles: s.roles(c)}
	for _, sh := range c.shapes {
		t.Plan.Shapes = append(t.Plan.Shapes, s.plan(c, sh))
	}
	for _, m := range c.shapes[0].methods {
		if m.timed {
			t.Spurious = m.Name + " may time out"
		}
	}
	if t.Plan.Roles == probe.Stealing {
		t.Spurious = "a thief may give up"
	}
	t.standIns = slices.DeleteFunc(slices.Collect(maps.Values(s.standIns)), func(s *standIn) bool { return s == nil })
	return t, nil
}

func (r *Request) normalise() (err error) {
	if r.Model != "" {
		if r.Model, err = suggest.Pick("model", r.Model, probe.Models()); err != nil {
			return err
		}
	}
	if r.Roles != "" {
		if r.Roles, err = suggest.Pick("roles", string(r.Roles), probe.AllRoles()); err != nil {
			return err
		}
	}
	ops := slices.Collect(maps.Keys(synonyms))
	for _, f := range families {
		for _, v := range f.verbs {
			ops = append(ops, v.ops...)
		}
	}
	slices.Sort(ops)
	for _, name := range slices.Sorted(maps.Keys(r.Methods)) {
		if op := strings.TrimSuffix(r.Methods[name], probe.IgnoreResult); !slices.Contains(ops, op) {
			return suggest.Unknown("operation for "+name, op, slices.Compact(ops))
		}
	}
	return nil
}

func (s *search) plan(c *candidate, sh *shape) probe.Shape {
	plan := probe.Shape{
		Unlikely: c.shapes[0].hinted && !sh.hinted, Sizes: s.sizes(c.constructor, c.name, sh.family),
		Constructor: c.constructor.text(s.pkg), ZeroValue: c.constructor.zero && c.constructor.setup == nil,
		Largest: sh.largest(),
	}
	plan.Models, plan.Doubtful = s.models(sh, c.name, c.constructor.compares)
	for _, m := range sh.methods {
		plan.Methods = append(plan.Methods, m.Method)
	}
	return plan
}

// text returns the call as it would stand in the package.
func (c *constructor) text(pkg *types.Package) string {
	w := newWriter(pkg, nil, true)
	w.size = probe.SizeMark
	text := c.call(w)
	if c.setup != nil {
		text += "." + c.setup(w)
	}
	return strings.Join(strings.Fields(text), " ")
}

func (s *search) show(t types.Type) string { return newWriter(s.pkg, nil, true).typeName(t) }
