package rewrite

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

// group is operands that are evaluated together, such as a call's arguments.
//
// The compiler makes the calls in a group first, and loads variables afterwards,
// and programs have come to rely on that. So an access that stands before a call
// is late: it is left as it is, and its check is put after that call.
type group struct {
	// last is the last operand that has an effect.
	last ast.Expr
	// checks are waiting for last.
	checks []string
	// glimpses are too. They are for reads that the compiler may make before last after all.
	glimpses []string
	// previous is where the effect before last ends.
	previous token.Pos
	// unsure says that late reads are such reads, and made that their checks have been listed already.
	unsure, made bool
}

// together renders operands as one group.
func (r *rewriter) together(operands []ast.Expr, render func() string) string {
	g := new(group)
	for _, effect := range r.effects(operands...) {
		if g.last != nil {
			g.previous = g.last.End()
		}
		g.last = effect
	}
	defer set(&r.group, g)()
	return render()
}

// alone renders an expression that is a group of its own.
func (r *rewriter) alone(e ast.Expr, render func(ast.Expr) string) string {
	return r.together([]ast.Expr{e}, func() string { return render(e) })
}

// effects returns the outermost parts of the operands that call, receive or write.
func (u *unit) effects(operands ...ast.Expr) (all []ast.Expr) {
	for _, operand := range operands {
		ast.Inspect(operand, func(n ast.Node) bool {
			e, ok := n.(ast.Expr)
			if _, literal := n.(*ast.FuncLit); !ok || literal || u.Info.Types[e].Value != nil {
				return false
			}
			ordered, effect := u.effectOf(e)
			if effect {
				all = append(all, e)
			}
			return !ordered
		})
	}
	return all
}

// effectOf reports whether e is evaluated in source order, and if so whether it has an effect.
func (u *unit) effectOf(e ast.Expr) (ordered, effect bool) {
	switch e := e.(type) {
	case *ast.UnaryExpr:
		return e.Op == token.ARROW, e.Op == token.ARROW
	case *ast.BinaryExpr:
		logical := e.Op == token.LAND || e.Op == token.LOR
		return logical, logical && !u.pure(e.Y, e.X)
	case *ast.CallExpr:
		switch u.builtinOf(e) {
		case "":
			return !u.isConversion(e), !u.isConversion(e)
		case "append", "copy", "recover":
			return true, true
		case "len":
			return true, is[*types.Chan](u.typeOf(e.Args[0])) || !u.pure(e.Args...)
		}
		return true, !u.pure(e.Args...)
	}
	return false, false
}

func (u *unit) pure(operands ...ast.Expr) bool {
	return u.effects(operands...) == nil
}

func (r *rewriter) late(e ast.Expr) bool { return r.group.last != nil && e.End() <= r.group.last.Pos() }

// checking reports whether accesses are checked here. No run overlaps a package-level declaration.
func (r *rewriter) checking() bool { return r.function != nil && !r.function.unchecked }

// guarded renders e inside a hook that returns its argument. If e is late, it
// renders e bare, and the hook is called afterwards.
func (r *rewriter) guarded(e ast.Expr, render func(ast.Expr) string, hook func(string) string) (text string, wrapped bool) {
	if !r.checking() {
		return render(e), false
	}
	if !r.late(e) {
		return hook(render(e)), true
	}
	if g := r.group; !g.made && !g.unsure && r.repeatable(e) {
		g.checks = append(g.checks, r.together(nil, func() string { return hook(render(e)) }))
		defer set(&g.made, true)()
	}
	return render(e), false
}

// glimpse lists the check of a late read whose time is not known. The operand is that of the hook.
func (r *rewriter) glimpse(hook string, e ast.Expr, operand string) {
	if g := r.group; r.checking() && r.late(e) && g.unsure && !g.made && e.Pos() >= g.previous && r.repeatable(e) && known(r.typeOf(e)) {
		g.glimpses = append(g.glimpses, r.hook(hook, r.prefix+"Stretch", r.label("read", e), operand))
	}
}

// repeatable reports whether e can be written out a second time.
func (r *rewriter) repeatable(e ast.Expr) bool {
	return r.pure(e) && r.line(e.Pos()) == r.line(e.End())
}

// labelledHook returns a hook that takes a label and one more argument.
func (r *rewriter) labelledHook(name, verb string, n ast.Node) func(string) string {
	return func(operand string) string { return r.hook(name, r.label(verb, n), operand) }
}

// access renders a read or a write of shared memory.
func (r *rewriter) access(name string, e ast.Expr) string {
	verb := "write"
	if strings.HasPrefix(name, "Read") {
		verb = "read"
	}
	hook := r.labelledHook(name, verb, e)
	text, wrapped := r.guarded(e, r.place, func(place string) string { return hook("&" + place) })
	if wrapped {
		return "(*" + text + ")"
	}
	return text
}

// passing renders the value of e through a hook that returns it.
func (r *rewriter) passing(e ast.Expr, hook func(string) string) string {
	if !known(r.typeOf(e)) {
		return r.value(e)
	}
	text, _ := r.guarded(e, r.value, hook)
	return text
}

// value renders an expression whose value is used.
func (r *rewriter) value(e ast.Expr) string {
	if v, ok := r.objectOf(e).(*types.Var); ok && fullName(v) == "crypto/rand.Reader" {
		return r.hook("RandomReader", r.source(e))
	}
	// The state of a lock is not in its memory, so its copy needs a hook even if no other thread can reach it.
	stateful := known(r.typeOf(e)) && r.Info.Types[e].Addressable() && contains(r.typeOf(e), keepsCount)
	if _, hoisted := r.hoisted[e]; hoisted || !r.shared(e) && !stateful {
		return r.place(e)
	}
	if text, ok := r.hasher(e); ok {
		return text
	}
	if r.late(e) && !loadedLate(r.typeOf(e)) {
		defer set(&r.group.unsure, true)()
	}
	r.glimpse("GlimpseRead", e, "&"+r.source(e))
	return r.access(readHook(r.typeOf(e)), e)
}

// readHook names the hook that reads a value of type t.
func readHook(t types.Type) string {
	if contains(t, keepsCount) || contains(t, isTypeParameter) {
		return "ReadLocks"
	}
	return "Read"
}

// keepsCount reports whether t is a lock or a WaitGroup, whose copy starts from the original's state.
func keepsCount(t types.Type) bool {
	path, name := nameOf(t)
	return path == "sync" && (strings.HasSuffix(name, "Mutex") || name == "WaitGroup")
}

// loadedLate reports whether a late operand of this type surely is loaded late.
// The compiler copies the others early if it converts them to an interface.
func loadedLate(t types.Type) bool {
	switch t := t.Underlying().(type) {
	case *types.Basic:
		return t.Info()&(types.IsFloat|types.IsComplex|types.IsBoolean) == 0 && t.Kind() != types.Int8 && t.Kind() != types.Uint8
	case *types.Struct, *types.Array:
		return false
	}
	return true
}

// withChecks puts the checks that wait for e after it.
func (r *rewriter) withChecks(e ast.Expr, text string) string {
	g, t := r.group, r.typeOf(e)
	if _, logical := e.(*ast.BinaryExpr); e != g.last || !known(t) || logical && t != types.Typ[types.Bool] {
		return text
	}
	if g.glimpses != nil {
		text = r.hook("EndStretch", r.hook("BeginStretch"), text, fmt.Sprintf("func(%[1]sStretch %[1]s.Stretch) { %s }", r.prefix, strings.Join(g.glimpses, "; ")))
	}
	if g.checks == nil {
		return text
	}
	return r.hook("Then", append([]string{text}, g.checks...)...)
}

// shared reports whether e is a variable that another thread might reach.
func (r *rewriter) shared(e ast.Expr) bool { return known(r.typeOf(e)) && r.reachable(e) }

func (r *rewriter) reachable(e ast.Expr) bool {
	if v, ok := r.objectOf(e).(*types.Var); ok {
		return !v.IsField() && r.mutable(v)
	}
	if !r.Info.Types[e].Addressable() {
		return false
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.StarExpr:
		return true
	case *ast.IndexExpr:
		container := r.typeOf(e.X)
		return is[*types.Slice](container) || is[*types.Pointer](container) || is[*types.Array](container) && r.reachable(e.X)
	case *ast.SelectorExpr:
		selection := r.Info.Selections[e]
		if selection == nil {
			return false
		}
		// The compiler knows that the Data of a reflect.SliceHeader is a pointer only if it sees the field.
		return selection.Obj().Pkg().Path() != "reflect" && (selection.Indirect() || r.reachable(e.X))
	}
	return false
}

// target renders an expression that is assigned to.
func (r *rewriter) target(e ast.Expr) string {
	if index, ok := ast.Unparen(e).(*ast.IndexExpr); ok && is[*types.Map](r.typeOf(index.X)) {
		return r.splice(index, func(child ast.Node) string {
			if child == index.X {
				return r.passing(index.X, r.labelledHook("WriteMap", "write", e))
			}
			return r.key(index.Index)
		})
	}
	if r.shared(e) {
		return r.access(writeHook(r.typeOf(e)), e)
	}
	return r.place(e)
}

// key renders a key that is put into a map.
func (r *rewriter) key(e ast.Expr) string {
	literal, _ := e.(*ast.CompositeLit)
	if t := r.typeOf(e); !known(t) || !contains(t, isReference) || literal != nil && literal.Type == nil {
		return r.value(e)
	}
	hook := func(key string) string { return r.hook("Key", key) }
	if r.function == nil {
		return hook(r.value(e))
	}
	return r.passing(e, hook)
}

// base renders a pointer whose target is used.
func (r *rewriter) base(e ast.Expr) string {
	v, private := r.objectOf(e).(*types.Var)
	private = private && !r.mutable(v)
	if !r.checking() || !known(r.typeOf(e)) || !is[*types.Struct](pointee(r.typeOf(e))) || !private && r.late(e) {
		return r.value(e)
	}
	return r.hook("Learn", r.value(e))
}

// container renders the operand of a selector, an index or a slice expression.
// A struct or an array is not read as a whole.
func (r *rewriter) container(e ast.Expr) string {
	switch core(r.typeOf(e)).(type) {
	case *types.Pointer:
		return r.base(e)
	case *types.Struct, *types.Array, nil:
		return r.place(e)
	}
	return r.value(e)
}
