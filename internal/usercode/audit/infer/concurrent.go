package infer

import (
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"regexp"
	"slices"
	"strings"
)

const concurrently = `(concurren|simultaneous|parallel|(multiple|many|several|different|other|across|between) (go-? ?routines|threads))`

// These match one sentence of a comment, in lower case.
var (
	saysUnsafe = regexp.MustCompile(`(not|n't|non|never)[- ]*(be )?(a |an )?(\w+ly )?(thread|go-? ?routine|concurren\w+)[- ]?safe` +
		`|(thread|goroutine)[- ]?unsafe|(unsafe|not (\w+ )?safe|n't safe|not (intended|meant|designed|suitable))\b.*` + concurrently +
		`|(not|n't|never) (be )?(use|used|call|called|share|shared|accessed|invoked)\b.*` + concurrently +
		`|(not|n't) support\w* concurren|not synchroni[sz]ed|(only|single) (be )?(used|called|accessed) (by|from) (a single|one) (go-?routine|thread)`)
	saysSafe = regexp.MustCompile(`(thread|go-? ?routine|concurren\w+)[- ]?safe|\bsafe(ly)?\b.*` + concurrently + `|(lock|wait)[- ]free`)
	// saysEarly is how a method that configures is described, and saysLocked one whose caller has to lock.
	saysEarly = regexp.MustCompile(`(must|should|can|may|has to)( only)? be (called|set|invoked|used|done)( only)?( once)?,? (before|prior|during (init|set|start)|at (init|start))` +
		`|(not|never)( safely)? be (called|modified|changed|set|specified)\b.*\b(after|once|while|already)\b|call (it|this)( method| function)? before`)
	// saysOpen is how a method is described that must not follow a teardown, and saysAlone a teardown that nothing may overlap.
	saysOpen   = regexp.MustCompile(`(not|never|n't|illegal|error|undefined)\b.*\b(after|once|concurrently with)\b.*\b(clos|stop|shut)`)
	saysAlone  = regexp.MustCompile(`(no|not|never|n't)\b.*\b(be|call|use)\w*\b.*\b(after|once|afterwards)\b|(must|should)\b.*\b(after|until|once) (all|every)`)
	saysLocked = regexp.MustCompile(`(must|should|has to|needs? to|assumes?|requires?|expects?)\b.*\b(hold|held|holding|locked)\b|with (the |a )?\S+ (is )?(held|locked)`)
	// saysInexact is how a result is described that need not be exact while others work.
	saysInexact = regexp.MustCompile(`approximat|estimate|best[- ]effort|eventually consistent|(may|might|does|need) not (necessarily )?(include|reflect|correspond|be (exact|accurate))|not an? (atomic|consistent) snapshot`)
	aboutRoles  = regexp.MustCompile(`consum|produc|readers|writers`)
	fullStop    = regexp.MustCompile(`[.;!](\s|$)`)
)

func sentences(comment string) []string {
	return fullStop.Split(strings.Join(strings.Fields(comment), " "), -1)
}

func says(comment string, phrase *regexp.Regexp) bool {
	return slices.ContainsFunc(sentences(strings.ToLower(comment)), phrase.MatchString)
}

// concurrentOnes returns the public types that are meant for concurrent use, and
// says which others are passed over for a stated reason.
func (s *search) concurrentOnes(all []*candidate) (chosen []*candidate, unaudited []string) {
	for _, c := range all {
		switch why := s.whyUnsafe(c); {
		case !c.public():
		case why != "":
			unaudited = append(unaudited, s.pkg.Path()+"."+c.name+" was not audited: it "+why+".")
		case s.concurrent(c):
			chosen = append(chosen, c)
		}
	}
	return chosen, unaudited
}

func (s *search) whyPassedOver(c *candidate) string {
	if why := s.whyUnsafe(c); why != "" {
		return why
	}
	if !c.public() {
		return "is not exported"
	}
	return "uses no lock, atomic, channel or goroutine"
}

// whyUnsafe says why threads are not meant to share the type, or returns "".
func (s *search) whyUnsafe(c *candidate) string {
	switch safe, unsafe := s.documentedSafety(c); {
	case unsafe && !safe:
		return "is documented as unsafe for concurrent use"
	case !safe && s.leavesLockingToCallers(c):
		return "embeds a lock that only its callers take"
	}
	return ""
}

// documentedSafety reads the sentences about the type as a whole.
func (s *search) documentedSafety(c *candidate) (safe, unsafe bool) {
	own, shared := s.documentation(c.name)
	for _, comment := range []string{own, shared} {
		for _, sentence := range sentences(comment) {
			lower := strings.ToLower(sentence)
			switch {
			case !saysUnsafe.MatchString(lower):
				safe = safe || saysSafe.MatchString(lower)
			case aboutRoles.MatchString(lower) || rolesName.MatchString(strings.ToLower(c.name)):
			case !slices.ContainsFunc(methodsOf(c.named), func(fn *types.Func) bool { return fn.Name() != c.name && mentions(sentence, fn.Name()) }):
				unsafe = true
			}
		}
		if safe || unsafe {
			break
		}
	}
	return safe, unsafe
}

func mentions(text, name string) bool {
	return token.IsExported(name) && regexp.MustCompile(`\b`+name+`\b`).MatchString(text)
}

func (s *search) leavesLockingToCallers(c *candidate) bool {
	methods := methodsOf(c.named)
	embeds := slices.ContainsFunc(methods, func(fn *types.Func) bool { return fn.Name() == "Lock" && fn.Pkg().Path() == "sync" })
	return embeds && !slices.ContainsFunc(methods, func(fn *types.Func) bool {
		return s.anyIn(fn, func(n ast.Node) bool { return calls(n, "Lock", "RLock", "TryLock", "Wait") || s.synchronises(n, "") })
	})
}

// concurrent reports whether the type says that it is, or has the means to be. One that only
// points to something concurrent is a handle for one goroutine, if another hands it out or it writes its own fields.
func (s *search) concurrent(c *candidate) bool {
	if safe, _ := s.documentedSafety(c); safe || holdsSync(c.named, false, nil) || types.IsInterface(c.named) && s.importsSync() {
		return true
	}
	methods := methodsOf(c.named)
	if c.makers == nil && s.isHandedOut(c) {
		return false
	}
	if s.takesCare(c) {
		return true
	}
	return (holdsSync(c.named, true, nil) || s.delegates(c)) && !slices.ContainsFunc(methods, func(fn *types.Func) bool {
		return !configures(fn) && s.anyIn(fn, func(n ast.Node) bool { return assignsTo(n, s.receiverName(fn)) })
	})
}

// takesCare reports whether some method locks, starts a goroutine or uses an atomic.
func (s *search) takesCare(c *candidate) bool {
	return slices.ContainsFunc(methodsOf(c.named), func(fn *types.Func) bool {
		return s.anyIn(fn, func(n ast.Node) bool { return calls(n, "Lock", "RLock") || s.synchronises(n, s.receiverName(fn)) })
	})
}

// delegates reports whether a field can hold an unexported type of the package that is concurrent, and so has no audit of its own.
func (s *search) delegates(c *candidate) bool {
	fields, ok := c.named.Underlying().(*types.Struct)
	return ok && slices.ContainsFunc(s.candidates(), func(inner *candidate) bool {
		holds := func(field *types.Var) bool {
			declared := namedOf(field.Type())
			return declared != nil && declared.Obj().Pkg() == s.pkg && types.AssignableTo(types.NewPointer(inner.named), field.Type())
		}
		return !inner.public() && inner.named.TypeParams() == nil && slices.ContainsFunc(slices.Collect(fields.Fields()), holds) &&
			(holdsSync(inner.named, false, nil) || s.takesCare(inner))
	})
}

// isHandedOut reports whether a method of another type returns it.
func (s *search) isHandedOut(c *candidate) bool {
	return slices.ContainsFunc(s.candidates(), func(other *candidate) bool {
		return other.named != c.named && slices.ContainsFunc(methodsOf(other.named), func(fn *types.Func) bool {
			return madeByMethod(fn) != nil && madeByMethod(fn).Origin() == c.named
		})
	})
}

func (s *search) importsSync() bool { return slices.ContainsFunc(s.pkg.Imports(), isSyncPackage) }

func isSyncPackage(pkg *types.Package) bool {
	return pkg != nil && (pkg.Path() == "sync" || path.Base(pkg.Path()) == "atomic")
}

func isStandard(pkg *types.Package) bool {
	if pkg == nil {
		return true
	}
	first, _, _ := strings.Cut(pkg.Path(), "/")
	_, known := slices.BinarySearch(standardRoots, first)
	return known
}

var standardRoots = strings.Fields("archive bufio bytes compress container context crypto database debug embed encoding errors expvar flag " +
	"fmt go hash html image index internal io iter log maps math mime net os path plugin reflect regexp runtime slices sort strconv strings " +
	"sync syscall testing text time unicode unique unsafe weak")

// holdsSync reports whether a lock, an atomic or a channel is part of the type. Unless it is
// told to go far, it stops at a field that points to another type, which is a thing of its own.
func holdsSync(t types.Type, far bool, outer []*types.Named) bool {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		if isStandard(named.Obj().Pkg()) || isSyncPackage(named.Obj().Pkg()) || slices.Contains(outer, named.Origin()) {
			return isSyncPackage(named.Obj().Pkg())
		}
		outer = append(outer, named.Origin())
	}
	switch u := t.Underlying().(type) {
	case *types.Chan:
		return true
	case *types.Pointer:
		named := namedOf(u)
		apart := named != nil && !isSyncPackage(named.Obj().Pkg())
		return (far || !apart) && holdsSync(u.Elem(), far, outer)
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(u.Fields()), func(field *types.Var) bool {
			return holdsSync(field.Type(), far, outer) || field.Embedded() && holdsSync(deref(field.Type()), far, outer)
		})
	case interface{ Elem() types.Type }:
		return holdsSync(u.Elem(), far, outer)
	}
	return false
}

// declaration returns that of one of the package's functions or methods, or nil.
func (s *search) declaration(fn *types.Func) *ast.FuncDecl {
	for _, file := range s.files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok && decl.Name.Pos() == fn.Origin().Pos() && fn.Pkg() == s.pkg {
				return decl
			}
		}
	}
	return nil
}

func (s *search) comment(fn *types.Func) string {
	if decl := s.declaration(fn); decl != nil {
		return decl.Doc.Text()
	}
	return ""
}

func (s *search) receiverName(fn *types.Func) string {
	if decl := s.declaration(fn); decl != nil && decl.Recv != nil && len(decl.Recv.List[0].Names) > 0 {
		return decl.Recv.List[0].Names[0].Name
	}
	return "_"
}

// anyIn reports whether some part of a function's body passes a test.
func (s *search) anyIn(fn *types.Func, test func(ast.Node) bool) bool {
	decl := s.declaration(fn)
	return decl != nil && decl.Body != nil && anyBelow(decl.Body, test)
}

func anyBelow(root ast.Node, test func(ast.Node) bool) bool {
	for n := range ast.Preorder(root) {
		if test(n) {
			return true
		}
	}
	return false
}

func isIdent(name string) func(ast.Node) bool {
	return func(n ast.Node) bool {
		ident, ok := n.(*ast.Ident)
		return ok && ident.Name == name
	}
}

func calls(n ast.Node, methods ...string) bool {
	call, ok := n.(*ast.CallExpr)
	if !ok {
		return false
	}
	selector, ok := call.Fun.(*ast.SelectorExpr)
	return ok && slices.Contains(methods, selector.Sel.Name)
}

// synchronises reports whether a node starts a goroutine, declares a primitive, or
// hands the receiver to an atomic function, directly or through one of the package's.
func (s *search) synchronises(n ast.Node, receiver string) bool {
	switch n := n.(type) {
	case *ast.GoStmt:
		return true
	case *ast.ValueSpec:
		return n.Type != nil && anyBelow(n.Type, func(n ast.Node) bool { return isIdent("atomic")(n) || isIdent("WaitGroup")(n) })
	case *ast.CallExpr:
		atomic := anyBelow(n.Fun, isIdent("atomic"))
		if name, ok := n.Fun.(*ast.Ident); ok {
			helper, ok := s.pkg.Scope().Lookup(name.Name).(*types.Func)
			atomic = ok && s.anyIn(helper, isIdent("atomic"))
		}
		return atomic && (receiver == "" || anyBelow(n, isIdent(receiver)))
	}
	return false
}

// assignsTo reports whether a node writes a field of the receiver itself, or an element of one.
func assignsTo(n ast.Node, receiver string) bool {
	var targets []ast.Expr
	switch n := n.(type) {
	case *ast.AssignStmt:
		targets = n.Lhs
	case *ast.IncDecStmt:
		targets = []ast.Expr{n.X}
	}
	return slices.ContainsFunc(targets, func(e ast.Expr) bool {
		if index, ok := e.(*ast.IndexExpr); ok {
			e = index.X
		}
		field, ok := e.(*ast.SelectorExpr)
		return ok && isIdent(receiver)(field.X)
	})
}
