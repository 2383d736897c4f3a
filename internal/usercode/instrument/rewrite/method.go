package rewrite

import (
	"go/ast"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// functionName renders a use of a package-level function.
func (r *rewriter) functionName(e ast.Expr, head *ast.Ident, f *types.Func) string {
	if r.assembly(f) {
		return r.divert("Refused", "assembly function "+f.Pkg().Name()+"."+f.Name(), e, r.source(e))
	}
	if !r.Standard(f.Pkg().Path()) {
		return r.source(e)
	}
	if template, verb := replacementFor(f); template != "" {
		r.dropped[head] = !strings.Contains(template, "$0")
		return r.expand(template, verb, e, r.source(e))
	}
	if r.lends(f) {
		return r.hook("Lend", r.label(verbOf(f.Name()), e), r.source(e))
	}
	return r.divert(diversionOf(fullName(f)), fullName(f), e, r.source(e))
}

// lends reports whether the writes of a function of the standard library are to be looked for.
func (r *rewriter) lends(f *types.Func) bool {
	return r.checking() && borrowing.MatchString(fullName(f)) && f.Signature().TypeParams() == nil
}

// divert renders a function that a thread must not simply call. How is a hooks.Diversion, or "".
func (r *rewriter) divert(how, name string, e ast.Expr, text string) string {
	signature, ok := r.typeOf(e).(*types.Signature)
	hook := "DivertLater"
	switch {
	case how == "" || !ok || signature.TypeParams() != nil:
		return text
	case r.called != e && how == "Quiet":
		// A wrapper would become the caller that the log names.
		return text
	case r.called == e && slices.ContainsFunc(slices.Collect(signature.Params().Variables()), isUintptr):
		// Only a direct call keeps alive the pointers that are passed as numbers.
		r.refuse(name)
		return text
	case r.called == e:
		hook = "Divert"
	}
	return r.hook(hook, r.prefix+"."+how, strconv.Quote(name), text)
}

func isUintptr(v *types.Var) bool { return v.Type() == types.Typ[types.Uintptr] }

// refuse keeps threads from starting the current statement.
func (r *rewriter) refuse(what string) { r.preamble += r.hook("Refuse", strconv.Quote(what)) + "; " }

// method renders a method value, which may be called at once.
func (r *rewriter) method(e *ast.SelectorExpr, selection *types.Selection) string {
	f := selection.Obj().(*types.Func)
	name := fullName(f)
	owner := strings.TrimSuffix(name, "."+f.Name())
	through := func(template, receiver string) string {
		return r.replacing(e, e.X, r.expand(template, verbOf(f.Name()), e.Sel, receiver))
	}
	calledNow := r.called == e && (r.postponed == nil || r.postponed.Fun != e)
	_, _, nameable := r.embedding(selection)
	switch template := hookedReceiver(f); {
	case template != "":
		if path, pointer, ok := r.embedding(selection); ok {
			return through(template, r.pointerTo(e.X, path, pointer))
		}
		return r.dynamic(e, selection)
	case name == weakValue && nameable:
		return through(r.weakTemplate(e), r.receiverProper(e.X, selection))
	case byValue[name] != "" && nameable:
		return through(byValue[name], r.receiverProper(e.X, selection))
	case isDynamic(f) || printing.MatchString(name):
		return r.dynamic(e, selection)
	case byteAccess.MatchString(name) && r.checking() && isByteOrder(r.typeOf(e.X)):
		return through("$h.OnByteOrder($l, $0)", r.value(e.X))
	case calledNow && generators[owner]:
		return r.unsynchronised(e, selection, "Draw", "write")
	case calledNow && name == measuring:
		return r.unsynchronised(e, selection, "Measure", "read")
	case calledNow && resizing.MatchString(name):
		return r.unsynchronised(e, selection, "Resize", "write")
	case calledNow && unsynchronised[owner][f.Name()]:
		return r.unsynchronised(e, selection, "Inspect", "read")
	case calledNow && unsynchronised[owner] != nil && !unwatched.MatchString(name):
		return r.unsynchronised(e, selection, "Modify", "write")
	}
	if wrapper := r.wrapperOf(f); wrapper != "" && nameable {
		method := r.replacing(e, e.X, r.hook("Receiver", r.receiverProper(e.X, selection)))
		return r.hook(wrapper, r.label(verbOf(f.Name()), e.Sel), method)
	}
	text := r.replacing(e, e.X, r.receiver(e.X, selection))
	if f.Pkg() != nil && r.Standard(f.Pkg().Path()) {
		return r.divert(diversionOf(name), name, e, text)
	}
	return text
}

// wrapperOf returns the hook that goes around a method of the standard library, or "".
func (r *rewriter) wrapperOf(method *types.Func) string {
	switch name := fullName(method); {
	case method.Pkg() == nil || !r.Standard(method.Pkg().Path()) || types.IsInterface(method.Signature().Recv().Type()):
	case exclusive.MatchString(name):
		return "Exclusive"
	case synchronised.MatchString(name):
		return "Synchronised"
	case r.lends(method):
		return "LendReceiver"
	}
	return ""
}

func isByteOrder(t types.Type) bool {
	path, _ := nameOf(t)
	return path == "encoding/binary"
}

// hookedReceiver returns the template that replaces the receiver of a method, or "".
func hookedReceiver(method *types.Func) string {
	name := fullName(method)
	if template, ok := receivers[name]; ok {
		return template
	}
	return receivers[strings.TrimSuffix(name, "."+method.Name())]
}

// isDynamic reports whether a method belongs to an interface, and may turn out to need a hook.
func isDynamic(method *types.Func) bool {
	signature := method.Signature()
	return signature.Recv() != nil && types.IsInterface(signature.Recv().Type()) && fullName(method) != "context.Context.Done" &&
		(slices.Contains(dynamicMethods[method.Name()], signature.Params().Len()) || mayBeFaked.MatchString(fullName(method)))
}

// receiver renders the operand of a method value, reading no more of it than the method does.
func (r *rewriter) receiver(x ast.Expr, selection *types.Selection) string {
	method, t := selection.Obj().(*types.Func), r.typeOf(x)
	direct := len(selection.Index()) == 1
	if text, ok := r.promotedCopy(x, selection); ok {
		return text
	}
	switch text, embedded := r.embeddedPointers(x, selection); {
	case embedded:
		return text
	case !r.checking() || !known(t):
	case direct && is[*types.Pointer](t) && !wantsPointer(selection) && !isTypeParameter(t):
		// A value receiver is a copy of all that the pointer leads to.
		return r.passing(x, r.labelledHook(readHook(pointee(t)), "read", x))
	case direct && types.IsInterface(t) && r.copiesReceiver(method.Name()):
		return r.copied(x, method)
	}
	if is[*types.Pointer](t) || !wantsPointer(selection) && direct {
		return r.value(x)
	}
	return r.place(x)
}

// copied renders a value whose method, which is found as the program runs, may copy what it points to.
func (r *rewriter) copied(x ast.Expr, method *types.Func) string {
	return r.passing(x, func(value string) string {
		return r.hook("Copied", r.label("read", x), strconv.Quote(method.Name()), value)
	})
}

func (r *rewriter) isInterfaceMethodExpression(function ast.Expr) bool {
	selector, _ := ast.Unparen(function).(*ast.SelectorExpr)
	selection := r.Info.Selections[selector]
	return selection != nil && selection.Kind() == types.MethodExpr && types.IsInterface(selection.Recv())
}

// receiverProper renders what a method gets as its receiver, with all that the source leaves implicit.
func (r *rewriter) receiverProper(x ast.Expr, selection *types.Selection) string {
	path, pointer, _ := r.embedding(selection)
	if wantsPointer(selection) {
		return r.pointerTo(x, path, pointer)
	}
	if text, ok := r.promotedCopy(x, selection); ok {
		return "*" + text
	}
	indirection := map[bool]string{true: "*"}[pointer]
	if path == "" {
		return indirection + r.receiver(x, selection)
	}
	return indirection + r.container(x) + path
}

// promotedCopy renders a pointer to the embedded field that a promoted method copies, and checks that read.
func (r *rewriter) promotedCopy(x ast.Expr, selection *types.Selection) (text string, ok bool) {
	fields := embeddedFields(selection)
	if _, _, named := r.embedding(selection); len(fields) == 0 || !named || wantsPointer(selection) || !r.checking() || r.late(x) || r.hoisted[x] != "" {
		return "", false
	}
	last := fields[len(fields)-1].Type()
	if !known(last) || types.IsInterface(last) {
		return "", false
	}
	rest := ""
	for i := len(fields) - 1; i >= 0 && !isReference(fields[i].Type()); i-- {
		rest = "." + fields[i].Name() + rest
	}
	text, indirect := r.embeddedPointers(x, selection)
	switch {
	case indirect && rest == "" && !is[*types.Pointer](last):
		return "", false
	case indirect && rest == "":
	case indirect:
		text = "&" + text + rest
	case is[*types.Pointer](r.typeOf(x)) || r.reachable(x):
		text = "&" + r.container(x) + rest
	default:
		return "", false
	}
	return r.hook(readHook(pointee(last)), r.label("read", x), text), true
}

// copiesFirstArgument reports whether a function is a method expression like (*T).M, where M takes a T.
func (r *rewriter) copiesFirstArgument(function ast.Expr) bool {
	selector, _ := ast.Unparen(function).(*ast.SelectorExpr)
	selection := r.Info.Selections[selector]
	return selection != nil && selection.Kind() == types.MethodExpr && len(selection.Index()) == 1 &&
		is[*types.Pointer](selection.Recv()) && !wantsPointer(selection)
}

// copiesReceiver reports whether a method of that name has a value receiver in this package or one that it imports.
func (u *unit) copiesReceiver(name string) bool {
	if u.copying == nil {
		u.copying = map[string]bool{}
		for _, pkg := range append(slices.Clone(u.Types.Imports()), u.Types) {
			for _, name := range pkg.Scope().Names() {
				if named, ok := pkg.Scope().Lookup(name).Type().(*types.Named); ok && !u.Standard(pkg.Path()) {
					for method := range named.Methods() {
						u.copying[method.Name()] = u.copying[method.Name()] || takesValue(method)
					}
				}
			}
		}
	}
	return u.copying[name]
}

func takesValue(method *types.Func) bool {
	return !is[*types.Pointer](method.Signature().Recv().Type())
}

// embedding spells out the embedded fields that lead to a method's receiver,
// and reports whether that is a pointer. It fails if this package cannot name them.
func (r *rewriter) embedding(selection *types.Selection) (path string, pointer, ok bool) {
	t := selection.Recv()
	for _, field := range embeddedFields(selection) {
		if !field.Exported() && field.Pkg() != r.Types {
			return "", false, false
		}
		path, t = path+"."+field.Name(), field.Type()
	}
	return path, is[*types.Pointer](t), true
}

// pointerTo renders a pointer to the receiver that lies at the end of a path from x.
func (r *rewriter) pointerTo(x ast.Expr, path string, pointer bool) string {
	switch {
	case pointer && path == "":
		return r.value(x)
	case pointer:
		return r.container(x) + path
	}
	return "&" + r.container(x) + path
}

// dynamic renders a method value whose hook, if any, is found as the program runs.
func (r *rewriter) dynamic(e *ast.SelectorExpr, selection *types.Selection) string {
	receiver := r.receiver(e.X, selection)
	if _, ok := r.typeOf(e.X).Underlying().(*types.Struct); ok && r.Info.Types[e.X].Addressable() && !r.goesThroughPointer(e.X, selection) {
		receiver = "&" + receiver
	}
	method := r.replacing(e, e.X, r.hook("Receiver", receiver))
	return r.hook("Bound", r.label(verbOf(e.Sel.Name), e.Sel), strconv.Quote(e.Sel.Name), method)
}

// unsynchronised renders a call of a method that reads or writes its receiver with no lock.
func (r *rewriter) unsynchronised(e *ast.SelectorExpr, selection *types.Selection, hook, verb string) string {
	path, pointer, ok := r.embedding(selection)
	if !ok {
		return r.replacing(e, e.X, r.receiver(e.X, selection))
	}
	text, _ := r.guarded(e.X, func(x ast.Expr) string { return r.pointerTo(x, path, pointer) }, r.labelledHook(hook, verb, e.Sel))
	return r.replacing(e, e.X, "("+text+")")
}

func (r *rewriter) methodExpression(e *ast.SelectorExpr, selection *types.Selection) string {
	f := selection.Obj().(*types.Func)
	if hookedReceiver(f) != "" || isDynamic(f) {
		return r.hook("Unbound", r.label(verbOf(f.Name()), e.Sel), strconv.Quote(f.Name()), r.source(e))
	}
	if f.Pkg() != nil && r.Standard(f.Pkg().Path()) {
		return r.divert(diversionOf(fullName(f)), fullName(f), e, r.source(e))
	}
	return r.source(e)
}

// goesThroughPointer reports whether receiver spells the selection out up to an embedded pointer.
func (r *rewriter) goesThroughPointer(x ast.Expr, selection *types.Selection) bool {
	_, through := r.embeddedPointers(x, selection)
	return through
}
