// Package infer finds the types to audit in a package, their constructors, and what
// the names and signatures of their methods suggest, and writes the harness that
// calls them. What names cannot settle it leaves to package probe.
package infer

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"regexp"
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
	Spurious         bool
	// Swept says that a pattern with "..." matched the package, which may well have nothing to audit.
	Swept bool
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
	// Problem says why the type cannot be audited, if it cannot. It reads like a failure's reason.
	Problem string
	// Drained says that the harness starts goroutines, to receive from the channels that the type hands out.
	Drained bool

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
	standIns map[standInKey]*standIn
	// wholeValues makes every field of a struct carry its number.
	wholeValues bool
	style
	// making lists the types whose constructors' arguments are being made up.
	making []*types.Named
}

// style says how constructors are called.
type style struct {
	// thorough passes options, makes up whatever else is asked for, and calls Start.
	thorough bool
	// allMethods is for the harness of all methods: elements are pointers where they
	// can be, and a duration is short enough to run out once every thread waits.
	allMethods bool
}

// Found is what a package has to audit.
type Found struct {
	Targets []*Target
	// Unaudited says, of each type that is passed over for what its comment says, that it is.
	Unaudited []string

	pkg      *types.Package
	files    *token.FileSet
	standIns []*standIn
}

// Find returns the types to audit. Its errors are bad input, and name the flag that helps.
func Find(pkg *types.Package, positions *token.FileSet, files []*ast.File, request Request) (*Found, error) {
	if err := request.normalise(); err != nil {
		return nil, err
	}
	s := &search{request: request, pkg: pkg, files: files, standIns: map[standInKey]*standIn{}}
	chosen, unaudited, err := s.choose()
	if err != nil {
		return nil, err
	}
	found := &Found{Unaudited: unaudited, pkg: pkg, files: positions}
	for _, c := range chosen {
		if request.Capacity > 0 && len(chosen) == 1 && c.constructor != nil && !c.sized() {
			return nil, exit.BadInputf("--capacity has no use, since %s takes no size from chaos; spell the call out with --new",
				c.constructor.text(pkg))
		}
		found.Targets = append(found.Targets, s.target(c))
	}
	found.standIns = slices.DeleteFunc(slices.Collect(maps.Values(s.standIns)), func(s *standIn) bool { return s == nil })
	for _, t := range found.Targets {
		t.standIns = found.standIns
	}
	return found, nil
}

func (s *search) target(c *candidate) *Target {
	t := &Target{Name: c.name, Subject: s.pkg.Name() + "." + c.name, Drained: handsOutChannels(c), pkg: s.pkg, candidate: c}
	if c.shapes == nil && c.whole.constructors == nil {
		t.Problem = fmt.Sprintf("cannot be made: %v", c.problem)
	}
	request := s.request
	t.Plan = probe.Plan{
		Pinned: request.Model != "", Strict: request.Model != "" || len(request.Methods) > 0,
		Evicts: request.Capacity == 0 && cacheName.MatchString(c.name+" "+s.pkg.Name()), Roles: s.roles(c),
	}
	for _, sh := range c.shapes {
		t.Plan.Shapes = append(t.Plan.Shapes, s.plan(c, sh))
	}
	if c.shapes != nil {
		for _, m := range c.shapes[0].methods {
			if m.timed {
				t.Spurious = m.Name + " may time out"
			}
		}
	}
	if t.Plan.Roles == probe.Stealing {
		t.Spurious = "a thief may give up"
	}
	t.Plan.Whole = s.planWhole(c, request.Spurious || t.Spurious != "")
	return t
}

var cacheName = regexp.MustCompile(`(?i)cache|lru|lfu`)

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
	ops := slices.AppendSeq(probe.NamedOps(), maps.Keys(synonyms))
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
		Unlikely: c.shapes[0].hinted && !sh.hinted, Sizes: s.sizes(sh.constructor, c.name, sh.family),
		Constructor: sh.constructor.text(s.pkg), ZeroValue: sh.constructor.zero && sh.constructor.setup == nil,
		Started: sh.constructor.start != nil,
		Largest: sh.largest(),
	}
	plan.Models, plan.Doubtful = s.models(sh, c.name, sh.constructor.compares)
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
	if c.start != nil {
		text += ", then " + c.start(w)
	}
	return strings.Join(strings.Fields(text), " ")
}

func (s *search) show(t types.Type) string { return newWriter(s.pkg, nil, true).typeName(t) }
