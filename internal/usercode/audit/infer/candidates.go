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
	// problem says why the type cannot be checked.
	problem error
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

// examine finds a candidate's constructor, unless it has one, and its shapes.
func (s *search) examine(c *candidate) {
	s.prefix = c.name
	if c.constructor == nil {
		if c.constructor, c.problem = s.bestConstructor(c); c.problem != nil {
			c.problem = fmt.Errorf("%w; say how to make one with --new", c.problem)
			return
		}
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
}

func names(fns []*types.Func) []string {
	var all []string
	for _, fn := range fns {
		all = append(all, fn.Name())
	}
	return all
}

// choose returns the type that the flags name, or the package's one usable type.
func (s *search) choose() (*candidate, error) {
	all, err := s.narrow(s.candidates())
	if err != nil {
		return nil, err
	}
	for _, c := range all {
		s.examine(c)
	}
	if len(all) == 1 {
		if err := s.checkMethodNames(all[0]); err != nil {
			return nil, err
		}
	}
	public := func(c *candidate) bool {
		return token.IsExported(c.name) || slices.ContainsFunc(c.makers, (*types.Func).Exported)
	}
	// A package's inner parts are no stand-in for a type of its own that cannot be checked.
	usable := slices.DeleteFunc(slices.Clone(all), func(c *candidate) bool {
		return c.problem != nil || !public(c) && slices.ContainsFunc(all, public)
	})
	usable = slices.DeleteFunc(usable, func(c *candidate) bool {
		return !slices.ContainsFunc(c.makers, (*types.Func).Exported) &&
			slices.ContainsFunc(all, func(whole *candidate) bool { return whole != c && whole.contains(c) })
	})
	guessed := func(c *candidate) bool { return c.shapes[0].guessed }
	if sure := slices.DeleteFunc(slices.Clone(usable), guessed); len(sure) > 0 {
		usable = sure
	}
	switch len(usable) {
	case 0:
		return nil, exit.BadInputf("%s has no type that can be checked as it is%s", s.pkg.Path(), s.describe(all))
	case 1:
		return usable[0], s.checkMethodNames(usable[0])
	}
	return nil, exit.BadInputf("%s has several types that can be checked; pick one with --type%s", s.pkg.Path(), s.describe(usable))
}

// contains reports whether a field of the candidate mentions the other.
func (c *candidate) contains(part *candidate) bool {
	mention := regexp.MustCompile(regexp.QuoteMeta(part.named.Obj().Pkg().Path()+"."+part.name) + `\b`)
	return isStruct(c.named) && mention.MatchString(c.named.Underlying().String())
}

func (s *search) describe(all []*candidate) string {
	if len(all) == 0 {
		return ": it declares no type with methods. Functions can be checked from a test, with chaos.Check"
	}
	text := ":"
	for _, c := range all {
		if c.problem != nil {
			text += fmt.Sprintf("\n  %s: %v", c.name, c.problem)
		} else {
			models, _ := s.models(c.shapes[0], c.name, c.constructor.compares)
			text += fmt.Sprintf("\n  --type %s (%s)", c.name, models[0])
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

func (s *search) checkMethodNames(c *candidate) error {
	if c.constructor == nil {
		return nil
	}
	for _, name := range slices.Concat(s.request.Skip, slices.Sorted(maps.Keys(s.request.Methods))) {
		if !slices.Contains(names(c.methods), name) {
			return suggest.Unknown("method of "+c.name, name, names(c.methods))
		}
	}
	return nil
}
