package infer

import (
	"cmp"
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

// candidate is a type that may be the one to check.
type candidate struct {
	name  string
	named *types.Named
	// instance is the generic type with the arguments that the user gave.
	instance *types.Named
	makers   []*types.Func

	// The rest is filled in by examine.
	constructor *constructor
	shapes      []*shape
	methods     []*types.Func
	leftOut     map[string]string
	// problem says why no model fits.
	problem error
	whole   whole
}

// sized reports whether some constructor takes a size.
func (c *candidate) sized() bool {
	return c.constructor.sized || slices.ContainsFunc(c.whole.constructors, func(made *constructor) bool { return made.sized })
}

// candidates lists the package's types that have methods, and the interfaces
// that its constructors return in place of a type that it is hard to tell.
func (s *search) candidates() []*candidate {
	var all []*candidate
	scope := s.pkg.Scope()
	for _, name := range scope.Names() {
		if object, ok := scope.Lookup(name).(*types.TypeName); ok && !object.IsAlias() && !types.IsInterface(object.Type()) {
			all = append(all, &candidate{name: name, named: object.Type().(*types.Named)})
		}
	}
	for _, name := range scope.Names() {
		fn, ok := scope.Lookup(name).(*types.Func)
		if !ok || madeBy(fn) == nil {
			continue
		}
		made := madeBy(fn)
		i := slices.IndexFunc(all, func(c *candidate) bool { return c.named == made || s.hides(fn, made, c) })
		if i < 0 && types.IsInterface(made) && !isError(made) {
			i, all = len(all), append(all, &candidate{name: made.Obj().Name(), named: made})
		}
		if i >= 0 {
			all[i].makers = append(all[i].makers, fn)
		}
	}
	return slices.DeleteFunc(all, func(c *candidate) bool { return len(methodsOf(c.named)) == 0 })
}

// madeBy returns the type that a function constructs, or nil.
func madeBy(fn *types.Func) *types.Named {
	results := fn.Signature().Results()
	if results.Len() == 0 || results.Len() > 2 || results.Len() == 2 && !isError(results.At(1).Type()) {
		return nil
	}
	made := namedOf(results.At(0).Type())
	if made == nil || sharedInstance.MatchString(fn.Name()) {
		return nil
	}
	for param := range fn.Signature().Params().Variables() {
		if from := namedOf(param.Type()); from != nil && from.Origin() == made.Origin() {
			return nil // it copies, merges or wraps
		}
	}
	return made.Origin()
}

var sharedInstance = regexp.MustCompile(`^(?i:default|global|shared|instance|get)`)

// hides reports whether a function returns the candidate behind an interface.
func (s *search) hides(fn *types.Func, result *types.Named, c *candidate) bool {
	iface, ok := result.Underlying().(*types.Interface)
	if !ok || types.IsInterface(c.named) {
		return false
	}
	own := methodsOf(c.named)
	for m := range iface.Methods() {
		if !slices.ContainsFunc(own, func(fn *types.Func) bool { return fn.Name() == m.Name() }) {
			return false
		}
	}
	mentioned := false
	for _, file := range s.files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok && decl.Name.Pos() == fn.Pos() && decl.Body != nil {
				for node := range ast.Preorder(decl.Body) {
					ident, ok := node.(*ast.Ident)
					mentioned = mentioned || ok && (ident.Name == c.name || strings.EqualFold(ident.Name, "new"+c.name))
				}
			}
		}
	}
	return mentioned && iface.NumMethods() > 0
}

// methodsOf returns the methods of a type or a pointer to it, in the order of the source.
func methodsOf(t types.Type) []*types.Func {
	if t = deref(t); !types.IsInterface(t) {
		t = types.NewPointer(t)
	}
	var methods []*types.Func
	for selection := range types.NewMethodSet(t).Methods() {
		methods = append(methods, selection.Obj().(*types.Func))
	}
	slices.SortStableFunc(methods, func(a, b *types.Func) int { return cmp.Compare(a.Pos(), b.Pos()) })
	return methods
}

// examine finds a candidate's constructor, unless it has one, its shapes, and how to call all its methods.
func (s *search) examine(c *candidate) {
	s.prefix = c.name
	given := c.constructor
	s.examineShapes(c)
	s.examineWhole(c, given)
}

func (s *search) examineShapes(c *candidate) {
	var thorough *constructor
	if c.constructor == nil {
		c.constructor, c.problem = s.bestConstructor(c, style{})
		thorough, _ = s.bestConstructor(c, style{thorough: true})
		if c.constructor = cmp.Or(c.constructor, thorough); c.constructor == nil {
			c.problem = fmt.Errorf("%w; say how to make one with --new", c.problem)
			return
		}
		c.problem = nil
	}
	c.methods, c.leftOut = methodsOf(c.constructor.subject()), map[string]string{}
	var exported, own []*types.Func
	for _, fn := range c.methods {
		switch home := fn.Pkg(); {
		case slices.Contains(s.request.Skip, fn.Name()):
			c.leftOut[fn.Name()] = "--skip"
		case home != nil && (home.Path() == "sync" || home.Path() == "sync/atomic"):
			c.leftOut[fn.Name()] = "promoted from package " + home.Path()
		case fn.Exported() || s.request.Methods[fn.Name()] != "":
			exported, own = append(exported, fn), append(own, fn)
		case home == s.pkg:
			own = append(own, fn)
		}
	}
	// The unexported methods of an exported type usually need a lock to be held.
	if c.shapes = s.shapes(c.name, exported); c.shapes == nil && !token.IsExported(c.name) {
		c.shapes = s.shapes(c.name, own)
	}
	if c.shapes == nil {
		c.problem = fmt.Errorf("its methods (%s) fit no %s; say what they are with --model and --method",
			strings.Join(names(c.methods), ", "), cmp.Or(s.request.Model, "queue, stack, deque, set, map, counter or register"))
	}
	for _, sh := range c.shapes {
		sh.constructor = c.constructor
	}
	if thorough != nil && thorough.text(s.pkg) != c.constructor.text(s.pkg) && types.Identical(thorough.subject(), c.constructor.subject()) {
		// Without its options or its Start, the object may hold nothing.
		for _, sh := range c.shapes {
			again := *sh
			again.constructor = thorough
			c.shapes = append(c.shapes, &again)
		}
	}
}

func names(fns []*types.Func) []string {
	var all []string
	for _, fn := range fns {
		all = append(all, fn.Name())
	}
	return all
}

// AbsentError says that a package has nothing like what --type or --new names. Another package may.
type AbsentError struct{ error }

func (e *AbsentError) Unwrap() error { return e.error }

// choose returns the type that the flags name, or else all that are meant for concurrent use.
func (s *search) choose() (chosen []*candidate, unaudited []string, err error) {
	all, err := s.narrow(s.candidates())
	if err != nil {
		return nil, nil, &AbsentError{err}
	}
	for _, c := range all {
		s.examine(c)
	}
	request, modelled := s.request, s.modelled(all)
	described := request.Model != "" && !probe.Named(request.Model) || s.mapsToShapes()
	switch {
	case len(all) == 1 && request.Type+request.New != "" && !described:
		chosen = all
	case described, len(modelled) == 1 && (request.Capacity > 0 || request.Skip != nil || request.Roles != ""):
		chosen = modelled
	default:
		if chosen, unaudited = s.concurrentOnes(all); chosen == nil && !request.Swept {
			// Whoever names a package expects its structure to be meant for threads, locks or none.
			chosen = slices.DeleteFunc(modelled, func(c *candidate) bool { return s.whyUnsafe(c) != "" })
		}
	}
	if len(all) == 1 || len(chosen) > 0 {
		err = s.checkMethodNames(slices.Concat(chosen, all[:count(len(all) == 1)]))
	}
	if err == nil && len(chosen) == 0 && !request.Swept {
		err = exit.BadInputf("%s has no type that can be checked as it is%s", s.pkg.Path(), s.describe(all, described))
	}
	return chosen, unaudited, err
}

// mapsToShapes reports whether --method names an operation of a container, a map or a scalar.
func (s *search) mapsToShapes() bool {
	for _, op := range s.request.Methods {
		if !slices.Contains(probe.NamedOps(), op) {
			return true
		}
	}
	return false
}

func (c *candidate) public() bool {
	return token.IsExported(c.name) || slices.ContainsFunc(c.makers, (*types.Func).Exported)
}

// modelled returns the types that a model fits, and that are no mere parts of others.
func (s *search) modelled(all []*candidate) []*candidate {
	// A package's inner parts are no stand-in for a type of its own that cannot be checked.
	usable := slices.DeleteFunc(slices.Clone(all), func(c *candidate) bool {
		return c.problem != nil || !c.public() && slices.ContainsFunc(all, (*candidate).public)
	})
	usable = slices.DeleteFunc(usable, func(c *candidate) bool {
		return !slices.ContainsFunc(c.makers, (*types.Func).Exported) &&
			slices.ContainsFunc(all, func(whole *candidate) bool { return whole != c && whole.contains(c) })
	})
	guessed := func(c *candidate) bool { return c.shapes[0].guessed }
	if sure := slices.DeleteFunc(slices.Clone(usable), guessed); len(sure) > 0 {
		return sure
	}
	return usable
}

// contains reports whether a field of the candidate mentions the other.
func (c *candidate) contains(part *candidate) bool {
	mention := regexp.MustCompile(regexp.QuoteMeta(part.named.Obj().Pkg().Path()+"."+part.name) + `\b`)
	return isStruct(c.named) && mention.MatchString(c.named.Underlying().String())
}

// describe says what is wrong with each type: that it does not fit the flags, or else why it was passed over.
func (s *search) describe(all []*candidate, described bool) string {
	if len(all) == 0 {
		return ": it declares no type with methods. Functions can be checked from a test, with chaos.Check"
	}
	text := ":"
	for _, c := range all {
		if described && c.problem != nil {
			text += fmt.Sprintf("\n  %s: %v", c.name, c.problem)
		} else {
			text += fmt.Sprintf("\n  %s %s; --type %[1]s audits it all the same", c.name, s.whyPassedOver(c))
		}
	}
	return text
}

// narrow applies --new and --type.
func (s *search) narrow(all []*candidate) ([]*candidate, error) {
	if s.request.New != "" {
		made, err := s.given(s.request.New)
		if err != nil {
			return nil, exit.BadInputf("--new %s: %w", suggest.Quote(s.request.New), err)
		}
		named := namedOf(made.result)
		c := &candidate{name: named.Obj().Name(), named: named.Origin(), constructor: made}
		if wanted := s.typeName(); wanted != "" && wanted != c.name && !types.IsInterface(named) {
			return nil, exit.BadInputf("--new makes a %s, and --type names %s", c.name, suggest.Quote(wanted))
		}
		return []*candidate{c}, nil
	}
	if s.request.Type == "" {
		return all, nil
	}
	wanted := s.typeName()
	if alias, ok := s.pkg.Scope().Lookup(wanted).(*types.TypeName); ok && namedOf(alias.Type()) != nil {
		wanted = namedOf(alias.Type()).Obj().Name()
	}
	var known []string
	for _, c := range all {
		known = append(known, c.name)
	}
	behind := slices.DeleteFunc(slices.Clone(all), func(c *candidate) bool {
		return !slices.ContainsFunc(c.makers, func(fn *types.Func) bool { return madeBy(fn).Obj().Name() == wanted })
	})
	if !slices.Contains(known, wanted) && len(behind) > 0 {
		return behind, nil
	}
	name, err := suggest.Pick("type", wanted, known)
	if err != nil {
		return nil, err
	}
	c := all[slices.Index(known, name)]
	if strings.Contains(s.request.Type, "[") {
		e, err := s.evaluate(s.request.Type)
		if err != nil {
			return nil, exit.BadInputf("--type %s: %w", suggest.Quote(s.request.Type), err)
		}
		c.instance = namedOf(e.Type)
	}
	return []*candidate{c}, nil
}

// typeName returns --type without a star, a package or type arguments.
func (s *search) typeName() string {
	name, _, _ := strings.Cut(strings.TrimPrefix(s.request.Type, "*"), "[")
	return strings.TrimPrefix(name, s.pkg.Name()+".")
}

// checkMethodNames refuses a flag that names a method which none of the types has.
func (s *search) checkMethodNames(chosen []*candidate) error {
	var known []string
	for _, c := range chosen {
		known = append(known, names(methodsOf(c.named))...)
		known = append(known, names(c.methods)...)
	}
	for _, name := range slices.Concat(s.request.Skip, slices.Sorted(maps.Keys(s.request.Methods))) {
		if !slices.Contains(known, name) && !s.request.Swept {
			return suggest.Unknown("method of "+chosen[0].name, name, slices.Compact(slices.Sorted(slices.Values(known))))
		}
	}
	return nil
}
