package instrument

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"go/types"
	"go/version"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/gcexportdata"

	"github.com/chaos/chaos/internal/engine/exit"
)

// Types returns the declarations of a package as its author wrote them.
func (p *Program) Types(ctx context.Context, pkg *Package) (*types.Package, error) {
	switch {
	case pkg.Path() == "unsafe":
		return types.Unsafe, nil
	case !pkg.instrumented:
		return p.readCompiled(ctx, pkg.Path())
	case pkg.types == nil:
		if err := p.check(ctx, pkg, nil); err != nil {
			return nil, err
		}
	}
	return pkg.types, nil
}

// Positions returns the file set of all that Types and Syntax return.
func (p *Program) Positions() *token.FileSet { return p.fset }

// Syntax returns the files of a package whose Types have been asked for.
func (pkg *Package) Syntax() []*ast.File { return pkg.syntax }

func (p *Program) syntaxOf(checked *types.Package) []*ast.File {
	if i := slices.IndexFunc(p.packages, func(pkg *Package) bool { return pkg.types == checked }); i >= 0 {
		return p.packages[i].syntax
	}
	return nil
}

// check type-checks a package from source. Without info, it skips function bodies.
func (p *Program) check(ctx context.Context, pkg *Package, info *types.Info) error {
	for i, name := range pkg.files() {
		file, err := parser.ParseFile(p.fset, name, pkg.sources[i], parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			return cmp.Or(p.compileOriginal(ctx), p.outgrown(pkg), p.explain(ctx, err))
		}
		pkg.syntax = append(pkg.syntax, file)
	}
	imports := checkedImports{}
	for _, imported := range p.imports(pkg) {
		checked, err := p.Types(ctx, imported)
		if err != nil {
			return err
		}
		imports[imported.Path()] = checked
	}
	language := slices.MinFunc([]string{p.GoVersion(pkg), knownLanguage}, version.Compare)
	// A check is generic. The rewritten files may be so under any go line.
	if slices.Contains(pkg.Imports, Module) {
		language = slices.MaxFunc([]string{language, "go1.18"}, version.Compare)
	}
	config := types.Config{
		Importer:         imports,
		GoVersion:        language,
		Sizes:            types.SizesFor("gc", p.tool.GOARCH),
		IgnoreFuncBodies: info == nil,
		FakeImportC:      true,
		Error:            func(error) {}, // go on to the end
	}
	checked, err := config.Check(pkg.Path(), p.fset, pkg.syntax, info)
	// What comes from C has no type here, so only the compiler can judge such a package.
	if err != nil && len(pkg.CgoFiles) == 0 {
		if err := cmp.Or(p.compileOriginal(ctx), p.outgrown(pkg)); err != nil {
			return err
		}
	}
	pkg.types = checked
	return nil
}

// GoVersion returns the language version of a package, such as "go1.13".
func (p *Program) GoVersion(pkg *Package) string {
	if pkg.Module == nil {
		return version.Lang("go" + p.tool.version())
	}
	return version.Lang("go" + pkg.Module.languageVersion())
}

type checkedImports map[string]*types.Package

func (i checkedImports) Import(path string) (*types.Package, error) {
	if pkg := i[path]; pkg != nil {
		return pkg, nil
	}
	return nil, fmt.Errorf("package %s is not in the build", path)
}

// readCompiled reads a package's types from the compiler's output.
func (p *Program) readCompiled(ctx context.Context, path string) (*types.Package, error) {
	if p.compiled == nil {
		exports, err := p.findExports(ctx)
		if err != nil {
			return nil, err
		}
		p.exports, p.compiled = exports, map[string]*types.Package{}
	}
	if pkg := p.compiled[path]; pkg != nil && pkg.Complete() {
		return pkg, nil
	}
	pkg, err := p.readExport(path)
	if err != nil {
		return nil, fmt.Errorf("reading the types of %s (install chaos again with %s): %w", path, p.tool.GOVERSION, err)
	}
	return pkg, nil
}

// readExport uses a reader that knows later formats than that of the standard library does.
func (p *Program) readExport(path string) (*types.Package, error) {
	archive, err := os.ReadFile(p.exports[path])
	if err != nil {
		return nil, err
	}
	data, err := gcexportdata.NewReader(bytes.NewReader(archive)) //nolint:staticcheck // before Go 1.28, export data comes only in archives
	if err != nil {
		return nil, err
	}
	return gcexportdata.Read(data, p.fset, p.compiled, path)
}

// outgrown returns an error if a package may use more of the language than this binary knows.
func (p *Program) outgrown(pkg *Package) error {
	if version.Compare(p.GoVersion(pkg), knownLanguage) <= 0 {
		return nil
	}
	return exit.BadInputf("%s uses features of %s, and this chaos was built with %s; install it again with the newer Go",
		pkg.Path(), p.GoVersion(pkg), knownLanguage)
}

var knownLanguage = build.Default.ReleaseTags[len(build.Default.ReleaseTags)-1]

// findExports compiles what instrumented packages import and is not instrumented
// itself, and returns the compiler's files by import path.
func (p *Program) findExports(ctx context.Context) (map[string]string, error) {
	wanted := map[string]*module{}
	for _, pkg := range p.packages {
		for _, imported := range p.imports(pkg) {
			if pkg.instrumented && !imported.instrumented && imported.Path() != "unsafe" {
				wanted[imported.Path()] = imported.Module
			}
		}
	}
	name := "exports-" + digest(p.tool, p.request.Flags, p.tool.tags(), p.space.runtime, wanted)
	exports := map[string]string{}
	if dir, cached := p.cache.get(name); cached {
		text, _ := os.ReadFile(filepath.Join(dir, "exports.json")) // a bad entry is made again
		if json.Unmarshal(text, &exports) == nil && allExist(exports) {
			return exports, nil
		}
		p.cache.discard(name)
	}
	args := append([]string{"-export", "-f={{.ImportPath}} {{.Export}}"}, slices.Sorted(maps.Keys(wanted))...)
	out, err := p.run(ctx, p.space.overlay, "list", args...)
	if err != nil {
		return nil, p.explain(ctx, err)
	}
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = file
	}
	text, err := json.Marshal(exports)
	if err == nil {
		_, err = p.cache.put(name, map[string][]byte{"exports.json": text})
	}
	return exports, err
}

func allExist(files map[string]string) bool {
	for _, file := range files {
		if !exists(file) {
			return false
		}
	}
	return true
}

// explain returns the compiler's complaint about the code as the user wrote it.
// If there is none, the fault is ours.
func (p *Program) explain(ctx context.Context, err error) error {
	return cmp.Or(p.compileOriginal(ctx), fmt.Errorf("the code compiles, but chaos could not instrument it: %w", err))
}

func (p *Program) compileOriginal(ctx context.Context) error {
	return blameInput(p.compile(ctx, p.space.overlay))
}
