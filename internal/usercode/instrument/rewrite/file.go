package rewrite

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/build/constraint"
	"go/token"
	"go/types"
	"go/version"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/guest/shim"
)

// function is what is known of the function being rewritten.
type function struct {
	// unchecked functions have asked, with go:norace, not to be checked for races.
	unchecked bool
	// initial functions are init functions, or lie in one or in a package-level declaration.
	initial  bool
	recovers bool
	results  []*types.Var
}

// oldestVersion is the oldest language that can call package hooks. A newer one
// would change the meaning of loop variables.
const oldestVersion = "go1.21"

func (r *rewriter) version() string { return cmp.Or(r.Info.FileVersions[r.file], r.GoVersion) }

func (r *rewriter) wholeFile() string {
	r.blankDirectives()
	imports, headEnd := 0, r.file.Name.End()
	for _, decl := range r.file.Decls {
		if general, ok := decl.(*ast.GenDecl); ok && general.Tok == token.IMPORT {
			imports, headEnd = imports+1, decl.End()
		}
	}
	// Imports come last, once it is known which are still used.
	body := r.declarations(r.file.Decls[imports:], headEnd) + r.between(r.file.End(), r.file.FileEnd)
	head := r.declarations(r.file.Decls[:imports], r.file.Name.End())

	var text strings.Builder
	if v := r.version(); v != "" && version.Compare(v, oldestVersion) <= 0 {
		text.WriteString("//go:build " + oldestVersion + "\n\n")
	} else if v != "" && v != r.GoVersion {
		text.WriteString("//go:build " + version.Lang(v) + "\n\n")
	}
	fmt.Fprintf(&text, "//line %s:1:1\n%s; import %s %q%s; %s%s\nfunc init() { %s }\n", r.name,
		strings.TrimPrefix(r.between(r.file.FileStart, r.file.Name.End()), "\ufeff"),
		r.prefix, HooksPath, head, r.registration(), body, r.hook("End"))
	return text.String()
}

// blankDirectives turns two directives into plain comments. The file has been
// chosen for the build already, and hooks need more stack than go:nosplit leaves.
func (r *rewriter) blankDirectives() {
	for _, comments := range r.file.Comments {
		for _, c := range comments.List {
			constrains := c.Pos() < r.file.Package && (constraint.IsGoBuild(c.Text) || constraint.IsPlusBuild(c.Text))
			if constrains || strings.HasPrefix(c.Text, "//go:nosplit") {
				r.blank(c)
			}
		}
	}
	for _, decl := range r.file.Decls {
		if f, ok := decl.(*ast.FuncDecl); ok && r.linkOf(f) != nil {
			r.blank(r.linkOf(f).directive)
		}
	}
}

func (r *rewriter) blank(c *ast.Comment) {
	start := int(c.Pos()-r.file.FileStart) + len("//")
	r.src = r.src[:start] + "--" + r.src[start+len("--"):]
}

// registration declares what must be evaluated before the package's own variables.
func (r *rewriter) registration() string {
	var methods []string
	for _, decl := range r.file.Decls {
		f, ok := decl.(*ast.FuncDecl)
		if !ok || f.Recv == nil {
			continue
		}
		method, ok := r.Info.Defs[f.Name].(*types.Func)
		if ok {
			methods = append(methods, strconv.Quote(receiverName(method)+"."+f.Name.Name))
		}
		if ok && takesValue(method) {
			methods = append(methods, strconv.Quote(receiverName(method)+"."+shim.ByValue+f.Name.Name))
		}
	}
	begin := func(path string) string {
		return "var _ = " + r.hook("Begin", append([]string{strconv.Quote(path)}, methods...)...)
	}
	text := begin(r.Types.Path())
	if r.Types.Name() == "main" {
		// Reflection calls it main in a command, and by its path in a test.
		text += "; " + begin("main") + "; func init() { " + r.hook("End") + " }"
	}
	if r.pins {
		text += "; var _ = " + r.hook("Pins")
	}
	return text
}

func (r *rewriter) declarations(decls []ast.Decl, done token.Pos) string {
	var text strings.Builder
	for _, decl := range decls {
		r.within = decl
		text.WriteString(r.between(done, decl.Pos()) + r.inPlace(decl, r.declaration(decl)))
		done = decl.End()
	}
	return text.String()
}

func (r *rewriter) declaration(decl ast.Decl) string {
	f, ok := decl.(*ast.FuncDecl)
	switch {
	case !ok:
		return r.node(decl)
	case r.linkOf(f) != nil:
		return r.linked(f, r.linkOf(f))
	case f.Body == nil:
		return r.source(f)
	}
	unchecked := f.Doc != nil && slices.ContainsFunc(f.Doc.List, func(c *ast.Comment) bool { return c.Text == "//go:norace" })
	return r.replacing(f, f.Body, r.body(f.Body, &function{unchecked: unchecked, initial: isInit(f), results: r.resultsOf(f.Type)}))
}

// resultsOf returns a function's results, if they have names.
func (r *rewriter) resultsOf(f *ast.FuncType) (results []*types.Var) {
	if f.Results == nil {
		return nil
	}
	for _, field := range f.Results.List {
		for _, name := range field.Names {
			v, ok := r.Info.Defs[name].(*types.Var)
			if !ok {
				return nil
			}
			results = append(results, v)
		}
	}
	return results
}

func isInit(f *ast.FuncDecl) bool { return f.Recv == nil && f.Name.Name == "init" }

func (r *rewriter) body(body *ast.BlockStmt, f *function) string {
	defer set(&r.function, f)()
	defer set(&r.group, &group{})()
	text := r.node(body)
	for i, v := range f.results {
		if r.sharedResult(v) {
			// A return statement may lie where the result's name means something else. The caller
			// reads the result once every deferred call has run.
			result := r.local("Result", i)
			text = opening(text, fmt.Sprintf("%s := &%s; defer %s", result, v.Name(), r.hook("Read", r.label("read", closingOf(body)), result)))
		}
	}
	if !f.recovers {
		return text
	}
	return opening(text, fmt.Sprintf("var %[1]sExit %[1]s.Exit; defer %[1]sExit.Resume()", r.prefix))
}

func closingOf(body *ast.BlockStmt) ast.Node { return &ast.EmptyStmt{Semicolon: body.Rbrace} }

// opening puts a statement at the start of a block.
func opening(block, statement string) string { return "{ " + statement + ";" + block[1:] }

// importSpec blanks an import whose every use has been dropped.
func (r *rewriter) importSpec(spec *ast.ImportSpec) string {
	name := r.Info.PkgNameOf(spec)
	if name == nil {
		return r.source(spec)
	}
	var dropped, kept bool
	ast.Inspect(r.file, func(n ast.Node) bool {
		if selector, ok := n.(*ast.SelectorExpr); ok && name.Name() == "." && r.qualified(selector) {
			return false
		}
		if id, ok := n.(*ast.Ident); ok && imports(name, r.Info.Uses[id]) {
			dropped, kept = dropped || r.dropped[id], kept || !r.dropped[id]
		}
		return !kept
	})
	if dropped && !kept {
		return "_ " + spec.Path.Value
	}
	return r.source(spec)
}

// imports reports whether using an object by its plain name uses an import.
func imports(name *types.PkgName, used types.Object) bool {
	return used == name || name.Name() == "." && used != nil && used.Parent() == name.Imported().Scope()
}
