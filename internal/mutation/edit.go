package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strconv"
	"strings"
)

// edit is a change to one place in the body of a function.
type edit struct {
	// Within confines the search to one function, written Name or Type.Name.
	Within string `yaml:"within"`
	// Old is replaced by New. It must occur exactly once.
	Old string `yaml:"old"`
	New string `yaml:"new"`
	// Store, in place of Old and New, is the label of a CompareAndSwap that becomes
	// a store and always reports success.
	Store string `yaml:"store"`
}

// change replaces the bytes from start to end.
type change struct {
	start, end int
	text       string
}

// variant is a function as an edit leaves it.
type variant struct {
	// brace is the offset of the brace that opens the original's body.
	brace int
	// pkg names the function's package.
	pkg string
	// results is empty if the function returns nothing.
	results, body string
}

func (e edit) apply(source string) (variant, error) {
	if (e.Store == "") == (e.Old == e.New) || e.Old == "" && e.New != "" {
		return variant{}, errors.New("give either store, or old and a different new")
	}
	file, err := parser.ParseFile(token.NewFileSet(), "", source, parser.SkipObjectResolution)
	if err != nil {
		return variant{}, err
	}
	var variants []variant
	for _, declaration := range file.Decls {
		if function, ok := declaration.(*ast.FuncDecl); ok && function.Body != nil && e.covers(function) {
			for _, c := range e.changesIn(function.Body, source) {
				variants = append(variants, c.applyTo(file, function, source))
			}
		}
	}
	if len(variants) != 1 {
		return variant{}, fmt.Errorf("%s is found %d times in the bodies of functions, not once", e.target(), len(variants))
	}
	return variants[0], nil
}

func (c change) applyTo(file *ast.File, function *ast.FuncDecl, source string) variant {
	brace := offset(function.Body.Lbrace)
	return variant{
		brace:   brace,
		pkg:     file.Name.Name,
		results: strings.TrimSpace(source[offset(function.Type.Params.End()):brace]),
		body:    source[brace:c.start] + c.text + source[c.end:offset(function.End())],
	}
}

func (e edit) target() string {
	target := strconv.Quote(e.Old)
	if e.Store != "" {
		target = "a CompareAndSwap labelled " + e.Store
	}
	if e.Within != "" {
		target += " within " + e.Within
	}
	return target
}

func (e edit) covers(function *ast.FuncDecl) bool {
	if named := e.Within == "" || function.Name.Name == e.Within; named || function.Recv == nil {
		return named
	}
	receiver, _, _ := strings.Cut(strings.TrimPrefix(types.ExprString(function.Recv.List[0].Type), "*"), "[")
	return receiver+"."+function.Name.Name == e.Within
}

func (e edit) changesIn(body *ast.BlockStmt, source string) (changes []change) {
	if e.Store != "" {
		for node := range ast.Preorder(body) {
			if text, ok := asStore(node, e.Store, source); ok {
				changes = append(changes, change{offset(node.Pos()), offset(node.End()), text})
			}
		}
		return changes
	}
	for start, end := offset(body.Pos()), offset(body.End()); ; start += len(e.Old) {
		skip := strings.Index(source[start:end], e.Old)
		if skip < 0 {
			return changes
		}
		start += skip
		changes = append(changes, change{start, start + len(e.Old), e.New})
	}
}

// asStore rewrites a CompareAndSwap with that label. After the label, the first
// half of its arguments are the expected values, and the second half the new ones.
func asStore(node ast.Node, label, source string) (string, bool) {
	text := func(n ast.Node) string { return source[offset(n.Pos()):offset(n.End())] }
	call, ok := node.(*ast.CallExpr)
	if !ok || len(call.Args) < 3 || text(call.Args[0]) != strconv.Quote(label) {
		return "", false
	}
	method, ok := call.Fun.(*ast.SelectorExpr)
	if !ok || !strings.HasSuffix(method.Sel.Name, "CompareAndSwap") {
		return "", false
	}
	half := 1 + len(call.Args)/2
	// The expected values are still evaluated, lest a variable go unused.
	expected := source[offset(call.Args[1].Pos()):offset(call.Args[half-1].End())]
	values := source[offset(call.Args[half].Pos()):offset(call.Rparen)]
	return fmt.Sprintf("func(...any) bool { %s.Store(%q, %s); return true }(%s)", text(method.X), label, values, expected), true
}

// offset holds for a file that is alone in its FileSet.
func offset(position token.Pos) int { return int(position) - 1 }
