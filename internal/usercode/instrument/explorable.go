package instrument

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/usercode/goroot"
	"github.com/chaos/chaos/internal/usercode/marker"
)

// Explorable is a set of packages whose ordinary tests can be built on the kernel. Their own source
// is not rewritten, but for the markers of pingcap/failpoint.
type Explorable struct {
	Packages []*TestPackage
	// Markers lists those of the packages that have been built.
	Markers []marker.Marker
	program *Program
	// runtime holds the changes to the standard library, and edits those to go.mod files.
	runtime, edits overlay
}

// TestPackage is a package and its tests.
type TestPackage struct {
	ImportPath, Dir                    string
	Standard                           bool
	TestGoFiles, XTestGoFiles          []string
	Imports, TestImports, XTestImports []string
	Error                              *listError
	// Tests names the test functions, in the order of their source.
	Tests []string
}

const testFields = "ImportPath,Dir,Standard,TestGoFiles,XTestGoFiles,Imports,TestImports,XTestImports,Error"

// LoadExplorable finds the packages and their tests. Nothing is compiled yet.
func LoadExplorable(ctx context.Context, request Request) (*Explorable, error) {
	request.Tags += "," + goroot.Tags
	p, err := newProgram(ctx, request)
	if err != nil {
		return nil, err
	}
	e := &Explorable{program: p}
	if err := e.patchRuntime(); err != nil {
		return nil, err
	}
	if err := e.list(ctx); err != nil {
		return nil, err
	}
	if len(e.Packages) == 0 {
		return nil, exit.BadInputf("%s matches no package in %s", strings.Join(request.Patterns, " "), p.Dir())
	}
	return e, nil
}

// Dir returns the folder in which the go command runs.
func (e *Explorable) Dir() string { return e.program.Dir() }

// Standard returns the folder of the standard library's source.
func (e *Explorable) Standard() string { return filepath.Join(e.program.tool.GOROOT, "src") + "/" }

func (e *Explorable) list(ctx context.Context) error {
	p := e.program
	e.edits = p.moduleEdits()
	flags, err := p.listFlags()
	if err != nil {
		return err
	}
	out, err := output(ctx, p.tool.command(ctx, slices.Concat([]string{"list", "-e", "-json=" + testFields}, flags, []string{"--"}, p.request.Patterns)...))
	if err != nil {
		return blameInput(err)
	}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		pkg := new(TestPackage)
		if err := decoder.Decode(pkg); err != nil {
			return fmt.Errorf("reading the output of go list: %w", err)
		}
		for _, name := range slices.Concat(pkg.TestGoFiles, pkg.XTestGoFiles) {
			tests, err := testsIn(filepath.Join(pkg.Dir, name))
			if pkg.Tests = append(pkg.Tests, tests...); err != nil && pkg.Tests == nil && pkg.Error == nil {
				pkg.Error = &listError{Err: err.Error()}
			}
		}
		e.Packages = append(e.Packages, pkg)
	}
	return nil
}

// testsIn lists the test functions of a file, as far as it can be parsed.
// One with a wrong signature is listed too, so that the build reports it.
func testsIn(path string) (names []string, err error) {
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
	if file == nil {
		return nil, err
	}
	for _, decl := range file.Decls {
		f, ok := decl.(*ast.FuncDecl)
		if !ok || f.Recv != nil {
			continue
		}
		rest, isTest := strings.CutPrefix(f.Name.Name, "Test")
		first, _ := utf8.DecodeRuneInString(rest)
		setsUp := rest == "Main" && f.Type.Params.NumFields() == 1 && strings.HasSuffix(types.ExprString(f.Type.Params.List[0].Type), "M")
		if isTest && !unicode.IsLower(first) && !setsUp {
			names = append(names, f.Name.Name)
		}
	}
	return names, err
}

// Build builds a package's tests, and returns the binary, which lies in the cache. An error in the
// user's code is marked as bad input.
func (e *Explorable) Build(ctx context.Context, pkg *TestPackage) (string, error) {
	if pkg.Error != nil {
		return "", e.program.tool.advised(pkg.Error.asInput())
	}
	p, err := e.programFor(ctx, pkg)
	if err != nil {
		return "", err
	}
	files := p.instrumented()
	maps.Copy(files, e.runtime)
	binary, err := p.link(ctx, files, "test", slices.Concat(goroot.BuildFlags(), []string{"-c", "-vet=off", pkg.ImportPath})...)
	if err == nil || ctx.Err() != nil {
		return binary, err
	}
	_, plain := p.run(ctx, p.space.overlay, "test", "-c", "-vet=off", "-o", os.DevNull, pkg.ImportPath)
	return "", cmp.Or(p.tool.advised(blameInput(plain)), fmt.Errorf("the tests build, but not on chaos's runtime for %s: %w", p.tool.GOVERSION, err))
}

// programFor lists a package's dependencies only if it may use chaos or markers, since that takes
// a third as long as the build. Any other is built in the user's own module.
func (e *Explorable) programFor(ctx context.Context, pkg *TestPackage) (*Program, error) {
	p := *e.program
	p.changes, p.space = overlay{}, &workspace{overlay: e.edits, own: true}
	mentions := func(path string) bool {
		text, _ := os.ReadFile(p.tool.GOMOD) // a folder may be in no module
		return bytes.Contains(text, []byte(path)) || slices.ContainsFunc(slices.Concat(pkg.Imports, pkg.TestImports, pkg.XTestImports),
			func(imported string) bool { return within(imported, path) })
	}
	if pkg.Standard || !mentions(Module) && !mentions(failpoint) {
		return &p, nil
	}
	p.request.Patterns, p.request.Tests = []string{pkg.ImportPath}, true
	err := p.list(ctx)
	if err == nil {
		p.space, err = p.assemble(ctx)
	}
	if err == nil {
		err = e.armMarkers(&p)
	}
	return &p, err
}

func (e *Explorable) armMarkers(p *Program) error {
	for _, pkg := range p.packages {
		if !pkg.instrumented || !slices.Contains(pkg.Imports, failpoint) {
			continue
		}
		for _, file := range pkg.files() {
			text, markers, err := marker.Rewrite(file, pkg.Path())
			if err != nil {
				return exit.BadInput(err)
			}
			if _, done := p.changes[file]; text != nil && !done {
				p.changes.add(file, text)
				e.Markers = append(e.Markers, markers...)
			}
		}
	}
	return nil
}

// Passes reports whether go test passes with some variables and arguments, and with nothing else changed.
func (e *Explorable) Passes(ctx context.Context, pkg *TestPackage, env, args []string) bool {
	// A copy keeps the markers that this finds out of the list.
	p, err := (&Explorable{program: e.program, edits: e.edits}).programFor(ctx, pkg)
	if err == nil {
		p.space.env = slices.Concat(p.space.env, env)
		_, err = p.run(ctx, p.space.overlay, "test", slices.Concat([]string{"-vet=off", "-count=1", "-timeout=1m", pkg.ImportPath}, args)...)
	}
	return err == nil
}
