package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"strconv"
)

const weakValue = "weak.Pointer.Value"

// collecting lists the functions that let a program see the collector at work.
var collecting = words("weak.Make runtime.SetFinalizer runtime.AddCleanup")

// capturing renders a function value so that the simulated collector knows what it keeps alive.
func (r *rewriter) capturing(function string, variables ...string) string {
	if !r.collects || variables == nil {
		return function
	}
	return r.hook("Captures", append([]string{function}, variables...)...)
}

// weakTemplate returns what replaces the receiver of a weak pointer's method.
func (r *rewriter) weakTemplate(method *ast.SelectorExpr) string {
	return "$h.OnWeakPointer($l, " + strconv.FormatBool(!r.onlyLooksAt(method)) + ", $0)"
}

// onlyLooksAt reports whether the result of calling a method, or the variable that it declares, is only
// compared with nil and dereferenced. The hooks then see every use that keeps the object alive.
func (r *rewriter) onlyLooksAt(method *ast.SelectorExpr) bool {
	var call ast.Expr
	var variable *types.Var
	looks, lookedAt := map[types.Object]int{}, map[ast.Expr]bool{}
	for n := range ast.Preorder(r.file) {
		var operand ast.Expr
		switch n := n.(type) {
		case *ast.CallExpr:
			if n.Fun == method {
				call = n
			}
		case *ast.AssignStmt:
			if value, ok := n.Rhs[0].(*ast.CallExpr); ok && value.Fun == method && n.Tok == token.DEFINE {
				variable, _ = r.Info.Defs[n.Lhs[0].(*ast.Ident)].(*types.Var)
			}
		case *ast.StarExpr:
			operand = n.X
		case *ast.SelectorExpr:
			if selection := r.Info.Selections[n]; selection != nil && selection.Kind() == types.FieldVal {
				operand = n.X
			}
		case *ast.BinaryExpr:
			if r.Info.Types[n.Y].IsNil() {
				operand = n.X
			}
		}
		if operand != nil {
			lookedAt[ast.Unparen(operand)] = true
			looks[r.objectOf(operand)]++
		}
	}
	return lookedAt[call] || variable != nil && !r.usageOf(variable).captured && looks[variable] == r.usageOf(variable).mentions
}
