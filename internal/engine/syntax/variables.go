package syntax

import (
	"go/ast"
	"go/token"
	"slices"
	"strings"
)

// Variable is an expression that stands for memory.
type Variable struct {
	// Text is such as "s.items", and Name its last part.
	Text, Name string
}

// Written returns the variables that a line assigns to, or whose elements it does.
func (f *File) Written(line int) []Variable {
	return f.variables(line, func(n ast.Node) []ast.Expr {
		switch n := n.(type) {
		case *ast.AssignStmt:
			if n.Tok != token.DEFINE {
				return n.Lhs
			}
		case *ast.IncDecStmt:
			return []ast.Expr{n.X}
		case *ast.RangeStmt:
			return []ast.Expr{n.Key, n.Value}
		case *ast.CallExpr:
			if slices.Contains([]string{"delete", "clear", "copy"}, f.textOf(n.Fun)) {
				return n.Args[:min(len(n.Args), 1)]
			}
		}
		return nil
	})
}

// Receivers returns the variables whose methods a line calls. A package's name passes for one.
func (f *File) Receivers(line int) []Variable {
	return f.variables(line, func(n ast.Node) []ast.Expr {
		if call, ok := n.(*ast.CallExpr); ok {
			if method, ok := call.Fun.(*ast.SelectorExpr); ok {
				return []ast.Expr{method.X}
			}
		}
		return nil
	})
}

// Mention returns the first expression on a line that ends in a name, or "".
func (f *File) Mention(line int, name string) string {
	return f.find(line, func(n ast.Node) ast.Expr {
		e, ok := n.(ast.Expr)
		return only(e, ok && lastName(e) == name)
	})
}

// Callee returns the outermost function that a line calls, or "" if it also calls one of another package or object.
func (f *File) Callee(line int) string {
	called := f.Callees(line)
	for _, inner := range called {
		if strings.TrimSuffix(inner.Text, inner.Name) != strings.TrimSuffix(called[0].Text, called[0].Name) || inner != called[0] && inner.Text == inner.Name {
			return ""
		}
	}
	return append(called, Variable{})[0].Text
}

// Callees lists the functions that a line calls, but for those that are built in.
func (f *File) Callees(line int) []Variable {
	return f.variables(line, func(n ast.Node) []ast.Expr {
		if call, ok := n.(*ast.CallExpr); ok {
			return []ast.Expr{only(call.Fun, !f.builtIn(call))}
		}
		return nil
	})
}

// variables lists, once each, the named expressions that pick takes from the nodes which start on a line.
func (f *File) variables(line int, pick func(ast.Node) []ast.Expr) (found []Variable) {
	f.find(line, func(n ast.Node) ast.Expr {
		for _, e := range pick(n) {
			e = container(e)
			if name := lastName(e); name != "" && name != "_" {
				if v := (Variable{f.textOf(e), name}); !slices.Contains(found, v) {
					found = append(found, v)
				}
			}
		}
		return nil
	})
	return found
}

// container takes the indexes and stars off an expression.
func container(e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.IndexExpr:
		return container(e.X)
	case *ast.IndexListExpr:
		return container(e.X)
	case *ast.SliceExpr:
		return container(e.X)
	case *ast.StarExpr:
		return container(e.X)
	case *ast.ParenExpr:
		return container(e.X)
	}
	return e
}

func lastName(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.Ident:
		return e.Name
	case *ast.SelectorExpr:
		return e.Sel.Name
	}
	return ""
}
