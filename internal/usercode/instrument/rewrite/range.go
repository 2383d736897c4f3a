package rewrite

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

func (r *rewriter) rangeStatement(s *ast.RangeStmt) string {
	t, readsElements := r.typeOf(s.X), !isBlank(s.Value) && r.checking()
	switch {
	case is[*types.Map](t):
		return r.cursorLoop(s, "RangeMap", "range")
	case is[*types.Chan](t):
		return r.cursorLoop(s, "RangeChannel", "receive")
	case is[*types.Slice](t) && readsElements:
		return r.cursorLoop(s, "RangeSlice", "read")
	case is[*types.Pointer](t) && readsElements && !isTypeParameter(t):
		return r.cursorLoop(s, "RangeSlice", "read")
	}
	return r.splice(s, func(child ast.Node) string {
		switch {
		case child == s.X && isBlank(s.Value) && (is[*types.Array](pointee(t)) || core(t) == nil):
			return r.arrayOfRange(s.X)
		case child.Pos() < s.Range && s.Tok == token.ASSIGN:
			return r.alone(child.(ast.Expr), r.place)
		case child == s.Body && isBasic(t, types.IsInteger):
			return opening(r.node(s.Body), r.rangeWrites(s)+r.loop(s))
		case child == s.Body && r.rangeWrites(s) != "":
			return opening(r.node(s.Body), strings.TrimSuffix(r.rangeWrites(s), "; "))
		}
		return r.node(child)
	})
}

// rangeWrites returns the checks of what a range statement writes in each iteration, if other threads can reach that.
func (r *rewriter) rangeWrites(s *ast.RangeStmt) (checks string) {
	for _, e := range []ast.Expr{s.Key, s.Value} {
		if isBlank(e) || !r.checking() {
			continue
		}
		written := s.Tok == token.ASSIGN && r.shared(e) && r.repeatable(e)
		if id, ok := e.(*ast.Ident); ok && r.sharesVariables(r.file, s) {
			v, ok := r.Info.Defs[id].(*types.Var)
			written = ok && known(v.Type()) && r.mutable(v)
		}
		if written {
			checks += r.hook("Write", r.label("write", e), "&"+r.source(e)) + "; "
		}
	}
	return checks
}

// arrayOfRange renders an array of which only the length is used. Unless it
// holds a call, it is not even evaluated, and a hook would be a call.
func (r *rewriter) arrayOfRange(e ast.Expr) string {
	if r.pure(e) {
		return r.source(e)
	}
	return r.alone(e, r.place)
}

// cursorLoop turns a range statement into a three-clause loop, which keeps its
// label and its break and continue statements, and which any Go version has.
func (r *rewriter) cursorLoop(s *ast.RangeStmt, hook, verb string) string {
	cursor := r.prefix + "Cursor"
	declared := []string{cursor, "_", "_"}
	shared := r.sharesVariables(r.file, s)
	var targets []ast.Expr
	var values []string
	for i, e := range []ast.Expr{s.Key, s.Value} {
		if !isBlank(e) {
			targets, values = append(targets, e), append(values, cursor+[]string{".Key", ".Value"}[i])
			if shared {
				declared[i+1] = r.source(e)
			}
		}
	}
	operand := r.alone(s.X, r.operand)
	if is[*types.Pointer](r.typeOf(s.X)) {
		operand = "(" + operand + ")[:]"
	}
	start := r.hook(hook, r.label(verb, s), operand)
	assignment := ""
	if len(targets) > 0 {
		assignment = r.targets(s.Tok, targets) + strings.Join(values, ", ") + "; "
	}
	if shared {
		assignment = r.rangeWrites(s) + strings.Replace(assignment, ":=", "=", 1)
	}
	return fmt.Sprintf("for %s := %s; %s%s.Next(); { %s%s%s }", strings.Join(declared, ", "), start,
		r.lineOf(s.Pos()), cursor, assignment, r.lineOf(s.Body.Pos()), r.node(s.Body))
}
