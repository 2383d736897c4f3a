package infer

import (
	"go/types"
	"regexp"
	"slices"
	"strings"
)

// This file holds the ways to make an object that take more than a call with numbers:
// options, a Start, another object to derive it from, and other objects as arguments.

var (
	sizingOption = regexp.MustCompile(`(?i)cap|size|limit|max|bound|buffer|workers|concurrency`)
	otherOption  = regexp.MustCompile(`(?i)min|retr|attempt|batch|bytes|cost|weight|mem`)
	// startNames has those that return at once before those that they stand for.
	startNames = []string{"StartAsync", "Start", "RunAsync", "Run", "ServeBackground", "Serve", "Open"}
)

// options returns calls of the package's functions that set a size.
func (s *search) options(c *constructor, option types.Type) (options []expr) {
	for _, name := range s.pkg.Scope().Names() {
		fn, ok := s.pkg.Scope().Lookup(name).(*types.Func)
		if !ok || !fn.Exported() || !sizingOption.MatchString(name) || otherOption.MatchString(name) {
			continue
		}
		if sig := fn.Signature(); sig.Params().Len() != 1 || sig.Results().Len() != 1 || !isCount(sig.Params().At(0).Type()) {
			continue
		}
		instance, typeArgs, err := s.instantiate(fn.Signature(), fn.Signature().TypeParams(),
			bindResult(fn.Signature().Results().At(0).Type(), namedOf(option)))
		if err != nil || !types.AssignableTo(instance.(*types.Signature).Results().At(0).Type(), option) {
			continue
		}
		c.sized = true
		options = append(options, func(w *writer) string {
			return w.instance(fn, typeArgs) + "(" + w.sizeAs(fn.Signature().Params().At(0).Type()) + ")"
		})
	}
	return options
}

func isCount(t types.Type) bool { return isInteger(t) && !isNamed(t, "time.Duration") }

// instance spells a function with its type arguments.
func (w *writer) instance(fn *types.Func, typeArgs []types.Type) string {
	var names []string
	for _, t := range typeArgs {
		names = append(names, w.typeName(t))
	}
	if names == nil {
		return w.object(fn)
	}
	return w.object(fn) + "[" + strings.Join(names, ", ") + "]"
}

// addStart has the constructor call a method that sets the object going.
func (s *search) addStart(c *constructor) {
	for _, name := range startNames {
		found, _, _ := types.LookupFieldOrMethod(c.subject(), true, s.pkg, name)
		fn, ok := found.(*types.Func)
		if !ok || !takesOnlyContext(fn) || slices.Contains(s.request.Skip, name) {
			continue
		}
		if args, err := s.arguments(c, fn, fn.Signature()); err == nil {
			c.start, c.starter = func(w *writer) string { return name + args(w) }, name
			return
		}
	}
}

func takesOnlyContext(fn *types.Func) bool {
	params := slices.Collect(fn.Signature().Params().Variables())
	return !slices.ContainsFunc(params[:len(params)-count(fn.Signature().Variadic())], func(v *types.Var) bool {
		return !isNamed(v.Type(), "context.Context")
	})
}

// value returns an expression that makes an object, for use within another.
func (c *constructor) value(w *writer) string {
	making := w.making(c)
	if call, plain := strings.CutPrefix(making, "return "); plain {
		return call
	}
	return "func() " + w.typeName(c.subject()) + " {" + making + "}()"
}

// derived makes a type that has no constructor from another, as New().WithErrors() does.
func (s *search) derived(c *candidate, depth int) *constructor {
	for _, parent := range s.candidates() {
		gives := func(fn *types.Func) bool {
			return fn.Exported() && madeByMethod(fn) != nil && madeByMethod(fn).Origin() == c.named
		}
		if parent.named == c.named || depth > 1 || !slices.ContainsFunc(methodsOf(parent.named), gives) {
			continue
		}
		from := s.derived(parent, depth+1)
		if parent.makers != nil {
			from, _ = s.plainestConstructor(parent)
		}
		if from == nil {
			continue
		}
		fn := methodsOf(from.subject())[max(slices.IndexFunc(methodsOf(from.subject()), gives), 0)]
		made := &constructor{result: fn.Signature().Results().At(0).Type(), fails: fn.Signature().Results().Len() == 2, sized: from.sized}
		if args, err := s.arguments(made, fn, fn.Signature()); err == nil && gives(fn) {
			made.call = func(w *writer) string { return from.value(w) + "." + fn.Name() + args(w) }
			return made
		}
	}
	return nil
}

func madeByMethod(fn *types.Func) *types.Named {
	results := fn.Signature().Results()
	if results.Len() == 0 || results.Len() > 2 || results.Len() == 2 && !isError(results.At(1).Type()) {
		return nil
	}
	return namedOf(results.At(0).Type())
}

// makersOf lists the exported functions of a type's own package that return it.
func makersOf(t types.Type) (makers []*types.Func) {
	named := namedOf(t)
	if named == nil || isStandard(named.Obj().Pkg()) || !isStruct(named) && !types.IsInterface(named) {
		return nil
	}
	scope := named.Obj().Pkg().Scope()
	for _, name := range scope.Names() {
		if fn, ok := scope.Lookup(name).(*types.Func); ok && fn.Exported() && madeBy(fn) == named.Origin() {
			makers = append(makers, fn)
		}
	}
	return makers
}

// hasMaker reports whether a type is one to construct, as opposed to mere settings or data.
func (s *search) hasMaker(t types.Type) bool {
	return makersOf(t) != nil && len(methodsOf(t)) > 0 && !settingsName.MatchString(namedOf(t).Obj().Name())
}

var settingsName = regexp.MustCompile(`(?i)config|option|setting|param`)

// made returns a call of one of a type's constructors, or nil.
func (s *search) made(t types.Type, depth int) expr {
	if slices.Contains(s.making, namedOf(t).Origin()) || depth > 1 {
		return nil
	}
	defer func(before style, making []*types.Named) { s.style, s.making = before, making }(s.style, s.making)
	s.thorough, s.making = true, append(s.making, namedOf(t).Origin())
	makers := makersOf(t)
	slices.SortStableFunc(makers, func(a, b *types.Func) int { return makerRank(a) - makerRank(b) })
	for _, fn := range makers {
		c, err := s.construct(fn, namedOf(t))
		if err != nil || !types.Identical(c.subject(), t) && !types.Identical(c.result, t) {
			continue
		}
		return func(w *writer) string {
			defer func(size string) { w.size = size }(w.size)
			w.size = "2"
			return strings.Repeat("*", count(!types.Identical(c.subject(), t))) + c.value(w)
		}
	}
	return nil
}

func makerRank(fn *types.Func) int {
	params := fn.Signature().Params()
	plain := !slices.ContainsFunc(slices.Collect(params.Variables()), func(v *types.Var) bool {
		_, basic := deref(v.Type()).Underlying().(*types.Basic)
		return !basic
	})
	return flaws(unsafeName.MatchString(fn.Name()), !plain, params.Len() > 1, params.Len() > 0)
}
