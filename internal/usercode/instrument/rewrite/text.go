package rewrite

import (
	"fmt"
	"go/ast"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// rewriter produces the new text of one file. Each of its methods that takes a
// node returns the text that replaces it.
type rewriter struct {
	*unit
	file *ast.File
	name string
	src  string
	// prefix begins every name that the rewriter adds. Alone, it names package hooks.
	prefix string

	// within is the innermost statement or declaration.
	within   ast.Node
	function *function
	group    *group
	// called is the function that the innermost call calls.
	called ast.Expr
	// postponed is the call that the current go or defer statement makes.
	postponed *ast.CallExpr
	// preamble holds statements to put before the current one.
	preamble string
	// hoisted holds the names that operands have been evaluated into.
	hoisted map[ast.Expr]string
	// dropped holds the uses of imported names that the new text lacks.
	dropped map[*ast.Ident]bool
}

func newRewriter(u *unit, file *ast.File, src []byte) *rewriter {
	r := &rewriter{
		unit: u, file: file, name: u.Fset.File(file.FileStart).Name(), src: string(src), prefix: "_chaos", within: file,
		group: &group{}, hoisted: map[ast.Expr]string{}, dropped: map[*ast.Ident]bool{},
	}
	for strings.Contains(r.src, r.prefix) || u.Types.Scope().Lookup(r.prefix) != nil {
		r.prefix += "_"
	}
	return r
}

func (r *rewriter) between(from, to token.Pos) string {
	return r.src[from-r.file.FileStart : to-r.file.FileStart]
}

func (r *rewriter) source(n ast.Node) string { return r.between(n.Pos(), n.End()) }

// splice returns n's source with each child replaced by what render makes of it.
func (r *rewriter) splice(n ast.Node, render func(ast.Node) string) string {
	var text strings.Builder
	done := n.Pos()
	ast.Inspect(n, func(child ast.Node) bool {
		if _, comment := child.(*ast.CommentGroup); child != n && child != nil && !comment && child.Pos() >= done {
			text.WriteString(r.between(done, child.Pos()))
			text.WriteString(r.inPlace(child, render(child)))
			done = child.End()
		}
		return child == n
	})
	return text.String() + r.between(done, n.End())
}

// replacing returns n's source with one child replaced.
func (r *rewriter) replacing(n, child ast.Node, text string) string {
	return r.between(n.Pos(), child.Pos()) + r.inPlace(child, text) + r.between(child.End(), n.End())
}

// inPlace makes what follows the new text of n keep its line.
func (r *rewriter) inPlace(n ast.Node, text string) string {
	if old := r.source(n); text != old && strings.Contains(old, "\n") {
		return text + r.lineOf(n.End())
	}
	return text
}

// moved makes the new text of n keep its line wherever in the statement it is put.
func (r *rewriter) moved(n ast.Node, text string) string {
	if r.line(r.within.Pos()) == r.line(r.within.End()) {
		return text
	}
	return r.lineOf(n.Pos()) + text
}

func (r *rewriter) line(pos token.Pos) int { return r.Fset.Position(pos).Line }

// lineOf returns a line directive. The space keeps it from joining a division sign.
func (r *rewriter) lineOf(pos token.Pos) string {
	position := r.Fset.Position(pos)
	return fmt.Sprintf(" /*line :%d:%d*/", position.Line, max(position.Column, 1))
}

// hook returns a call of a function of package hooks.
func (r *rewriter) hook(name string, args ...string) string {
	return r.prefix + "." + name + "(" + strings.Join(args, ", ") + ")"
}

// expand fills in a template: $h is package hooks, $l the label of n, and $0, $1 and so on the operands.
func (r *rewriter) expand(template, verb string, n ast.Node, operands ...string) string {
	pairs := []string{"$h", r.prefix}
	if strings.Contains(template, "$l") {
		pairs = append(pairs, "$l", r.label(verb, n))
	}
	for i, operand := range slices.Backward(operands) {
		pairs = append(pairs, "$"+strconv.Itoa(i), operand)
	}
	return strings.NewReplacer(pairs...).Replace(template)
}

// local returns the name of a variable that the rewriter adds.
func (r *rewriter) local(name string, number int) string {
	return r.prefix + name + strconv.Itoa(number)
}

type site struct {
	verb string
	pos  token.Pos
	end  token.Pos
}

var unfitForLabel = regexp.MustCompile(`[^\pL\pN._-]`)

// label returns the quoted label of a failpoint, such as "cas@queue.go:31". A
// second one of that kind on the line ends in "#2".
func (r *rewriter) label(verb string, n ast.Node) string {
	at := site{verb, n.Pos(), n.End()}
	if r.labels[at] == "" {
		position := r.Fset.Position(n.Pos())
		label := fmt.Sprintf("%s@%s:%d", verb, unfitForLabel.ReplaceAllString(filepath.Base(position.Filename), "_"), position.Line)
		if r.labelled[label]++; r.labelled[label] > 1 {
			label += "#" + strconv.Itoa(r.labelled[label])
		}
		r.labels[at] = strconv.Quote(label)
	}
	return r.labels[at]
}

// verbOf words the name of a function or a method for a label.
func verbOf(name string) string {
	if name == "CompareAndSwap" {
		return "cas"
	}
	return strings.ToLower(name)
}

// set gives a variable a value, and returns the function that undoes that.
func set[T any](variable *T, value T) (undo func()) {
	old := *variable
	*variable = value
	return func() { *variable = old }
}
