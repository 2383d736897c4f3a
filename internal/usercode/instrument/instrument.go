// Package instrument builds a user's packages with their source rewritten to
// run under the scheduler.
//
// The go command first resolves the packages as the user has set them up. They
// are then built in a generated workspace of just the modules that it chose,
// plus the runtime that this binary carries. An overlay puts the rewritten files
// in place and strips each go.mod to its name and go line. So the module cache,
// replace lines, vendoring and workspaces are all one case, every module keeps
// its language version, and nothing of the user's is written.
package instrument

import (
	"context"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/exit"
)

// Module is the import path of chaos itself.
const Module = "github.com/chaos/chaos"

// Request names the packages to instrument.
type Request struct {
	// Dir is where the go command runs. Empty means the current folder.
	Dir      string
	Patterns []string
	// Flags are go build flags, each as one word, such as -tags=x.
	Flags []string
	// Tags are build tags, joined by commas, that are added to those in Flags or GOFLAGS.
	Tags string
	// Tests includes the packages' tests.
	Tests bool
}

// Program is a set of packages that is ready to be built instrumented.
type Program struct {
	request Request
	tool    *toolchain
	cache   cache
	// packages lists what the roots need, dependencies first.
	packages []*Package
	byID     map[string]*Package
	space    *workspace
	// changes holds the rewritten and the added files.
	changes overlay
	fset    *token.FileSet
	// compiled holds the types of the packages that are not instrumented, and exports the files that they come from.
	compiled map[string]*types.Package
	exports  map[string]string
}

// Load finds, checks and rewrites the packages and their dependencies. Errors in
// the user's code or setup are marked as bad input.
func Load(ctx context.Context, request Request) (*Program, error) {
	p, err := find(ctx, request)
	if err != nil {
		return nil, err
	}
	if p.space, err = p.assemble(ctx); err != nil {
		return nil, err
	}
	return p, p.rewriteAll(ctx)
}

// Provides reports whether the go command finds a package from the request's folder.
func Provides(ctx context.Context, request Request, importPath string) bool {
	request.Patterns = []string{importPath}
	_, err := find(ctx, request)
	return err == nil
}

// OwnFolder returns the folder of a package of the user's own.
func OwnFolder(ctx context.Context, request Request, importPath string) (string, error) {
	request.Patterns = []string{importPath}
	p, err := find(ctx, request)
	if err != nil {
		return "", err
	}
	if pkg := p.Roots()[0]; pkg.Editable() {
		return pkg.Dir, nil
	}
	return "", exit.BadInputf("%s is not a package of this module, so nothing can be written there", importPath)
}

func newProgram(ctx context.Context, request Request) (_ *Program, err error) {
	if request.Dir, err = filepath.Abs(request.Dir); err != nil {
		return nil, err
	}
	p := &Program{request: request, changes: overlay{}, fset: token.NewFileSet()}
	if p.cache, err = openCache(); err != nil {
		return nil, err
	}
	p.tool, err = findToolchain(ctx, request)
	return p, err
}

func find(ctx context.Context, request Request) (*Program, error) {
	p, err := newProgram(ctx, request)
	if err != nil {
		return nil, err
	}
	if err := p.list(ctx); err != nil {
		return nil, err
	}
	if len(p.Roots()) == 0 {
		return nil, exit.BadInputf("%s matches no package in %s", strings.Join(request.Patterns, " "), p.Dir())
	}
	return p, nil
}

// Dir returns the folder in which the go command runs.
func (p *Program) Dir() string { return p.request.Dir }

// MainVersion returns the language version of that folder's module.
func (p *Program) MainVersion() string {
	if file := readModule(p.tool.GOMOD); file != nil && file.Go != nil {
		return "go" + file.Go.Version
	}
	return ""
}

// TestsUseChaos reports whether a root's test binary has package chaos in it.
func (p *Program) TestsUseChaos(root *Package) bool {
	seen := map[*Package]bool{}
	var uses func(*Package) bool
	uses = func(pkg *Package) bool {
		if pkg == nil || seen[pkg] {
			return false
		}
		seen[pkg] = true
		return pkg.Path() == Module || slices.ContainsFunc(p.imports(pkg), uses)
	}
	return uses(p.byID[root.ImportPath+".test"])
}

// Roots returns the packages that the patterns name, without their tests.
func (p *Program) Roots() []*Package {
	return slices.DeleteFunc(slices.Clone(p.packages), func(pkg *Package) bool {
		return pkg.DepOnly || pkg.ForTest != "" || pkg.isTestMain()
	})
}

// Add puts a file that is not rewritten into the build. Nothing is written at path.
func (p *Program) Add(path string, text []byte) { p.changes.add(path, text) }
