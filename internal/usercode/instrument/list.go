package instrument

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/chaos/chaos/internal/engine/exit"
)

// Package is one package as go list describes it. A package that is compiled
// again for a test is listed again, with the test in its ImportPath.
type Package struct {
	ImportPath, Name, Dir, ForTest string
	Standard, DepOnly              bool
	GoFiles, CgoFiles              []string
	Imports                        []string
	Module                         *module
	Error                          *listError

	// instrumented says that the package is rewritten, and key identifies the result.
	instrumented bool
	key          string
	sources      [][]byte
	syntax       []*ast.File
	types        *types.Package
}

type listError struct{ Pos, Err string }

func (e *listError) asInput() error {
	return exit.BadInputf("%s", strings.TrimPrefix(e.Pos+": "+strings.TrimSpace(e.Err), ": "))
}

const listFields = "ImportPath,Name,Dir,ForTest,Standard,DepOnly,GoFiles,CgoFiles,Imports,Module,Error"

type module struct {
	Path, Version, Dir, GoVersion string
	Main                          bool
}

// Path returns the path by which the package is imported.
func (pkg *Package) Path() string {
	path, _, _ := strings.Cut(pkg.ImportPath, " ")
	return path
}

// Editable reports whether the package is the user's own, and not a dependency.
func (pkg *Package) Editable() bool { return pkg.Module != nil && pkg.Module.Main }

// Instrumented reports whether the package is rewritten.
func (pkg *Package) Instrumented() bool { return pkg.instrumented }

func (pkg *Package) isTestMain() bool {
	return pkg.Name == "main" && strings.HasSuffix(pkg.ImportPath, ".test")
}

func (pkg *Package) files() []string {
	files := slices.Concat(pkg.GoFiles, pkg.CgoFiles)
	for i, name := range files {
		files[i] = filepath.Join(pkg.Dir, name)
	}
	return files
}

func within(path, module string) bool { return strings.HasPrefix(path+"/", module+"/") }

// carried reports whether a package comes from the runtime and not from the user's
// setup. In a checkout of chaos, a package that the user names is the user's.
func (pkg *Package) carried() bool {
	if !within(pkg.Path(), Module) || pkg.Module != nil && pkg.Module.Path != Module {
		return false
	}
	return pkg.DepOnly || inRuntime(pkg.Path())
}

// list asks the go command for the packages, and keeps those that the roots
// reach without passing through the runtime.
func (p *Program) list(ctx context.Context) error {
	flags, err := p.listFlags()
	if err != nil {
		return err
	}
	args := slices.Concat([]string{"list", "-e", "-deps", "-json=" + listFields}, flags, []string{"--"}, p.request.Patterns)
	out, err := output(ctx, p.tool.command(ctx, args...))
	if err != nil {
		return blameInput(err)
	}
	p.byID = map[string]*Package{}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		pkg := new(Package)
		if err := decoder.Decode(pkg); err != nil {
			return fmt.Errorf("reading the output of go list: %w", err)
		}
		p.byID[pkg.ImportPath] = pkg
		p.packages = append(p.packages, pkg)
	}
	for _, pkg := range p.packages {
		if !pkg.DepOnly && !pkg.isTestMain() {
			if err := p.reach(pkg); err != nil {
				return err
			}
		}
	}
	return nil
}

// reach marks a package and what it imports for rewriting.
func (p *Program) reach(pkg *Package) error {
	switch {
	case pkg.instrumented || pkg.carried():
		return nil
	case pkg.Error != nil:
		return p.tool.advised(pkg.Error.asInput())
	case pkg.Standard || pkg.Module != nil && slices.Contains(untouched, pkg.Module.Path):
		return nil
	}
	pkg.instrumented = true
	for _, imported := range p.imports(pkg) {
		if err := p.reach(imported); err != nil {
			return err
		}
	}
	return nil
}

func (p *Program) imports(pkg *Package) []*Package {
	var imports []*Package
	for _, id := range pkg.Imports {
		if imported := p.byID[id]; imported != nil {
			imports = append(imports, imported)
		}
	}
	return imports
}

// listFlags returns the flags under which the go command resolves the user's
// packages without writing to go.mod or looking for chaos.
func (p *Program) listFlags() ([]string, error) {
	flags := append(slices.Clone(p.request.Flags), p.tool.tags())
	if p.request.Tests {
		flags = append(flags, "-test")
	}
	if p.tool.flag("mod") == "mod" {
		flags = append(flags, "-mod=readonly")
	}
	edits := p.moduleEdits()
	if len(edits) == 0 {
		return flags, nil
	}
	file, err := edits.save(p.cache)
	return append(flags, "-overlay="+file), err
}

// moduleEdits gives a folder in no module a go.mod, and takes chaos out of the others.
func (p *Program) moduleEdits() overlay {
	edits := overlay{}
	if p.tool.loose() {
		edits.add(filepath.Join(p.tool.dir, "go.mod"), moduleFile(looseName(p.tool.dir), p.tool.version()))
	}
	for _, path := range p.tool.moduleFiles() {
		if text := withoutChaos(path); text != nil {
			edits.add(path, text)
		}
	}
	return edits
}

var notInPath = regexp.MustCompile(`[^A-Za-z0-9]+`)

func (t *toolchain) loose() bool { return t.GOMOD == os.DevNull && t.GOWORK == "" }

// advised corrects the go command's advice for a folder in no module, since it sees the go.mod that is made up.
func (t *toolchain) advised(err error) error {
	if err == nil || !t.loose() || !strings.Contains(err.Error(), "\tgo get ") {
		return err
	}
	return exit.BadInputf("%s", strings.Replace(err.Error(), "\tgo get ", "\tgo mod init NAME\n\tgo get ", 1))
}

// looseName names the module that is made up for a folder which is in none.
func looseName(dir string) string {
	return strings.TrimRight("local/"+strings.Trim(notInPath.ReplaceAllString(filepath.Base(dir), "-"), "-"), "/")
}

// moduleFiles lists the go.mod files of the main modules. It lists none for a
// vendored build, which downloads nothing and wants go.mod to match modules.txt.
func (t *toolchain) moduleFiles() []string {
	root, files := t.GOMOD, []string{t.GOMOD}
	if work := t.workFile(); work != nil {
		root, files = t.GOWORK, nil
		for _, use := range work.Use {
			files = append(files, filepath.Join(resolve(filepath.Dir(root), use.Path), "go.mod"))
		}
	} else if other := t.flag("modfile"); other != "" {
		files = []string{resolve(t.dir, other)}
	}
	_, err := os.Stat(filepath.Join(filepath.Dir(root), "vendor", "modules.txt"))
	if mode := t.flag("mod"); err == nil && (mode == "" || mode == "vendor") {
		return nil
	}
	return files
}

// workFile returns the user's go.work, if one is in use.
func (t *toolchain) workFile() *modfile.WorkFile {
	if t.GOWORK == "" || t.GOWORK == "off" {
		return nil
	}
	// The go command reports a file that cannot be read or parsed.
	text, _ := os.ReadFile(t.GOWORK)
	work, _ := modfile.ParseWork(t.GOWORK, text, nil)
	return work
}

func resolve(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// readModule returns a go.mod, or nil if it is missing or wrong, which the go command reports.
func readModule(path string) *modfile.File {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil
	}
	file, _ := modfile.Parse(path, text, nil)
	return file
}

// withoutChaos returns a go.mod less its requirement of chaos, or nil if it has none.
func withoutChaos(path string) []byte {
	file := readModule(path)
	if file == nil || !slices.ContainsFunc(file.Require, func(r *modfile.Require) bool { return r.Mod.Path == Module }) {
		return nil
	}
	_ = file.DropRequire(Module) // it never fails
	file.Cleanup()
	return modfile.Format(file.Syntax)
}
