// Package marker turns the markers of pingcap/failpoint into the code that they stand for, as
// failpoint-ctl does. Unlike that, it writes no file and keeps every statement on its line.
package marker

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strconv"
	"strings"
)

const library = `"github.com/pingcap/failpoint"`

// Marker is a marker that a fault can make fire.
type Marker struct {
	// Name is the marker's own, without its package.
	Name string
	File string
	Line int
}

// edit replaces the text between two positions.
type edit struct {
	from, to token.Pos
	text     string
}

type rewriter struct {
	fset *token.FileSet
	file *ast.File
	src  string
	// name is what the file calls the library, and prefix what starts the full names of its markers.
	name, prefix string
	edits        []edit
	markers      []Marker
}

// Rewrite returns the new text of a file in the package with an import path, or nil if it has no marker.
func Rewrite(path, importPath string) ([]byte, []Marker, error) {
	src, err := os.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	r := &rewriter{fset: token.NewFileSet(), src: string(src), prefix: importPath + "/"}
	if r.file, err = parser.ParseFile(r.fset, path, src, parser.SkipObjectResolution); err != nil {
		return nil, nil, err
	}
	at := slices.IndexFunc(r.file.Imports, func(spec *ast.ImportSpec) bool { return spec.Path.Value == library })
	if at < 0 {
		return nil, nil, nil
	}
	r.name = cmp.Or(r.file.Imports[at].Name, ast.NewIdent("failpoint")).Name
	for n := range ast.Preorder(r.file) {
		if statement, ok := n.(*ast.ExprStmt); ok && err == nil {
			err = r.statement(statement)
		}
	}
	if err != nil || r.edits == nil {
		return nil, nil, err
	}
	return r.apply(), r.markers, nil
}

func (r *rewriter) apply() []byte {
	end := r.file.Name.End()
	r.edits = append(r.edits, edit{end, end, `; import _chaos "runtime"`})
	slices.SortFunc(r.edits, func(a, b edit) int { return cmp.Compare(a.from, b.from) })
	var text strings.Builder
	done := r.file.FileStart
	for _, e := range r.edits {
		text.WriteString(r.between(done, e.from) + e.text)
		if done = e.to; strings.Contains(r.between(e.from, e.to), "\n") {
			position := r.fset.Position(e.to)
			fmt.Fprintf(&text, "/*line %s:%d:%d*/", position.Filename, position.Line, position.Column)
		}
	}
	fmt.Fprintf(&text, "%s\nvar _, _ = _chaos.GC, %s.Inject\n", r.between(done, r.file.FileEnd), r.name)
	return []byte(text.String())
}

func (r *rewriter) between(from, to token.Pos) string {
	return r.src[from-r.file.FileStart : to-r.file.FileStart]
}

func (r *rewriter) source(n ast.Node) string { return r.between(n.Pos(), n.End()) }

// keywords gives the statement that each marker of control flow stands for.
var keywords = map[string]string{"Break": "break ", "Continue": "continue ", "Goto": "goto ", "Fallthrough": "fallthrough", "Label": ""}

func (r *rewriter) statement(s *ast.ExprStmt) error {
	call, ok := s.X.(*ast.CallExpr)
	if !ok {
		return nil
	}
	form, ours := strings.CutPrefix(types.ExprString(call.Fun), r.name+".")
	switch keyword, isJump := keywords[form]; {
	case !ours:
	case isJump:
		return r.jump(call, keyword)
	case form == "Return" && len(call.Args) == 0:
		r.edits = append(r.edits, edit{call.Pos(), call.End(), "return"})
	case form == "Return":
		r.edits = append(r.edits, edit{call.Pos(), call.Args[0].Pos(), "return "}, edit{call.Args[len(call.Args)-1].End(), call.End(), ""})
	case form == "InjectCall" && len(call.Args) > 0:
		r.edits = append(r.edits, edit{call.Pos(), call.Args[0].End(), r.name + ".Call(" + r.fullName(call.Args[0])})
	case form == "Inject" && len(call.Args) == 2:
		return r.inject(call, call.Args[0], "Eval(")
	case form == "InjectContext" && len(call.Args) == 3:
		return r.inject(call, call.Args[1], "EvalContext("+r.source(call.Args[0])+", ")
	}
	return nil
}

func (r *rewriter) fullName(name ast.Expr) string {
	return fmt.Sprintf("%q + (%s)", r.prefix, r.source(name))
}

func (r *rewriter) jump(call *ast.CallExpr, keyword string) (err error) {
	var label string
	if len(call.Args) > 0 {
		if label, err = strconv.Unquote(r.source(call.Args[0])); err != nil || !token.IsIdentifier(label) {
			return fmt.Errorf("%s: a marker's label must be a name in quotes", r.fset.Position(call.Pos()))
		}
	}
	if keyword == "" {
		label += ":"
	}
	r.edits = append(r.edits, edit{call.Pos(), call.End(), keyword + label})
	return nil
}

func (r *rewriter) inject(call *ast.CallExpr, name ast.Expr, evaluation string) error {
	evaluation = r.name + "." + evaluation + r.fullName(name) + ")"
	last := call.Args[len(call.Args)-1]
	body, ok := last.(*ast.FuncLit)
	if r.source(last) == "nil" {
		r.edits = append(r.edits, edit{call.Pos(), call.End(), evaluation})
		return nil
	} else if !ok || body.Type.Params.NumFields() > 1 {
		return fmt.Errorf("%s: a marker's body must be nil, or a function literal with at most one parameter", r.fset.Position(call.Pos()))
	}
	parameter, use := "_", ""
	if fields := body.Type.Params.List; len(fields) == 1 && len(fields[0].Names) == 1 && fields[0].Names[0].Name != "_" {
		parameter = fields[0].Names[0].Name
		use = "_ = " + parameter + ";"
	}
	head := fmt.Sprintf("if %s, _chaosErr := func() (%s.Value, error) { if _chaos.ChaosMarker() { return %s, nil }; return %s }(); _chaosErr == nil { %s",
		parameter, r.name, acceptedValue(body.Body, parameter), evaluation, use)
	r.edits = append(r.edits, edit{call.Pos(), body.Body.Lbrace + 1, head}, edit{body.Body.End(), call.End(), ""})
	position := r.fset.Position(call.Pos())
	r.markers = append(r.markers, Marker{strings.Trim(r.source(name), "\"`"), position.Filename, position.Line})
	return nil
}

// values gives a value of each type that a term can return.
var values = map[string]string{"bool": "true", "int": "1", "string": `"chaos"`}

// acceptedValue returns a value of the type that a body asserts its parameter to have.
func acceptedValue(body *ast.BlockStmt, parameter string) string {
	for n := range ast.Preorder(body) {
		if assertion, ok := n.(*ast.TypeAssertExpr); ok && assertion.Type != nil && types.ExprString(assertion.X) == parameter {
			return cmp.Or(values[types.ExprString(assertion.Type)], "true")
		}
	}
	return "true"
}
