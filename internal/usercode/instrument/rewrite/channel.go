package rewrite

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

func (r *rewriter) send(s *ast.SendStmt) string {
	return r.together([]ast.Expr{s.Chan, s.Value}, func() string {
		if !is[*types.Chan](r.typeOf(s.Chan)) {
			return r.values(s)
		}
		return r.sendCase(r.hook("Select", r.label("send", s)), s, "Send")
	})
}

func (r *rewriter) sendCase(selection string, s *ast.SendStmt, method string) string {
	return r.hook("SendCase", selection, r.operand(s.Chan)) + "." + method + "(" + r.operand(s.Value) + ")"
}

// selectStatement evaluates the operands, lets the scheduler settle the select,
// and then runs it. The switch takes over a label, and a break that names it.
func (r *rewriter) selectStatement(s *ast.SelectStmt) string {
	selection, settle := r.prefix+"Select", "Wait"
	var setup strings.Builder
	comms := map[*ast.CommClause]string{}
	for i, clause := range s.Body.List {
		clause := clause.(*ast.CommClause)
		ch, value := r.local("Chan", i), r.local("Value", i)
		switch comm := clause.Comm.(type) {
		case nil:
			settle = "Poll"
		case *ast.SendStmt:
			offer := r.together([]ast.Expr{comm.Chan, comm.Value}, func() string { return r.sendCase(selection, comm, "Of") })
			fmt.Fprintf(&setup, "%s, %s := %s; ", ch, value, offer)
			comms[clause] = ch + " <- " + value
		default:
			operand := receivedFrom(comm)
			fmt.Fprintf(&setup, "%s := %s; ", ch, r.hook("ReceiveCase", selection, r.alone(operand, r.operand)))
			comms[clause] = r.receiveTargets(comm) + "<-" + ch
		}
	}
	clauses := r.splice(s.Body, func(n ast.Node) string {
		clause := n.(*ast.CommClause)
		return r.splice(clause, func(child ast.Node) string {
			if child == clause.Comm {
				return comms[clause]
			}
			return r.listed(child.(ast.Stmt))
		})
	})
	return fmt.Sprintf("switch %s := %s; { default: %s%s%[1]s.%[5]s(); select %s%s }", selection, r.hook("Select", r.label("select", s)),
		setup.String(), r.lineOf(s.Pos()), settle, r.lineOf(s.Body.Pos()), clauses)
}

func receivedFrom(comm ast.Stmt) ast.Expr {
	if assignment, ok := comm.(*ast.AssignStmt); ok {
		return ast.Unparen(assignment.Rhs[0]).(*ast.UnaryExpr).X
	}
	return ast.Unparen(comm.(*ast.ExprStmt).X).(*ast.UnaryExpr).X
}

// receiveTargets renders what a case of a select assigns to, with the operator.
func (r *rewriter) receiveTargets(comm ast.Stmt) string {
	assignment, ok := comm.(*ast.AssignStmt)
	if !ok {
		return ""
	}
	return r.targets(assignment.Tok, assignment.Lhs)
}

// targets renders the left side of an assignment whose right side has no effect, with the operator.
func (r *rewriter) targets(operator token.Token, targets []ast.Expr) string {
	return r.together(targets, func() string {
		var texts []string
		for _, e := range targets {
			if operator == token.DEFINE {
				texts = append(texts, r.source(e))
			} else {
				texts = append(texts, r.target(e))
			}
		}
		return strings.Join(texts, ", ") + " " + operator.String() + " "
	})
}
