package infer

import (
	"errors"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ast/astutil"
)

// expression is a checked --new or --type.
type expression struct {
	types.TypeAndValue
	write expr
}

// evaluate checks an expression as if it stood in the package, with all that the
// package imports. The package's own name may qualify its members.
func (s *search) evaluate(source string) (*expression, error) {
	fset := token.NewFileSet()
	parsed, err := parser.ParseExprFrom(fset, "", source, 0)
	if err != nil {
		return nil, err
	}
	scope := s.pkg.Scope()
	parsed = astutil.Apply(parsed, func(c *astutil.Cursor) bool {
		if selector, ok := c.Node().(*ast.SelectorExpr); ok {
			if x, ok := selector.X.(*ast.Ident); ok && x.Name == s.pkg.Name() {
				c.Replace(selector.Sel)
			}
		}
		return true
	}, nil).(ast.Expr)
	for _, imported := range s.pkg.Imports() {
		scope.Insert(types.NewPkgName(token.NoPos, s.pkg, imported.Name(), imported))
	}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}}
	if err := types.CheckExpr(fset, s.pkg, token.NoPos, parsed, info); err != nil {
		if typed, ok := errors.AsType[types.Error](err); ok {
			err = errors.New(typed.Msg)
		}
		return nil, err
	}
	return &expression{info.Types[parsed], func(w *writer) string { return w.requalify(fset, parsed, info) }}, nil
}

// requalify prints an expression with its names as the harness's file must spell them.
func (w *writer) requalify(fset *token.FileSet, parsed ast.Expr, info *types.Info) string {
	for ident, object := range info.Uses {
		if imported, ok := object.(*types.PkgName); ok {
			ident.Name = w.qualifier(imported.Imported())
		} else if object.Pkg() == w.pkg && object.Parent() == w.pkg.Scope() {
			ident.Name = w.object(object)
		}
	}
	var text strings.Builder
	w.fail(format.Node(&text, fset, parsed))
	return text.String()
}

// given returns the constructor that --new spells out.
func (s *search) given(source string) (*constructor, error) {
	e, err := s.evaluate(source)
	if err != nil {
		return nil, err
	}
	c := &constructor{call: e.write, result: e.Type}
	if results, ok := e.Type.(*types.Tuple); ok && results.Len() == 2 && isError(results.At(1).Type()) {
		c.result, c.fails = results.At(0).Type(), true
	}
	if !e.IsValue() || namedOf(c.result) == nil {
		return nil, errors.New("it must give a value of the type to check, and perhaps an error, as New(4) or new(Queue) would")
	}
	return c, nil
}
