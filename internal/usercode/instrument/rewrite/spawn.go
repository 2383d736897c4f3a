package rewrite

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

// goStatement evaluates the function and its arguments, and then starts a closure that makes the call.
func (r *rewriter) goStatement(s *ast.GoStmt) string {
	defer set(&r.postponed, s.Call)()
	h := hoister{rewriter: r}
	operands := append([]ast.Expr{s.Call.Fun}, s.Call.Args...)
	setup := r.together(operands, func() string {
		for _, e := range operands {
			h.hoist(e)
		}
		return h.declaration()
	})
	return fmt.Sprintf("{ %s%s%sBody := func() { %s }; %sif !%s { go %[3]sBody() } }", setup, r.lineOf(s.Pos()), r.prefix,
		r.node(s.Call), r.lineOf(s.Pos()), r.hook("Go", r.label("go", s), r.prefix+"Body"))
}

// hoister evaluates operands into variables ahead of their use.
type hoister struct {
	*rewriter
	// before holds finished declarations, and names and values the one being made.
	before        string
	names, values []string
	count         int
}

func (h *hoister) declaration() string {
	if len(h.names) == 0 {
		return h.before
	}
	return h.before + strings.Join(h.names, ", ") + " := " + strings.Join(h.values, ", ") + "; "
}

// hoist leaves in place what has no type or value of its own: a variable would give it the wrong one.
func (h *hoister) hoist(e ast.Expr) {
	tv := h.Info.Types[e]
	if _, inC := h.nameInC(e); inC || tv.Value != nil || tv.IsNil() || tv.IsBuiltin() || h.declared(e) {
		return
	}
	if h.typedByContext(e) {
		h.hoistParts(e)
		return
	}
	if call, ok := e.(*ast.CallExpr); ok && h.isConversion(call) && isUnsafePointer(h.typeOf(call.Args[0])) {
		// A uintptr would not keep its target alive.
		h.hoist(call.Args[0])
		return
	}
	count := 1
	if tuple, ok := tv.Type.(*types.Tuple); ok {
		count = tuple.Len()
		// The results of a call must have a declaration to themselves.
		if len(h.names) > 0 {
			h.before, h.names, h.values = h.declaration(), nil, nil
		}
	}
	h.values = append(h.values, h.operand(e))
	first := len(h.names)
	for range count {
		h.count++
		h.names = append(h.names, h.local("Arg", h.count))
	}
	h.hoisted[e] = strings.Join(h.names[first:], ", ")
	if isBasic(tv.Type, types.IsBoolean) && isUntypedBool(e) {
		h.hoisted[e] = "(" + h.hoisted[e] + " == (0 == 0))"
	}
}

// declared reports whether e names a declared function, perhaps with type arguments.
func (h *hoister) declared(e ast.Expr) bool {
	switch index := ast.Unparen(e).(type) {
	case *ast.IndexExpr:
		e = index.X
	case *ast.IndexListExpr:
		e = index.X
	}
	_, ok := h.objectOf(e).(*types.Func)
	return ok
}

// typedByContext reports whether e is a number like 1<<n, whose type depends on where it is used.
func (h *hoister) typedByContext(e ast.Expr) bool {
	if h.Info.Types[e].Value != nil {
		return true
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return h.typedByContext(e.X)
	case *ast.UnaryExpr:
		return e.Op != token.ARROW && e.Op != token.AND && h.typedByContext(e.X)
	case *ast.BinaryExpr:
		shift := e.Op == token.SHL || e.Op == token.SHR
		return !isUntypedBool(e) && h.typedByContext(e.X) && (shift || h.typedByContext(e.Y))
	}
	return false
}

func (h *hoister) hoistParts(e ast.Expr) {
	switch e := e.(type) {
	case *ast.ParenExpr:
		h.hoist(e.X)
	case *ast.UnaryExpr:
		h.hoist(e.X)
	case *ast.BinaryExpr:
		h.hoist(e.X)
		h.hoist(e.Y)
	}
}

// isUntypedBool reports whether e is made of comparisons, and so fits any boolean type.
func isUntypedBool(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		return e.Op == token.NOT && isUntypedBool(e.X)
	case *ast.BinaryExpr:
		if e.Op == token.LAND || e.Op == token.LOR {
			return isUntypedBool(e.X) && isUntypedBool(e.Y)
		}
		return e.Op.Precedence() == token.EQL.Precedence()
	}
	return false
}
