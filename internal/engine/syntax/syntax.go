// Package syntax finds the names that a line of source gives to channels, locks and goroutines.
package syntax

import (
	"go/ast"
	"go/parser"
	"go/token"
	"iter"
	"os"
	"slices"
	"strings"
)

const (
	maxBytes = 16 << 20
	// around is how many lines on each side an excerpt has.
	around       = 3
	maxLineRunes = 200
)

// File is a source file. One that cannot be read or parsed has no names, which only makes a trace plainer.
type File struct {
	text  string
	lines []string
	fset  *token.FileSet
	tree  *ast.File
}

// Read reads a file.
func Read(path string) *File {
	var text []byte
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() <= maxBytes {
		text, _ = os.ReadFile(path)
	}
	return Parse(string(text))
}

// Parse makes a file of a text.
func Parse(text string) *File {
	f := &File{text: text, lines: strings.Split(text, "\n"), fset: token.NewFileSet()}
	if tree, err := parser.ParseFile(f.fset, "", text, parser.SkipObjectResolution); err == nil {
		f.tree = tree
	}
	return f
}

// Line returns a line's text with single spaces.
func (f *File) Line(line int) string {
	if line < 1 || line > len(f.lines) {
		return ""
	}
	return strings.Join(strings.Fields(f.lines[line-1]), " ")
}

// Excerpt yields a line and those around it, by number.
func (f *File) Excerpt(line int) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for n := max(line-around, 1); f.text != "" && n <= min(line+around, len(f.lines)); n++ {
			text := []rune(strings.TrimRight(f.lines[n-1], "\r"))
			if !yield(n, string(text[:min(len(text), maxLineRunes)])) {
				return
			}
		}
	}
}

// Use describes an operation by how it may be written.
type Use struct {
	Send, Receive bool
	// Calls holds the starts of the names of its methods and functions.
	Calls []string
}

// Operand returns the first of Operands, or "".
func (f *File) Operand(line int, use Use) string { return first(f.Operands(line, use)) }

func first(texts []string) string { return append(texts, "")[0] }

// Operands returns the expressions on a line to which an operation is applied.
func (f *File) Operands(line int, use Use) []string {
	return f.findAll(line, func(n ast.Node) ast.Expr {
		switch n := n.(type) {
		case *ast.SendStmt:
			return only(n.Chan, use.Send)
		case *ast.UnaryExpr:
			return only(n.X, n.Op == token.ARROW && use.Receive)
		case *ast.RangeStmt:
			return only(n.X, use.Receive && !use.Send)
		case *ast.CallExpr:
			return f.operandOfCall(n, use.Calls)
		}
		return nil
	})
}

func only(e ast.Expr, wanted bool) ast.Expr {
	if wanted {
		return e
	}
	return nil
}

func (f *File) operandOfCall(call *ast.CallExpr, prefixes []string) ast.Expr {
	var receiver ast.Expr
	name := f.textOf(call.Fun)
	if selector, ok := call.Fun.(*ast.SelectorExpr); ok {
		receiver, name = selector.X, selector.Sel.Name
	}
	if !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) }) {
		return nil
	}
	if len(call.Args) > 0 && (receiver == nil || f.textOf(receiver) == "atomic") {
		return pointee(call.Args[0])
	}
	return receiver
}

// pointee takes the conversions and the & off an argument.
func pointee(e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.UnaryExpr:
		return e.X
	case *ast.CallExpr:
		if _, converts := e.Fun.(*ast.ParenExpr); converts && len(e.Args) == 1 {
			return pointee(e.Args[0])
		}
	}
	return e
}

// MadeAs returns what the channel that is made on a line is assigned to, or "".
func (f *File) MadeAs(line int) string {
	makes := func(e ast.Expr) bool { return strings.HasPrefix(f.textOf(e), "make(chan") }
	return f.find(line, func(n ast.Node) ast.Expr {
		switch n := n.(type) {
		case *ast.AssignStmt:
			return only(n.Lhs[0], len(n.Rhs) == 1 && makes(n.Rhs[0]))
		case *ast.KeyValueExpr:
			return only(n.Key, makes(n.Value))
		}
		return nil
	})
}

// Started returns the function that the go statement on a line names, or "" if that is a literal.
func (f *File) Started(line int) string {
	return f.find(line, func(n ast.Node) ast.Expr {
		if statement, ok := n.(*ast.GoStmt); ok {
			_, literal := statement.Call.Fun.(*ast.FuncLit)
			return only(statement.Call.Fun, !literal)
		}
		return nil
	})
}

// Cases returns the channels of the select statement on a line.
func (f *File) Cases(line int) (channels []string) {
	f.find(line, func(n ast.Node) ast.Expr {
		if statement, ok := n.(*ast.SelectStmt); ok {
			for _, clause := range statement.Body.List {
				if name := f.Operand(f.lineOf(clause.Pos()), Use{Send: true, Receive: true}); name != "" && clause.(*ast.CommClause).Comm != nil {
					channels = append(channels, name)
				}
			}
		}
		return nil
	})
	return channels
}

func (f *File) find(line int, pick func(ast.Node) ast.Expr) string {
	return first(f.findAll(line, pick))
}

// findAll returns, once each, the texts of the expressions that pick takes from the nodes which start on a line.
func (f *File) findAll(line int, pick func(ast.Node) ast.Expr) (texts []string) {
	if f.tree == nil {
		return nil
	}
	ast.Inspect(f.tree, func(n ast.Node) bool {
		if n == nil || f.lineOf(n.End()) < line || f.lineOf(n.Pos()) > line {
			return false
		}
		if f.lineOf(n.Pos()) == line {
			if e := pick(n); e != nil && f.textOf(e) != "" && !slices.Contains(texts, f.textOf(e)) {
				texts = append(texts, f.textOf(e))
			}
		}
		return true
	})
	return texts
}

func (f *File) lineOf(pos token.Pos) int { return f.fset.PositionFor(pos, false).Line }

func (f *File) textOf(e ast.Expr) string {
	from, to := f.fset.PositionFor(e.Pos(), false).Offset, f.fset.PositionFor(e.End(), false).Offset
	return strings.Join(strings.Fields(f.text[from:max(from, to)]), " ")
}
