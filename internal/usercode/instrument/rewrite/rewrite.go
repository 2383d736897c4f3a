// Package rewrite turns a type-checked package into one whose every use of
// shared memory, locks, channels, time and randomness calls package hooks.
//
// It edits text and adds no line breaks, so every statement keeps its line.
package rewrite

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
)

// HooksPath is the import path under which rewritten code expects a copy of
// internal/guest/shim/hooks. No package has that path outside an instrumented build.
const HooksPath = "github.com/chaos/chaos/faults/hooks"

// Package is a package to rewrite.
type Package struct {
	Fset *token.FileSet
	// Files holds the files as their authors wrote them, parsed with comments.
	// Those that import "C" are checked with types.Config.FakeImportC.
	Files []*ast.File
	// Sources holds the text of each of Files.
	Sources [][]byte
	Types   *types.Package
	// Info comes from NewInfo.
	Info *types.Info
	// GoVersion is the module's language version, such as "go1.13".
	GoVersion string
	// Standard reports whether an import path is in the standard library.
	Standard func(path string) bool
	// Syntax returns the files of an imported package that is not standard, or
	// nil. They show which of its functions are written in assembly.
	Syntax func(*types.Package) []*ast.File
}

// NewInfo returns the tables that Rewrite needs the type checker to fill.
func NewInfo() *types.Info {
	return &types.Info{
		Types:        map[ast.Expr]types.TypeAndValue{},
		Instances:    map[*ast.Ident]types.Instance{},
		Defs:         map[*ast.Ident]types.Object{},
		Uses:         map[*ast.Ident]types.Object{},
		Implicits:    map[ast.Node]types.Object{},
		Selections:   map[*ast.SelectorExpr]*types.Selection{},
		Scopes:       map[ast.Node]*types.Scope{},
		FileVersions: map[*ast.File]string{},
	}
}

// Rewrite returns the new text of every file, by its name in Fset. The package
// needs no other file.
func Rewrite(p Package) (rewritten map[string][]byte, err error) {
	u := analyse(p)
	rewritten = map[string][]byte{}
	for i, file := range p.Files {
		r := newRewriter(u, file, p.Sources[i])
		if rewritten[r.name], err = r.rewrite(); err != nil {
			return nil, err
		}
	}
	return rewritten, nil
}

// rewrite turns a failure on syntax that nobody foresaw into an error that says where.
func (r *rewriter) rewrite() (text []byte, err error) {
	defer func() {
		if recovered := recover(); recovered != nil {
			err = fmt.Errorf("%s: cannot rewrite this code: %v", r.Fset.Position(r.within.Pos()), recovered)
		}
	}()
	return []byte(r.wholeFile()), nil
}
