package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
)

// place renders an expression without checking the access to it, if it is a variable.
func (r *rewriter) place(e ast.Expr) string {
	if name, ok := r.hoisted[e]; ok {
		return name
	}
	if tv := r.Info.Types[e]; tv.Value != nil || tv.IsType() {
		return r.source(e)
	}
	return r.withChecks(e, r.expression(e))
}

func (r *rewriter) values(n ast.Node) string {
	return r.splice(n, func(child ast.Node) string { return r.value(child.(ast.Expr)) })
}

func (r *rewriter) expression(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.Ident:
		return r.named(e, e)
	case *ast.ParenExpr:
		return r.replacing(e, e.X, r.place(e.X))
	case *ast.SelectorExpr:
		return r.selector(e)
	case *ast.IndexExpr:
		return r.index(e)
	case *ast.SliceExpr:
		defer r.unsureIfLate(e)()
		return r.operands(e, e.X, r.container(e.X))
	case *ast.TypeAssertExpr:
		defer r.unsureIfLate(e)()
		return r.replacing(e, e.X, r.value(e.X))
	case *ast.UnaryExpr:
		return r.unary(e)
	case *ast.BinaryExpr:
		if e.Op == token.LAND || e.Op == token.LOR {
			return r.splice(e, r.node)
		}
		return r.values(e)
	case *ast.CallExpr:
		return r.call(e)
	case *ast.CompositeLit:
		return r.composite(e)
	case *ast.FuncLit:
		return r.literal(e)
	case *ast.StarExpr, *ast.IndexListExpr:
		return r.values(e)
	}
	return r.source(e)
}

// unsureIfLate marks the late reads inside e, which the compiler may evaluate early.
func (r *rewriter) unsureIfLate(e ast.Expr) (undo func()) {
	return set(&r.group.unsure, r.group.unsure || r.late(e))
}

// operands renders the children of n as values, but for one that is rendered already.
func (r *rewriter) operands(n ast.Node, first ast.Expr, text string) string {
	return r.splice(n, func(child ast.Node) string {
		if child == first {
			return text
		}
		return r.value(child.(ast.Expr))
	})
}

// named renders a plain or a qualified name. Head is its first identifier.
func (r *rewriter) named(e ast.Expr, head *ast.Ident) string {
	switch object := r.objectOf(e).(type) {
	case *types.Var:
		if hook := r.globalHook(object); hook != "" {
			return "(*" + r.hook(hook, strconv.Quote(object.Name()), "&"+r.source(e)) + ")"
		}
	case *types.Func:
		return r.functionName(e, head, object)
	}
	return r.source(e)
}

// globalHook returns the hook that marks the uses of a package-level variable, or "".
func (r *rewriter) globalHook(v *types.Var) string {
	path, _ := nameOf(pointee(v.Type()))
	switch {
	case r.function == nil || !isPackageLevel(v) || !known(v.Type()) || r.Standard(v.Pkg().Path()):
	case r.mutable(v) || r.usageOf(v).leaked:
		return "Global"
	case path == "sync" || is[*types.Chan](v.Type()):
		return "Named"
	}
	return ""
}

func (r *rewriter) selector(e *ast.SelectorExpr) string {
	selection := r.Info.Selections[e]
	switch {
	case r.qualified(e):
		return r.named(e, e.X.(*ast.Ident))
	case selection == nil:
		return r.replacing(e, e.X, r.place(e.X))
	case selection.Kind() == types.MethodVal && r.called != e && is[*types.Pointer](r.typeOf(e.X)) && r.repeatable(e.X):
		return r.capturing(r.method(e, selection), r.source(e.X))
	case selection.Kind() == types.MethodVal:
		return r.method(e, selection)
	case selection.Kind() == types.MethodExpr:
		return r.methodExpression(e, selection)
	}
	if text, ok := r.embeddedPointers(e.X, selection); ok {
		return r.replacing(e, e.X, text)
	}
	return r.replacing(e, e.X, r.container(e.X))
}

// embeddedPointers renders the operand of a selector up to the last embedded pointer or
// interface that the selection goes through, with the reads of those that the source leaves implicit.
func (r *rewriter) embeddedPointers(x ast.Expr, selection *types.Selection) (text string, ok bool) {
	fields := embeddedFields(selection)
	for len(fields) > 0 && !isReference(fields[len(fields)-1].Type()) {
		fields = fields[:len(fields)-1]
	}
	hidden := slices.ContainsFunc(fields, func(f *types.Var) bool { return !f.Exported() && f.Pkg() != r.Types })
	if len(fields) == 0 || hidden || !r.checking() || r.late(x) || r.hoisted[x] != "" {
		return "", false
	}
	text, shared := r.container(x), is[*types.Pointer](r.typeOf(x)) || r.reachable(x)
	for _, field := range fields {
		if text += "." + field.Name(); isReference(field.Type()) {
			if shared {
				text = "(*" + r.hook("Read", r.label("read", x), "&"+text) + ")"
			}
			shared = true
		}
	}
	return text, true
}

// embeddedFields lists those that a selection goes through.
func embeddedFields(selection *types.Selection) (fields []*types.Var) {
	t, indices := selection.Recv(), selection.Index()
	for _, i := range indices[:len(indices)-1] {
		field := core(pointee(t)).(*types.Struct).Field(i)
		fields, t = append(fields, field), field.Type()
	}
	return fields
}

func (r *rewriter) index(e *ast.IndexExpr) string {
	if is[*types.Map](r.typeOf(e.X)) {
		defer r.unsureIfLate(e)()
		r.glimpse("GlimpseReadMap", e.X, r.source(e.X))
		return r.operands(e, e.X, r.passing(e.X, r.labelledHook("ReadMap", "read", e)))
	}
	return r.operands(e, e.X, r.container(e.X))
}

func (r *rewriter) unary(e *ast.UnaryExpr) string {
	switch {
	case e.Op == token.AND:
		return r.replacing(e, e.X, r.place(e.X))
	case e.Op == token.ARROW && is[*types.Chan](r.typeOf(e.X)):
		return "<-" + r.hook("Receive", r.label("receive", e), r.moved(e.X, r.alone(e.X, r.value)))
	}
	return r.values(e)
}

func (r *rewriter) composite(e *ast.CompositeLit) string {
	// Elements are stored one by one or all at the end, as the compiler sees fit.
	defer set(&r.group.unsure, true)()
	literalType := pointee(r.typeOf(e))
	return r.splice(e, func(child ast.Node) string {
		pair, keyed := child.(*ast.KeyValueExpr)
		switch {
		case child == e.Type:
			return r.source(child)
		case !keyed:
			return r.value(child.(ast.Expr))
		case is[*types.Map](literalType):
			return r.operands(pair, pair.Key, r.key(pair.Key))
		}
		return r.operands(pair, pair.Key, r.source(pair.Key))
	})
}

func (r *rewriter) literal(e *ast.FuncLit) string {
	inner := &function{initial: r.function == nil || r.function.initial, unchecked: r.function != nil && r.function.unchecked}
	inner.results = r.resultsOf(e.Type)
	text := r.replacing(e, e.Body, r.body(e.Body, inner))
	_, returned := r.within.(*ast.ReturnStmt)
	var variables []string
	for _, v := range r.captures[e] {
		if r.called != e && known(v.Type()) && (r.mutable(v) || !r.inert(v.Type())) {
			variables = append(variables, "&"+v.Name())
		}
	}
	if variables != nil && (returned || inner.initial) {
		// A package-level variable may come to hold this closure, and so its variables.
		text = r.hook("Closure", slices.Concat([]string{text}, variables)...)
	}
	return r.capturing(text, variables...)
}
