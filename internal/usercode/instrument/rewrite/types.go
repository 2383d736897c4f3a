package rewrite

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/chaos/chaos/internal/guest/shim"
)

// core returns the underlying type, or the one that all of a type parameter's
// types have. It returns nil if there is none.
func core(t types.Type) types.Type {
	if t == nil {
		return nil
	}
	if !isTypeParameter(t) {
		return t.Underlying()
	}
	terms := termsOf(t.Underlying())
	if len(terms) == 0 || slices.ContainsFunc(terms, func(term types.Type) bool { return !alike(term, terms[0]) }) {
		return nil
	}
	return terms[0]
}

func alike(a, b types.Type) bool {
	if a, ok := a.(*types.Chan); ok {
		b, ok := b.(*types.Chan)
		return ok && types.Identical(a.Elem(), b.Elem())
	}
	return types.Identical(a, b)
}

// termsOf lists the underlying types that a constraint mentions.
func termsOf(t types.Type) (terms []types.Type) {
	switch t := t.Underlying().(type) {
	case *types.Interface:
		for embedded := range t.EmbeddedTypes() {
			terms = append(terms, termsOf(embedded)...)
		}
	case *types.Union:
		for term := range t.Terms() {
			terms = append(terms, termsOf(term.Type())...)
		}
	default:
		terms = append(terms, t)
	}
	return terms
}

// is reports whether the core type of t is a T.
func is[T types.Type](t types.Type) bool {
	_, ok := core(t).(T)
	return ok
}

func isBasic(t types.Type, info types.BasicInfo) bool {
	basic, ok := core(t).(*types.Basic)
	return ok && basic.Info()&info != 0
}

func isUnsafePointer(t types.Type) bool { return core(t) == types.Typ[types.UnsafePointer] }

// pointee returns what t points to, or t if it is no pointer.
func pointee(t types.Type) types.Type {
	if pointer, ok := core(t).(*types.Pointer); ok {
		return pointer.Elem()
	}
	return t
}

// known reports whether t can be a type argument. What comes from C has no type here.
func known(t types.Type) bool {
	switch t := t.(type) {
	case nil, *types.Tuple:
		return false
	case *types.Basic:
		return t.Kind() != types.Invalid && t.Kind() != types.UntypedNil
	}
	return t.Underlying() != types.Typ[types.Invalid]
}

// nameOf returns the import path and the name of a named type, or two empty strings.
func nameOf(t types.Type) (path, name string) {
	named, ok := types.Unalias(t).(*types.Named)
	switch {
	case !ok:
		return "", ""
	case named.Obj().Pkg() == nil:
		return "", named.Obj().Name()
	}
	return named.Obj().Pkg().Path(), named.Obj().Name()
}

func receiverName(method *types.Func) string {
	receiver := method.Signature().Recv().Type()
	if pointer, ok := types.Unalias(receiver).(*types.Pointer); ok {
		receiver = pointer.Elem()
	}
	_, name := nameOf(receiver)
	return name
}

// fullName returns a name such as "time.Now" or "sync/atomic.Int32.Add".
func fullName(object types.Object) string {
	if object == nil || object.Pkg() == nil {
		return ""
	}
	if f, ok := object.(*types.Func); ok && f.Signature().Recv() != nil {
		return f.Pkg().Path() + "." + receiverName(f) + "." + f.Name()
	}
	return object.Pkg().Path() + "." + object.Name()
}

// contains reports whether t matches, or the type of a field or an element within it does.
func contains(t types.Type, matches func(types.Type) bool) bool {
	return matches(t) || slices.ContainsFunc(partsOf(t), func(part types.Type) bool { return contains(part, matches) })
}

func partsOf(t types.Type) (parts []types.Type) {
	switch t := t.Underlying().(type) {
	case *types.Array:
		parts = append(parts, t.Elem())
	case *types.Struct:
		for field := range t.Fields() {
			parts = append(parts, field.Type())
		}
	}
	return parts
}

func isTypeParameter(t types.Type) bool {
	_, ok := types.Unalias(t).(*types.TypeParam)
	return ok
}

// isReference reports whether a value of type t may itself be an address.
func isReference(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Array, *types.Struct:
		return false
	case *types.Basic:
		return isUnsafePointer(t)
	}
	return true
}

// inert reports whether a copy of a value of type t leads to nothing that a schedule could leave changed.
func (u *unit) inert(t types.Type) bool {
	if t == nil {
		return false
	}
	if isError(t) || u.opaque(pointee(t)) || is[*types.Chan](t) {
		return true
	}
	return !isReference(t) && !slices.ContainsFunc(partsOf(t), func(part types.Type) bool { return !u.inert(part) })
}

func isError(t types.Type) bool { return types.Identical(t, types.Universe.Lookup("error").Type()) }

// opaque reports whether t is a type of the standard library whose insides are never restored.
func (u *unit) opaque(t types.Type) bool {
	path, name := nameOf(t)
	return path != "" && u.Standard(path) && !shim.Restorable(path, name) && (is[*types.Struct](t) || path == "reflect")
}

func (u *unit) typeOf(e ast.Expr) types.Type { return u.Info.TypeOf(e) }

// qualified reports whether a selector is a name in an imported package.
func (u *unit) qualified(selector *ast.SelectorExpr) bool {
	id, ok := selector.X.(*ast.Ident)
	if ok {
		_, ok = u.Info.Uses[id].(*types.PkgName)
	}
	return ok
}

// objectOf returns what a plain or a qualified name refers to, or nil.
func (u *unit) objectOf(e ast.Expr) types.Object {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return u.Info.Uses[e]
	case *ast.SelectorExpr:
		if u.qualified(e) {
			return u.Info.Uses[e.Sel]
		}
	}
	return nil
}

// builtinOf returns the name of the built-in function that is called, or "".
func (u *unit) builtinOf(call *ast.CallExpr) string {
	if builtin, ok := u.objectOf(call.Fun).(*types.Builtin); ok {
		return builtin.Name()
	}
	return ""
}

func (u *unit) isConversion(call *ast.CallExpr) bool { return u.Info.Types[call.Fun].IsType() }

func isBlank(e ast.Expr) bool {
	id, ok := ast.Unparen(e).(*ast.Ident)
	return e == nil || ok && id.Name == "_"
}

func isPackageLevel(v *types.Var) bool { return v.Pkg() != nil && v.Parent() == v.Pkg().Scope() }
