package rewrite

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"go/version"
	"slices"
)

// unit is a package, and what has been worked out about it.
type unit struct {
	Package
	variables map[*types.Var]*usage
	// captures lists the outer local variables that each function literal uses.
	captures map[*ast.FuncLit][]*types.Var
	links    map[string]*link
	// pins says that the package links to runtime.procPin.
	pins bool
	// collects says that it uses a weak pointer, a finalizer or a cleanup.
	collects bool
	bodiless map[*types.Package]map[string]bool
	labels   map[site]string
	labelled map[string]int
	// copying says which names of methods have a value receiver somewhere. It is filled when first needed.
	copying map[string]bool
}

// usage is how a package uses a variable after declaring it.
type usage struct {
	assigned, addressed, captured bool
	// escapes says that a function which is not merely deferred captures it.
	escapes bool
	// leaked says that something which it points to may be written.
	leaked bool
	// bare says that it is declared with var and no value.
	bare     bool
	mentions int
}

func analyse(p Package) *unit {
	u := &unit{
		Package: p, variables: map[*types.Var]*usage{}, captures: map[*ast.FuncLit][]*types.Var{}, links: map[string]*link{},
		bodiless: map[*types.Package]map[string]bool{}, labels: map[site]string{}, labelled: map[string]int{},
	}
	for _, file := range p.Files {
		u.findLinks(file)
		ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
			switch n := n.(type) {
			case *ast.ValueSpec:
				u.noteDeclaration(n)
			case *ast.RangeStmt:
				u.noteRange(file, n)
			case *ast.Ident:
				if v, ok := p.Info.Uses[n].(*types.Var); ok && !v.IsField() {
					u.noteUse(v, n, stack)
				} else if f, ok := p.Info.Uses[n].(*types.Func); ok && collecting[fullName(f)] {
					u.collects = true
				}
			}
			return true
		})
	}
	return u
}

func (u *unit) usageOf(v *types.Var) *usage {
	if u.variables[v] == nil {
		u.variables[v] = new(usage)
	}
	return u.variables[v]
}

func (u *unit) noteDeclaration(spec *ast.ValueSpec) {
	for _, name := range spec.Names {
		if v, ok := u.Info.Defs[name].(*types.Var); ok {
			u.usageOf(v).bare = len(spec.Values) == 0
		}
	}
}

// noteRange notes that before Go 1.22 a range statement assigns its variables again and again.
func (u *unit) noteRange(file *ast.File, s *ast.RangeStmt) {
	for _, e := range []ast.Expr{s.Key, s.Value} {
		if id, ok := e.(*ast.Ident); ok && u.sharesVariables(file, s) {
			if v, ok := u.Info.Defs[id].(*types.Var); ok {
				u.usageOf(v).assigned = true
			}
		}
	}
}

func (u *unit) sharesVariables(file *ast.File, s *ast.RangeStmt) bool {
	v := cmp.Or(u.Info.FileVersions[file], u.GoVersion)
	return s.Tok == token.DEFINE && v != "" && version.Compare(v, "go1.22") < 0
}

func (u *unit) noteUse(v *types.Var, id *ast.Ident, stack []ast.Node) {
	use, inLiteral := u.usageOf(v), false
	use.mentions++
	for i, n := range stack {
		literal, ok := n.(*ast.FuncLit)
		inLiteral = inLiteral || ok
		if ok && !isPackageLevel(v) && (v.Pos() < literal.Pos() || v.Pos() >= literal.End()) {
			_, deferred := stack[i-2].(*ast.DeferStmt)
			use.escapes = use.escapes || !deferred
			if use.captured = true; !slices.Contains(u.captures[literal], v) {
				u.captures[literal] = append(u.captures[literal], v)
			}
		}
	}
	part, direct, parent := u.climb(id, stack)
	top, _ := stack[1].(*ast.FuncDecl)
	switch assigned := assigns(parent, part); {
	case assigned && isPackageLevel(v) && top != nil && isInit(top) && !inLiteral && u.inert(u.typeOf(part)):
		// This is over before any schedule begins.
	case assigned:
		use.assigned, use.leaked = use.assigned || direct, true
	case u.addresses(parent, part):
		use.addressed = use.addressed || direct && !u.opaque(u.typeOf(part))
		use.leaked = use.leaked || !u.opaque(u.typeOf(part))
	case !u.inert(u.typeOf(part)) && !u.surveys(parent, part):
		use.leaked = true
	}
}

// climb follows a variable up through selections of fields and elements. It
// returns the part so chosen, whether that lies within the variable, and its parent.
func (u *unit) climb(part ast.Expr, stack []ast.Node) (_ ast.Expr, direct bool, parent ast.Node) {
	direct = true
	for _, parent = range slices.Backward(stack) {
		switch p := parent.(type) {
		case *ast.ParenExpr:
		case *ast.StarExpr:
			direct = false
		case *ast.IndexExpr:
			if p.X != part {
				return part, direct, parent
			}
			direct = direct && is[*types.Array](u.typeOf(part))
		case *ast.SelectorExpr:
			selection := u.Info.Selections[p]
			if selection != nil && selection.Kind() != types.FieldVal {
				return part, direct, parent
			}
			direct = direct && (selection == nil || !selection.Indirect())
		default:
			return part, direct, parent
		}
		part = parent.(ast.Expr)
	}
	return part, direct, parent
}

func assigns(parent ast.Node, e ast.Expr) bool {
	switch p := parent.(type) {
	case *ast.AssignStmt:
		return slices.Contains(p.Lhs, e)
	case *ast.IncDecStmt:
		return true
	case *ast.RangeStmt:
		return p.Key == e || p.Value == e
	}
	return false
}

func (u *unit) addresses(parent ast.Node, e ast.Expr) bool {
	switch p := parent.(type) {
	case *ast.UnaryExpr:
		return p.Op == token.AND
	case *ast.SliceExpr:
		return p.X == e && is[*types.Array](u.typeOf(e))
	case *ast.SelectorExpr:
		return !is[*types.Pointer](u.typeOf(e)) && wantsPointer(u.Info.Selections[p])
	}
	return false
}

func wantsPointer(method *types.Selection) bool {
	receiver := method.Obj().(*types.Func).Signature().Recv()
	return receiver != nil && is[*types.Pointer](receiver.Type())
}

// surveys reports whether parent only counts the elements of e, or reads inert ones.
func (u *unit) surveys(parent ast.Node, e ast.Expr) bool {
	switch p := parent.(type) {
	case *ast.CallExpr:
		return u.builtinOf(p) == "len" || u.builtinOf(p) == "cap"
	case *ast.RangeStmt:
		return p.X == e && !is[*types.Signature](u.typeOf(e)) &&
			(isBlank(p.Key) || u.inert(u.typeOf(p.Key))) && (isBlank(p.Value) || u.inert(u.typeOf(p.Value)))
	}
	return false
}

// mutable reports whether a variable's own memory may be written while another thread uses it.
func (u *unit) mutable(v *types.Var) bool {
	use := u.usageOf(v)
	switch {
	case !isPackageLevel(v):
		return use.addressed || use.captured && use.assigned || use.escapes && v.Kind() == types.ResultVar
	case u.Standard(v.Pkg().Path()):
		return false
	}
	// Anyone may assign an exported variable, but nobody assigns an error such as ErrEmpty.
	return use.addressed || use.assigned || v.Exported() && !isError(v.Type())
}
