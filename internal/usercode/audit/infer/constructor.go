package infer

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/guest/probe"
)

// constructor is a way to make the type.
type constructor struct {
	// call is an expression of type result, followed by an error if it fails.
	call   expr
	result types.Type
	fails  bool
	// setup is a call of a method that readies a zero value, and start of one that sets the object going.
	setup, start expr
	starter      string
	// contextual says that it is given a context, whose end may be what stops the object's goroutines.
	contextual bool
	// sized says that the call takes a size, and bounded that the size's name speaks of a limit.
	sized, bounded bool
	// compares says that it is given an ordering.
	compares bool
	zero     bool
	// others names the type's other constructors.
	others []string
}

// subject returns the type on which the harness calls methods.
func (c *constructor) subject() types.Type {
	if _, isPointer := c.result.Underlying().(*types.Pointer); isPointer || types.IsInterface(c.result) {
		return c.result
	}
	return types.NewPointer(c.result)
}

var (
	stripesName = regexp.MustCompile(`(?i)shard|stripe|bucket|segment|concurrency|partition|slot|cells|width`)
	sizeName    = regexp.MustCompile(`(?i)cap|size|len|limit|max|bound|buf|entries|items|depth|count$|^n$`)
	boundName   = regexp.MustCompile(`(?i)limit|max|bound|cache|lru|lfu|fixed|bit`)
	startName   = regexp.MustCompile(`(?i)init|start|first|^v$|val|^x$|^from$`)
)

// construct works out a call of a function that returns the type.
func (s *search) construct(fn *types.Func, wanted *types.Named) (*constructor, error) {
	given := bindResult(fn.Signature().Results().At(0).Type(), wanted)
	instance, typeArgs, err := s.instantiate(fn.Signature(), fn.Signature().TypeParams(), given)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", fn.Name(), err)
	}
	sig := instance.(*types.Signature)
	c := &constructor{result: sig.Results().At(0).Type(), fails: sig.Results().Len() == 2}
	if got := namedOf(c.result); wanted != nil && got.Origin() == wanted.Origin() && !types.Identical(got, wanted) {
		return nil, fmt.Errorf("%s makes a %s", fn.Name(), s.show(got))
	}
	args, err := s.arguments(c, fn, sig)
	c.call = func(w *writer) string { return w.instance(fn, typeArgs) + args(w) }
	return c, err
}

// zeroValue makes the type with new, and with its Init method if it has one.
func (s *search) zeroValue(named *types.Named) (*constructor, error) {
	t := types.Type(named)
	if named.TypeArgs().Len() == 0 {
		var err error
		if t, _, err = s.instantiate(named, named.TypeParams(), bindings{}); err != nil {
			return nil, err
		}
	}
	c := &constructor{result: types.NewPointer(t), zero: true}
	c.call = func(w *writer) string { return "new(" + w.typeName(t) + ")" }
	if _, isMap := t.Underlying().(*types.Map); isMap {
		c.call = func(w *writer) string { return "&" + w.typeName(t) + "{}" }
	}
	found, _, _ := types.LookupFieldOrMethod(c.result, true, s.pkg, "Init")
	if fn, ok := found.(*types.Func); ok {
		args, err := s.arguments(c, fn, fn.Signature())
		c.setup = func(w *writer) string { return "Init" + args(w) }
		return c, err
	}
	return c, nil
}

// arguments returns a call's list of arguments, in brackets. Only a thorough one has options.
func (s *search) arguments(c *constructor, fn *types.Func, sig *types.Signature) (expr, error) {
	var args []expr
	for i := range sig.Params().Len() - count(sig.Variadic()) {
		param := sig.Params().At(i)
		// A parameter of the element's type is the content, however it is called.
		_, content := fn.Origin().Signature().Params().At(i).Type().(*types.TypeParam)
		arg := s.setting(c, param.Name(), param.Type(), content)
		if arg == nil && s.thorough {
			arg = s.madeUp(param.Name(), param.Type(), constants(), 0)
		}
		if arg == nil {
			return nil, fmt.Errorf("it is not known what to pass to %s for %s",
				fn.Name(), strings.TrimSpace(param.Name()+" "+s.show(param.Type())))
		}
		args = append(args, arg)
	}
	if sig.Variadic() && s.thorough {
		args = append(args, s.options(c, sig.Params().At(sig.Params().Len()-1).Type().(*types.Slice).Elem())...)
	}
	return func(w *writer) string { return "(" + w.list(args) + ")" }, nil
}

// setting returns a harmless value for a constructor's parameter, or nil.
func (s *search) setting(c *constructor, name string, t types.Type, content bool) expr {
	carrier := s.codecOf(t, 0)
	switch {
	case isNamed(t, "context.Context"):
		c.contextual = true
		return background
	case isNamed(t, "time.Duration") && s.allMethods:
		return anHour
	case isNamed(t, "time.Duration"):
		return forever
	case isInteger(t) && !content && stripesName.MatchString(name) && c.sized:
		return literal("2")
	case isInteger(t) && !content && (sizeName.MatchString(name) || !startName.MatchString(name)):
		c.sized, c.bounded = true, c.bounded || boundName.MatchString(name)
		return func(w *writer) string { return w.sizeAs(t) }
	case isKind(t, types.Bool):
		return literal("false")
	case isKind(t, types.Float32, types.Float64) && !content && !startName.MatchString(name):
		return literal("0.5") // a probability or a load factor
	case s.thorough && !content && (s.hasMaker(t) || isKind(t, types.String) || isNamed(t, "time.Time")):
		return nil
	case isStruct(deref(t)) && !content && !startName.MatchString(name):
		return s.configuration(c, t)
	}
	switch u := t.Underlying().(type) {
	case *types.Signature:
		body := s.function(name, u)
		if body == nil {
			return nil
		}
		if u.Params().Len() == 2 && u.Results().Len() == 1 && !equality.MatchString(name) && !hashing.MatchString(name) {
			c.compares = true
		}
		return func(w *writer) string { return "func" + body(w) }
	case *types.Slice, *types.Map:
		if s.thorough && !content {
			return nil
		}
		return literal("nil")
	case *types.Interface:
		if !u.Empty() {
			return nil
		}
	}
	if carrier == nil {
		return nil
	}
	return func(w *writer) string { return w.encode(carrier, "0") }
}

// configuration fills in the sizes and functions of a struct of settings.
func (s *search) configuration(c *constructor, t types.Type) expr {
	var fields []expr
	var names []string
	for v := range deref(t).Underlying().(*types.Struct).Fields() {
		isFunction := isFunction(v.Type())
		isSize := isInteger(v.Type()) && (sizeName.MatchString(v.Name()) || stripesName.MatchString(v.Name()))
		var value expr
		switch {
		case !v.Exported():
		case isSize || isFunction:
			if value = s.setting(c, v.Name(), v.Type(), false); value == nil && s.thorough && isFunction && worthSupplying(v) {
				value = s.madeUp(v.Name(), v.Type(), constants(), 0)
			}
		case s.thorough && isInteger(v.Type()) && countName.MatchString(v.Name()) && !isNamed(v.Type(), "time.Duration"):
			value = literal("2")
		}
		if value != nil {
			fields, names = append(fields, value), append(names, v.Name())
		}
	}
	defaults := s.defaults(t)
	return func(w *writer) string {
		var entries, assignments []string
		for i, value := range fields {
			text := value(w)
			entries, assignments = append(entries, names[i]+": "+text), append(assignments, "c."+names[i]+" = "+text)
		}
		switch {
		case defaults == nil:
			return strings.Repeat("&", count(deref(t) != t)) + w.typeName(deref(t)) + "{" + strings.Join(entries, ", ") + "}"
		case fields == nil:
			return defaults(w)
		}
		return fmt.Sprintf("func() %s { c := %s; %s; return c }()", w.typeName(t), defaults(w), strings.Join(assignments, "; "))
	}
}

// defaults returns a call of the function that gives a struct of settings its usual values, or nil.
func (s *search) defaults(t types.Type) expr {
	named := namedOf(t)
	if !s.thorough || named == nil || isStandard(named.Obj().Pkg()) {
		return nil
	}
	scope := named.Obj().Pkg().Scope()
	for _, name := range scope.Names() {
		fn, ok := scope.Lookup(name).(*types.Func)
		if !ok || !fn.Exported() || fn.Signature().Params().Len() > 0 || madeByMethod(fn) == nil || madeByMethod(fn).Origin() != named.Origin() {
			continue
		}
		if c, err := s.construct(fn, named); err == nil && !c.fails && types.Identical(c.result, t) {
			return c.call
		}
	}
	return nil
}

var (
	countName    = regexp.MustCompile(`(?i)^num|workers|threshold|burst|rate$`)
	sizingName   = regexp.MustCompile(`(?i)cap|size|bounded`)
	callbackName = regexp.MustCompile(`(?i)with(on)?(evict|callback)`)
	unsafeName   = regexp.MustCompile(`(?i)unsafe|unsync|nolock|unlocked|singlethread`)
)

// bestConstructor picks among a type's constructors. One that takes a size comes
// first, since a small structure shows more; then the one with the plainest name.
func (s *search) bestConstructor(c *candidate, how style) (*constructor, error) {
	defer func(before style) { s.style = before }(s.style)
	s.style = how
	made, err := s.plainestConstructor(c)
	if err != nil {
		return nil, err
	}
	if how.thorough {
		s.addStart(made)
	}
	return made, nil
}

func (s *search) plainestConstructor(c *candidate) (*constructor, error) {
	rank := func(fn *types.Func) int {
		plain := fn.Name() == "New" || strings.EqualFold(fn.Name(), "New"+c.name)
		sizing := sizingName.MatchString(fn.Name()) && fn.Signature().Params().Len() == 1
		params := fn.Signature().Params().Len()
		// A function that the object calls back is one more thing that it must guard.
		callsBack := s.allMethods && s.thorough && callbackName.MatchString(fn.Name())
		return flaws(!fn.Exported(), unsafeName.MatchString(fn.Name()), !sizing && !callsBack, !plain, params > 2, params > 1, params > 0)
	}
	var first error
	for _, fn := range slices.SortedStableFunc(slices.Values(c.makers), func(a, b *types.Func) int { return rank(a) - rank(b) }) {
		made, err := s.construct(fn, c.instance)
		if err == nil {
			made.others = slices.DeleteFunc(names(c.makers), func(name string) bool {
				return name == fn.Name() || !token.IsExported(name)
			})
			return made, nil
		}
		first = cmp.Or(first, err)
	}
	if first != nil {
		return nil, first
	}
	if made := s.derived(c, 0); made != nil && s.thorough {
		return made, nil
	}
	return s.zeroValue(cmp.Or(c.instance, c.named))
}

// sizes returns the arguments to try the constructor with.
func (s *search) sizes(c *constructor, name string, f *family) []int {
	switch {
	case !c.sized:
		return nil
	case s.request.Capacity > 0:
		return []int{s.request.Capacity}
	case f != nil && !f.holdsItems() && (c.bounded || boundName.MatchString(name)):
		return []int{8, 64, 1024}
	}
	return []int{2, 4, 8, 16, 64, 1024}
}

// sizeAs returns the size as an argument of an integer type.
func (w *writer) sizeAs(t types.Type) string {
	if _, err := strconv.Atoi(w.size); err == nil || w.size == probe.SizeMark {
		return w.size
	}
	return w.convert(t, intType, w.size)
}
