package testsearch

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
)

// frame is a line of the user's code.
type frame struct {
	function, file string
	line           int
}

func (f frame) inTest() bool { return strings.HasSuffix(f.file, "_test.go") }

// short is the position for a sentence.
func (f frame) short() string {
	if f.file == "" {
		return "an unknown line"
	}
	return fmt.Sprintf("%s:%d", filepath.Base(f.file), f.line)
}

// name returns the function without its package.
func (f frame) name() string { return sched.FunctionName(f.function) }

// sources turns sites into frames, and frames into the text and the names that are there.
type sources struct {
	frames map[wire.Site][]frame
	files  map[string]*sourceFile
}

type sourceFile struct {
	lines  []string
	fset   *token.FileSet
	syntax *ast.File
}

// learn asks a worker about the sites of an outcome that are not known yet.
func (s *sources) learn(w *worker, o *outcome) error {
	ask := schedule{Plan: wire.Plan{Verb: wire.Resolve}}
	// More would not fit in one answer.
	const most = 2048
	for _, r := range o.records {
		sites := r.Stack[:]
		if r.Kind == wire.Left || r.Kind == wire.Started {
			sites = append(sites, wire.Site(r.Value))
		}
		for _, site := range sites {
			if _, known := s.frames[site]; !known && site != 0 && len(ask.decisions) < most {
				s.frames[site], ask.decisions = nil, append(ask.decisions, wire.Decision{Argument: uint64(site)})
			}
		}
	}
	if ask.decisions == nil || o.inSetup {
		return nil
	}
	answer, err := w.once(ask)
	if err != nil {
		return err
	}
	for i, line := range strings.SplitN(answer.message, "\n", len(ask.decisions)) {
		for text := range strings.SplitSeq(line, wire.FrameMark) {
			if fields := strings.Split(text, wire.FieldMark); len(fields) == 3 {
				number, _ := strconv.Atoi(fields[2]) // the runtime printed it
				site := wire.Site(ask.decisions[i].Argument)
				s.frames[site] = append(s.frames[site], frame{fields[0], fields[1], number})
			}
		}
	}
	return nil
}

func (s *sources) at(site wire.Site) frame {
	if frames := s.frames[site]; len(frames) > 0 {
		return frames[0]
	}
	return frame{}
}

// stack returns the frames of a stack, innermost first, without the compiler's wrappers.
func (s *sources) stack(stack wire.Stack) (frames []frame) {
	for _, site := range stack {
		for _, f := range s.frames[site] {
			wrapper := strings.Contains(f.function, ".gowrap") || strings.Contains(f.function, ".deferwrap")
			if !slices.Contains(frames, f) && (!wrapper || frames == nil) {
				frames = append(frames, f)
			}
		}
	}
	return frames
}

func (s *sources) file(name string) *sourceFile {
	if s.files[name] == nil {
		// A file that cannot be read or parsed only makes the trace plainer.
		text, _ := os.ReadFile(name)
		f := &sourceFile{lines: strings.Split(string(text), "\n"), fset: token.NewFileSet()}
		f.syntax, _ = parser.ParseFile(f.fset, name, string(text), parser.SkipObjectResolution)
		s.files[name] = f
	}
	return s.files[name]
}

// text returns the source of a frame's line.
func (s *sources) text(f frame) string {
	if lines := s.file(f.file).lines; f.line > 0 && f.line <= len(lines) {
		return strings.Join(strings.Fields(lines[f.line-1]), " ")
	}
	return ""
}

// identity names a line in a way that survives edits elsewhere in its file.
func (s *sources) identity(f frame) string {
	return strings.TrimSpace(f.name() + " `" + s.text(f) + "`")
}

// methods gives the start of the names of the methods and functions behind each operation.
var methods = map[wire.Op][]string{
	wire.Load: {"Load"}, wire.Store: {"Store"}, wire.Swap: {"Swap"}, wire.Add: {"Add", "And", "Or"},
	wire.CompareAndSwap: {"CompareAndSwap"}, wire.Lock: {"Lock", "Do", "Wait"}, wire.RLock: {"RLock"}, wire.TryLock: {"Try"},
	wire.Unlock: {"Unlock", "Do", "Wait"}, wire.RUnlock: {"RUnlock"}, wire.Once: {"Do"}, wire.MapRead: {"Load", "Range"},
	wire.MapWrite: {"Store", "Load", "Delete", "Swap", "CompareAnd", "Clear"}, wire.Pool: {"Get", "Put"},
	wire.GroupAdd: {"Add", "Go"}, wire.GroupDone: {"Done", "Add", "Go"}, wire.GroupWait: {"Wait"}, wire.CondWait: {"Wait"},
	wire.CondSignal: {"Signal", "Broadcast"}, wire.Close: {"close"}, wire.Len: {"len"}, wire.Timer: {"Stop", "Reset"},
}

// operand returns the expression on a frame's line to which an operation is applied, or "".
func (s *sources) operand(f frame, op wire.Op) string {
	return s.find(f, func(n ast.Node) ast.Expr {
		switch n := n.(type) {
		case *ast.SendStmt:
			return only(n.Chan, op == wire.Send || op == wire.Poll || op == wire.Select)
		case *ast.UnaryExpr:
			return only(n.X, n.Op == token.ARROW && (op == wire.Receive || op == wire.Poll || op == wire.Select))
		case *ast.RangeStmt:
			return only(n.X, op == wire.Receive)
		case *ast.CallExpr:
			return operandOfCall(n, methods[op])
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

func operandOfCall(call *ast.CallExpr, prefixes []string) ast.Expr {
	var receiver ast.Expr
	name := types.ExprString(call.Fun)
	if selector, ok := call.Fun.(*ast.SelectorExpr); ok {
		receiver, name = selector.X, selector.Sel.Name
	}
	if !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) }) {
		return nil
	}
	if len(call.Args) > 0 && (receiver == nil || types.ExprString(receiver) == "atomic") {
		if address, ok := call.Args[0].(*ast.UnaryExpr); ok {
			return address.X
		}
		return call.Args[0]
	}
	return receiver
}

// madeAs returns what the channel that is made on a frame's line is assigned to, or "".
func (s *sources) madeAs(f frame) string {
	makes := func(e ast.Expr) bool { return strings.HasPrefix(types.ExprString(e), "make(chan") }
	return s.find(f, func(n ast.Node) ast.Expr {
		switch n := n.(type) {
		case *ast.AssignStmt:
			return only(n.Lhs[0], len(n.Rhs) == 1 && makes(n.Rhs[0]))
		case *ast.KeyValueExpr:
			return only(n.Key, makes(n.Value))
		}
		return nil
	})
}

// find returns the text of the first expression that pick takes from a node which starts on a frame's line.
func (s *sources) find(f frame, pick func(ast.Node) ast.Expr) (text string) {
	file := s.file(f.file)
	if file.syntax == nil {
		return ""
	}
	ast.Inspect(file.syntax, func(n ast.Node) bool {
		if n == nil || text != "" || file.fset.Position(n.End()).Line < f.line {
			return false
		}
		line := file.fset.Position(n.Pos()).Line
		if e := pick(n); line == f.line && e != nil {
			text = types.ExprString(e)
		}
		return line <= f.line
	})
	return text
}

// cases returns the channels of the select statement on a frame's line.
func (s *sources) cases(f frame) (channels []string) {
	file := s.file(f.file)
	s.find(f, func(n ast.Node) ast.Expr {
		if statement, ok := n.(*ast.SelectStmt); ok && file.fset.Position(n.Pos()).Line == f.line {
			for _, clause := range statement.Body.List {
				if name := s.operand(frame{file: f.file, line: file.fset.Position(clause.Pos()).Line}, wire.Select); name != "" {
					channels = append(channels, name)
				}
			}
		}
		return nil
	})
	return channels
}
