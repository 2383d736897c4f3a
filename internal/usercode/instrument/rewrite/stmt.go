package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// node renders a child of a statement or a declaration.
func (r *rewriter) node(n ast.Node) string {
	switch n := n.(type) {
	case ast.Expr:
		return r.alone(n, r.value)
	case ast.Stmt:
		defer set(&r.within, ast.Node(n))()
		return r.statement(n)
	case *ast.GenDecl:
		if n.Tok == token.VAR || n.Tok == token.IMPORT {
			return r.splice(n, r.node)
		}
	case *ast.ImportSpec:
		return r.importSpec(n)
	case *ast.ValueSpec:
		return r.together(n.Values, func() string {
			// The compiler may split the declaration into one for each name.
			r.group.unsure = len(n.Values) > 1
			return r.values(n)
		})
	}
	return r.source(n)
}

func (r *rewriter) statement(s ast.Stmt) string {
	switch s := s.(type) {
	case *ast.BlockStmt:
		return r.list(s, s.List)
	case *ast.CaseClause:
		return r.list(s, s.Body)
	case *ast.AssignStmt:
		return r.together(slices.Concat(s.Lhs, s.Rhs), func() string { return r.assignment(s) })
	case *ast.IncDecStmt:
		return r.replacing(s, s.X, r.alone(s.X, r.target))
	case *ast.ReturnStmt:
		return r.returnStatement(s)
	case *ast.SendStmt:
		return r.send(s)
	case *ast.DeferStmt:
		defer set(&r.postponed, s.Call)()
		return r.splice(s, r.node)
	case *ast.GoStmt:
		return r.goStatement(s)
	case *ast.SelectStmt:
		return r.selectStatement(s)
	case *ast.RangeStmt:
		return r.rangeStatement(s)
	case *ast.IfStmt:
		return r.ifStatement(s)
	case *ast.ForStmt:
		return r.splice(s, func(child ast.Node) string { return r.iteration(s, s.Body, child) })
	case *ast.BranchStmt:
		if s.Tok == token.GOTO && r.Info.Uses[s.Label] != nil && r.Info.Uses[s.Label].Pos() < s.Pos() {
			return r.loop(s) + "; " + r.source(s)
		}
		return r.source(s)
	case *ast.LabeledStmt:
		return r.replacing(s, s.Stmt, r.node(s.Stmt))
	}
	return r.splice(s, r.node)
}

// returnStatement also checks the writes of named results that other threads can reach. A call that
// is deferred just before the return runs just after those writes.
func (r *rewriter) returnStatement(s *ast.ReturnStmt) string {
	text, checks := r.together(s.Results, func() string { return r.values(s) }), ""
	for i, v := range r.function.results {
		unchanged := len(s.Results) == 0 || len(s.Results) == len(r.function.results) && r.objectOf(s.Results[i]) == v
		if r.sharedResult(v) && !unchanged {
			checks += "defer " + r.hook("Write", r.label("write", s), r.local("Result", i)) + "; "
		}
	}
	if checks == "" {
		return text
	}
	return "{ " + checks + text + " }"
}

func (r *rewriter) sharedResult(v *types.Var) bool {
	return r.checking() && v.Name() != "" && v.Name() != "_" && known(v.Type()) && r.usageOf(v).escapes
}

func (r *rewriter) loop(s ast.Stmt) string { return r.hook("Loop", r.label("loop", s)) }

// iteration renders a child of a loop that might never end.
func (r *rewriter) iteration(loop ast.Stmt, body *ast.BlockStmt, child ast.Node) string {
	if child == body {
		return opening(r.node(body), r.loop(loop))
	}
	return r.node(child)
}

// ifStatement puts the checks that follow its assignment, if it has one, before its condition.
func (r *rewriter) ifStatement(s *ast.IfStmt) string {
	return r.splice(s, func(child ast.Node) string {
		if assignment, ok := s.Init.(*ast.AssignStmt); ok && child == s.Cond {
			if checks := r.writesAfter(assignment); checks != nil {
				return r.hook("Then", append([]string{"0"}, checks...)...) + " == 0 && (" + r.node(child) + ")"
			}
		}
		return r.node(child)
	})
}

// list renders a node that has a list of statements. Only there can statements be added.
func (r *rewriter) list(n ast.Node, statements []ast.Stmt) string {
	return r.splice(n, func(child ast.Node) string {
		if len(statements) == 0 || child.Pos() < statements[0].Pos() {
			return r.node(child)
		}
		return r.listed(child.(ast.Stmt))
	})
}

func (r *rewriter) listed(s ast.Stmt) string {
	if _, clause := s.(*ast.CaseClause); clause {
		return r.node(s)
	}
	defer set(&r.preamble, "")()
	text := r.node(s)
	if assignment, ok := s.(*ast.AssignStmt); ok {
		text = strings.Join(append([]string{text}, r.writesAfter(assignment)...), "; ")
	}
	return r.preamble + text
}

func (r *rewriter) assignment(s *ast.AssignStmt) string {
	if s.Tok == token.ASSIGN && len(s.Lhs) == 1 {
		to, from := s.Lhs[0], s.Rhs[0]
		if !isBlank(to) && r.checking() && r.shared(to) && (r.Info.Types[from].IsNil() || types.Identical(r.typeOf(to), r.typeOf(from))) {
			return r.hook(storeHook(r.typeOf(to)), r.label("write", to), "&"+r.place(to), r.operand(from))
		}
	}
	return r.splice(s, func(child ast.Node) string {
		switch e := child.(ast.Expr); {
		case e.Pos() > s.TokPos:
			return r.value(e)
		case s.Tok == token.DEFINE:
			return r.source(e)
		default:
			return r.target(e)
		}
	})
}

// storeHook names the hook that assigns a value of type t, and writeHook the one that marks an assignment.
func storeHook(t types.Type) string {
	if mayHoldSync(t) {
		return "Replace"
	}
	return "Store"
}

func writeHook(t types.Type) string {
	if mayHoldSync(t) {
		return "Overwrite"
	}
	return "Write"
}

func mayHoldSync(t types.Type) bool {
	return contains(t, func(part types.Type) bool {
		path, _ := nameOf(part)
		return path == "sync" || isTypeParameter(part)
	})
}

// writesAfter returns the checks that an assignment itself has no room for:
// those of variables that get the results of one call, or that := uses again.
func (r *rewriter) writesAfter(s *ast.AssignStmt) (checks []string) {
	if !r.checking() || s.Tok != token.DEFINE && (len(s.Lhs) == len(s.Rhs) || r.pure(s.Rhs...)) {
		return nil
	}
	for _, e := range s.Lhs {
		// An operand that the assignment has changed would now lead somewhere else.
		changed := slices.ContainsFunc(s.Lhs, func(other ast.Expr) bool {
			return other != e && !isBlank(other) && r.mentions(e, other)
		})
		if index, ok := e.(*ast.IndexExpr); changed || !r.repeatable(e) {
			continue
		} else if ok && is[*types.Map](r.typeOf(index.X)) {
			checks = append(checks, r.hook("WriteMap", r.label("write", e), r.alone(index.X, r.value)))
		} else if r.shared(e) {
			checks = append(checks, r.hook("Write", r.label("write", e), "&"+r.alone(e, r.place)))
		}
	}
	return checks
}

// mentions reports whether an operand of e is spelt like part, or ends in the same field.
func (r *rewriter) mentions(e, part ast.Expr) bool {
	spelling := r.source(part)
	spelling = spelling[strings.LastIndexByte(spelling, '.')+1:]
	for n := range ast.Preorder(e) {
		if n != e && r.source(n) == spelling {
			return true
		}
	}
	return false
}
