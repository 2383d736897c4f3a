package syntax

import (
	"go/ast"
	"go/types"
	"slices"
	"strconv"
)

// Function returns the declared function that holds a line, such as "Queue.Push", or "".
func (f *File) Function(line int) string {
	switch function := f.declaration(line); {
	case function == nil:
		return ""
	case function.Recv == nil || len(function.Recv.List) == 0:
		return function.Name.Name
	default:
		return lastName(container(function.Recv.List[0].Type)) + "." + function.Name.Name
	}
}

// Literal returns what the compiler adds to that name for the innermost literal on a line, such as ".func2.1", or "".
func (f *File) Literal(line int) (suffix string) {
	function := f.declaration(line)
	if function == nil {
		return ""
	}
	for body, prefix := function.Body, ".func"; body != nil; prefix = "." {
		outer, count := body, 0
		body = nil
		ast.Inspect(outer, func(n ast.Node) bool {
			literal, ok := n.(*ast.FuncLit)
			if ok && body == nil {
				if count++; f.spans(literal, line) {
					body, suffix = literal.Body, suffix+prefix+strconv.Itoa(count)
				}
			}
			return !ok
		})
	}
	return suffix
}

// Wraps reports whether a line is in a declared function that does nothing but make one call.
func (f *File) Wraps(line int) bool {
	function := f.declaration(line)
	if function == nil || function.Body == nil || len(function.Body.List) != 1 || f.Literal(line) != "" {
		return false
	}
	var only ast.Expr
	switch statement := function.Body.List[0].(type) {
	case *ast.ExprStmt:
		only = statement.X
	case *ast.ReturnStmt:
		if len(statement.Results) == 1 {
			only = statement.Results[0]
		}
	}
	if _, calls := only.(*ast.CallExpr); !calls {
		return false
	}
	count := 0
	for n := range ast.Preorder(only) {
		if call, ok := n.(*ast.CallExpr); ok && !f.converts(call) {
			count++
		}
	}
	return count == 1
}

// converts reports whether a call is plainly a conversion, or that of a built-in function.
func (f *File) converts(call *ast.CallExpr) bool {
	_, parenthesised := call.Fun.(*ast.ParenExpr)
	return parenthesised || f.builtIn(call)
}

func (f *File) builtIn(call *ast.CallExpr) bool {
	return types.Universe.Lookup(f.textOf(call.Fun)) != nil
}

// ByValue reports whether the file declares a method of that name whose receiver is no pointer.
func (f *File) ByValue(method string) bool {
	return f.tree != nil && slices.ContainsFunc(f.tree.Decls, func(declaration ast.Decl) bool {
		function, ok := declaration.(*ast.FuncDecl)
		if !ok || function.Name.Name != method || function.Recv == nil || len(function.Recv.List) == 0 {
			return false
		}
		_, pointer := function.Recv.List[0].Type.(*ast.StarExpr)
		return !pointer
	})
}

// Guard returns the line of the innermost if statement whose body holds a later line, or 0.
func (f *File) Guard(line int) (guard int) {
	function := f.declaration(line)
	if function == nil {
		return 0
	}
	for n := range ast.Preorder(function) {
		switch n := n.(type) {
		case *ast.IfStmt:
			if f.spans(n.Body, line) && f.lineOf(n.Pos()) < line {
				guard = f.lineOf(n.Pos())
			}
		case *ast.FuncLit, *ast.CommClause, *ast.CaseClause:
			if f.spans(n, line) && f.lineOf(n.Pos()) < line {
				guard = 0
			}
		}
	}
	return guard
}

func (f *File) declaration(line int) *ast.FuncDecl {
	if f.tree == nil {
		return nil
	}
	for _, declaration := range f.tree.Decls {
		if function, ok := declaration.(*ast.FuncDecl); ok && f.spans(function, line) {
			return function
		}
	}
	return nil
}

func (f *File) spans(n ast.Node, line int) bool {
	return f.lineOf(n.Pos()) <= line && line <= f.lineOf(n.End())
}
