package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

func (r *rewriter) call(e *ast.CallExpr) string {
	if name, ok := r.nameInC(e.Fun); ok {
		if !harmlessC.MatchString(name) {
			r.refuse("C." + name)
		}
		// Cgo judges the arguments by their spelling.
		return r.source(e)
	}
	if r.isConversion(e) {
		return r.conversion(e)
	}
	return r.together(append([]ast.Expr{e.Fun}, e.Args...), func() string {
		defer set(&r.called, ast.Unparen(e.Fun))()
		if name := r.builtinOf(e); name != "" {
			return r.builtin(name, e)
		}
		callee, _ := typeutil.Callee(r.Info, e).(*types.Func)
		if text, ok := r.watchedCall(e, callee); ok {
			return text
		}
		position := -1
		return r.splice(e, func(child ast.Node) string {
			if position++; position == 0 || callee == nil || callee.Pkg() == nil {
				return r.value(child.(ast.Expr))
			}
			return r.argument(e, callee, position-1)
		})
	})
}

// watchedCall renders a call of a watched function, if it is made at once and can take one more argument.
func (r *rewriter) watchedCall(e *ast.CallExpr, callee *types.Func) (text string, ok bool) {
	if callee == nil || !watched[fullName(callee)] || !r.checking() || r.postponed == e || !known(r.typeOf(e.Args[0])) {
		return "", false
	}
	name := ast.Unparen(e.Fun)
	switch instance := name.(type) {
	case *ast.IndexExpr:
		name = instance.X
	case *ast.IndexListExpr:
		name = instance.X
	}
	selector, ok := name.(*ast.SelectorExpr)
	if !ok {
		return "", false
	}
	r.dropped[selector.X.(*ast.Ident)] = true
	return r.splice(e, func(child ast.Node) string {
		switch child {
		case e.Fun:
			return strings.Replace(r.source(child), r.source(name), r.prefix+"."+watcherOf(callee), 1)
		case e.Args[0]:
			return r.label(verbOf(callee.Name()), e) + ", " + r.value(e.Args[0])
		}
		return r.value(child.(ast.Expr))
	}), true
}

func (r *rewriter) nameInC(e ast.Expr) (name string, ok bool) {
	selector, ok := ast.Unparen(e).(*ast.SelectorExpr)
	if !ok || !r.qualified(selector) {
		return "", false
	}
	return selector.Sel.Name, r.objectOf(selector.X).(*types.PkgName).Imported().Path() == "C"
}

func (r *rewriter) argument(call *ast.CallExpr, callee *types.Func, position int) string {
	name, e := fullName(callee), call.Args[position]
	switch {
	case !known(r.typeOf(e)):
	case position == 0 && r.postponed != call && is[*types.Pointer](r.typeOf(e)) && r.copiesFirstArgument(call.Fun):
		return r.passing(e, r.labelledHook(readHook(pointee(r.typeOf(e))), "read", e))
	case position == 0 && r.postponed != call && r.isInterfaceMethodExpression(call.Fun) && r.copiesReceiver(callee.Name()):
		return r.copied(e, callee)
	case position == 0 && firstArguments[name] != "":
		return r.expand(firstArguments[name], "", e, r.value(e))
	case position == 1 && secondArguments[name] != "":
		return r.expand(secondArguments[name], "", e, r.value(e))
	case seeders[name] && r.readsClock(e):
		return r.hook("ClockSeed", r.value(e))
	case r.Standard(callee.Pkg().Path()) && takesStream(callee.Signature(), position):
		return r.passing(e, func(stream string) string {
			if streaming.MatchString(name) && r.postponed != call {
				stream = r.hook("Feed", r.label("write", e), stream)
			}
			return r.hook("Stream", strconv.Quote(name), stream)
		})
	case r.Standard(callee.Pkg().Path()) && r.postponed != call:
		if hook, verb := r.useByLibrary(call, callee, position); hook != "" {
			return r.passing(e, r.labelledHook(hook, verb, e))
		}
	}
	return r.value(e)
}

// useByLibrary returns the hook for an argument that leads to memory which the standard
// library reads or writes on the caller's behalf, or "".
func (r *rewriter) useByLibrary(call *ast.CallExpr, callee *types.Func, position int) (hook, verb string) {
	name, t, signature := fullName(callee), r.typeOf(call.Args[position]), callee.Signature()
	// An interface's method is as likely to be the user's own.
	abstract := signature.Recv() != nil && types.IsInterface(signature.Recv().Type())
	if abstract || !contains(t, isReference) || isError(t) || position >= signature.Params().Len() && !signature.Variadic() {
		return "", ""
	}
	switch param := signature.Params().At(min(position, signature.Params().Len()-1)); {
	case formatting.MatchString(name) && !r.formatsAddress(call) && param.Name() != "b":
		return "Printed", "read"
	case encoding.MatchString(name):
		return "Encoded", "read"
	case isTypeParameter(t):
	case scanning.MatchString(name) && is[*types.Map](t):
		return "ReadMap", "read"
	case !is[*types.Slice](t):
	case scanning.MatchString(name):
		return "Scanned", "read"
	case reading.MatchString(name) && param.Name() != "dst":
		return "ReadSlice", "read"
	case filling.MatchString(name) && is[*types.Slice](param.Type()) && (param.Name() == "dst" || !reading.MatchString(name)):
		return "Filled", "write"
	}
	return "", ""
}

// formatsAddress reports whether a call may have a verb that looks at no contents.
func (r *rewriter) formatsAddress(call *ast.CallExpr) bool {
	return slices.ContainsFunc(call.Args, func(arg ast.Expr) bool {
		value := r.Info.Types[arg].Value
		return value != nil && (strings.Contains(value.ExactString(), "%p") || strings.Contains(value.ExactString(), "%T"))
	})
}

func (r *rewriter) readsClock(e ast.Expr) (found bool) {
	for n := range ast.Preorder(e) {
		if id, ok := n.(*ast.Ident); ok {
			name := fullName(r.Info.Uses[id])
			found = found || name == "time.Now" || name == "os.Getpid"
		}
	}
	return found
}

func takesStream(signature *types.Signature, position int) bool {
	if position >= signature.Params().Len() {
		return false
	}
	t := signature.Params().At(position).Type()
	path, _ := nameOf(t)
	return path == "io" && types.IsInterface(t)
}

func (r *rewriter) conversion(e *ast.CallExpr) string {
	defer r.unsureIfLate(e)()
	operand := e.Args[0]
	to, from := r.typeOf(e), r.typeOf(operand)
	switch {
	case !known(to) || !known(from):
	case to == types.Typ[types.Uintptr] && isUnsafePointer(from) && r.locatesStack(operand):
		return r.hook("StackAddress", r.source(e))
	case is[*types.Pointer](to) && r.disguised(operand) != nil && (r.function == nil || r.function.initial):
		whole := r.disguised(operand)
		return r.replacing(e, operand, r.replacing(operand, whole, r.hook("Disguise", r.value(whole))))
	case r.late(e):
		if isBasic(to, types.IsString) && is[*types.Slice](from) {
			r.glimpse("GlimpseReadSlice", operand, r.source(operand))
		}
	case is[*types.Array](to) && is[*types.Slice](from):
		count := strconv.FormatInt(core(to).(*types.Array).Len(), 10)
		return r.replacing(e, operand, r.passing(operand, func(s string) string { return r.hook("ReadFirst", r.label("read", e), count, s) }))
	case isBasic(to, types.IsString) && is[*types.Slice](from):
		return r.replacing(e, operand, r.passing(operand, r.labelledHook("ReadSlice", "read", e)))
	case isUnsafePointer(to) && is[*types.Struct](pointee(from)) && types.Identical(from, types.NewPointer(pointee(from))):
		return r.replacing(e, operand, r.hook("Erase", r.value(operand)))
	}
	return r.replacing(e, operand, r.value(operand))
}

// disguised returns p if e is unsafe.Pointer(p), and p is the address of a new object or of a whole variable.
func (r *rewriter) disguised(e ast.Expr) ast.Expr {
	conversion, ok := e.(*ast.CallExpr)
	if !ok || !r.isConversion(conversion) || !isUnsafePointer(r.typeOf(e)) || !known(r.typeOf(conversion.Args[0])) {
		return nil
	}
	switch p := conversion.Args[0].(type) {
	case *ast.CallExpr:
		if r.builtinOf(p) == "new" {
			return p
		}
	case *ast.UnaryExpr:
		if _, literal := p.X.(*ast.CompositeLit); p.Op == token.AND && (literal || r.objectOf(p.X) != nil) {
			return p
		}
	}
	return nil
}

// locatesStack reports whether e is unsafe.Pointer(&x) for a local variable that has no
// value and no other use. Such an address can serve only to tell goroutines apart.
func (r *rewriter) locatesStack(e ast.Expr) bool {
	conversion, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok || !r.isConversion(conversion) {
		return false
	}
	address, ok := ast.Unparen(conversion.Args[0]).(*ast.UnaryExpr)
	if !ok || address.Op != token.AND {
		return false
	}
	v, ok := r.objectOf(address.X).(*types.Var)
	return ok && !isPackageLevel(v) && r.usageOf(v).bare && r.usageOf(v).mentions == 1
}

func (r *rewriter) builtin(name string, e *ast.CallExpr) string {
	var first types.Type
	if len(e.Args) > 0 {
		first = r.typeOf(e.Args[0])
	}
	switch {
	case name == "Sizeof" || name == "Alignof" || name == "Offsetof":
		return r.source(e)
	case name == "recover" && r.function != nil && r.postponed != e:
		r.function.recovers = true
		return r.prefix + "Exit.Recovered(" + r.source(e) + ")"
	case !known(first):
	case name == "make" && is[*types.Chan](first):
		return r.hook("Make", r.values(e))
	case name == "close" && is[*types.Chan](first):
		return r.hook("Close", r.label("close", e), r.operand(e.Args[0]))
	case name == "len" && is[*types.Chan](first):
		return r.hook("Len", r.label("len", e), r.operand(e.Args[0]))
	case (name == "close" || name == "len") && mayBeChannel(first):
		return r.hook(map[string]string{"close": "CloseAny", "len": "LenAny"}[name], r.label(name, e), r.operand(e.Args[0]))
	case !r.checking():
	case is[*types.Map](first):
		return r.mapBuiltin(name, e)
	case is[*types.Slice](first):
		return r.sliceBuiltin(name, e)
	}
	if (name == "len" || name == "cap") && is[*types.Array](first) {
		return r.replacing(e, e.Args[0], r.place(e.Args[0]))
	}
	return r.values(e)
}

func mayBeChannel(t types.Type) bool {
	return isTypeParameter(t) && slices.ContainsFunc(termsOf(t), is[*types.Chan])
}

// operand renders a value that is taken out of its place.
func (r *rewriter) operand(e ast.Expr) string { return r.moved(e, r.value(e)) }

func (r *rewriter) mapBuiltin(name string, e *ast.CallExpr) string {
	switch name {
	case "len":
		return r.replacing(e, e.Args[0], r.passing(e.Args[0], r.labelledHook("ReadMap", "read", e)))
	case "delete":
		return r.hook("OnMap", r.label("write", e), r.operand(e.Args[0])) + ".Delete(" + r.operand(e.Args[1]) + ")"
	case "clear":
		return r.hook("OnMap", r.label("write", e), r.operand(e.Args[0])) + ".Clear()"
	}
	return r.values(e)
}

func (r *rewriter) sliceBuiltin(name string, e *ast.CallExpr) string {
	switch {
	case name == "clear":
		return r.hook("ClearSlice", r.label("write", e), r.operand(e.Args[0]))
	case name == "copy":
		return r.transfer("Copy", e)
	case name == "append" && e.Ellipsis.IsValid():
		return r.transfer("Append", e)
	case name == "append" && len(e.Args) > 1:
		label, count := r.label("append", e), strconv.Itoa(len(e.Args)-1)
		grown := r.passing(e.Args[0], func(s string) string { return r.hook("Growing", label, count, s) })
		return r.hook("Appended", label, count, r.operands(e, e.Args[0], grown))
	}
	return r.values(e)
}

// transfer renders a call that copies the elements of its second argument.
func (r *rewriter) transfer(hook string, e *ast.CallExpr) string {
	label := r.label(verbOf(hook), e)
	if from := r.typeOf(e.Args[1]); isBasic(from, types.IsString) {
		hook += "String"
	} else if !is[*types.Slice](from) {
		return r.values(e)
	}
	return r.hook(hook, label, r.operand(e.Args[0]), r.operand(e.Args[1]))
}
