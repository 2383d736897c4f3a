package catalogue_test

import (
	"go/ast"
	"go/constant"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/chaos/chaos/internal/result"
)

const modulePath = "github.com/chaos/chaos/"

// outsideOperations lists the labels of accesses that only observers and
// constructors make. No fault can strike those, so they are not failpoints.
var outsideOperations = []string{"inspect", "count-records", "allocate-dummy", "place-sentinel"}

// site is a call in algos that names a failpoint, found without running anything.
type site struct {
	// file is relative to the module, and label is empty if the caller supplies it.
	file, label string
	line        int
	// from and to are the lines at which the step can be reported. A deferred call
	// is reported where its function returns.
	from, to int
	// direct tells a primitive from a function that passes the label on to one.
	direct bool
}

// soundSites lists the sites in algos, but for those in the methods of broken
// variants, whose comments name their mistake.
func soundSites(t *testing.T) (sites []site) {
	t.Helper()
	mode := packages.NeedName | packages.NeedSyntax | packages.NeedTypes | packages.NeedTypesInfo
	loaded, err := packages.Load(&packages.Config{Mode: mode}, modulePath+"algos/...")
	require.NoError(t, err)
	for _, pkg := range loaded {
		require.Empty(t, pkg.Errors)
		broken := brokenTypes(pkg)
		for _, file := range pkg.Syntax {
			for _, decl := range file.Decls {
				if fn, ok := decl.(*ast.FuncDecl); ok && !broken[receiverOf(pkg, fn)] {
					sites = append(sites, sitesIn(pkg, fn)...)
				}
			}
		}
	}
	return slices.DeleteFunc(sites, func(s site) bool { return slices.Contains(outsideOperations, s.label) })
}

// brokenTypes finds each type whose comment names a mistake, and the helper types
// that follow it in its file.
func brokenTypes(pkg *packages.Package) map[string]bool {
	broken := map[string]bool{}
	for _, file := range pkg.Syntax {
		mistaken := false
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.GenDecl:
				mistaken = mistaken || strings.Contains(node.Doc.Text(), "mistake")
			case *ast.TypeSpec:
				broken[node.Name.Name] = mistaken
			}
		}
	}
	return broken
}

func receiverOf(pkg *packages.Package, fn *ast.FuncDecl) string {
	if fn.Recv == nil {
		return ""
	}
	receiver := pkg.TypesInfo.TypeOf(fn.Recv.List[0].Type)
	if pointer, ok := receiver.(*types.Pointer); ok {
		receiver = pointer.Elem()
	}
	return receiver.(*types.Named).Obj().Name()
}

func sitesIn(pkg *packages.Package, fn *ast.FuncDecl) (sites []site) {
	deferred := map[*ast.CallExpr]bool{}
	for node := range ast.Preorder(fn) {
		if statement, ok := node.(*ast.DeferStmt); ok {
			deferred[statement.Call] = true
		}
		if call, ok := node.(*ast.CallExpr); ok {
			if s, ok := siteOf(pkg, call); ok {
				if deferred[call] {
					s.to = pkg.Fset.Position(fn.End()).Line
				}
				sites = append(sites, s)
			}
		}
	}
	return sites
}

// siteOf recognises a call of any function of this module that takes a label.
func siteOf(pkg *packages.Package, call *ast.CallExpr) (site, bool) {
	callee, ok := typeutil.Callee(pkg.TypesInfo, call).(*types.Func)
	if !ok || callee.Pkg() == nil || !strings.HasPrefix(callee.Pkg().Path(), modulePath) {
		return site{}, false
	}
	parameters := slices.Collect(callee.Signature().Params().Variables())
	index := slices.IndexFunc(parameters, func(v *types.Var) bool { return v.Name() == "label" })
	if index < 0 {
		return site{}, false
	}
	start := pkg.Fset.Position(call.Pos())
	s := site{
		file: strings.TrimPrefix(pkg.PkgPath, modulePath) + "/" + filepath.Base(start.Filename),
		line: start.Line, from: start.Line, to: pkg.Fset.Position(call.End()).Line,
		direct: strings.HasPrefix(callee.Pkg().Path(), modulePath+"faults"),
	}
	if value := pkg.TypesInfo.Types[call.Args[index]].Value; value != nil {
		s.label = constant.StringVal(value)
	}
	return s, true
}

// reachedBy reports whether one case, which hit these failpoints, passed the site.
// A label that is passed on is reported at the primitive, so for that it is enough
// that the case hit the label and ran code of the site's package.
func (s site) reachedBy(hit []result.Failpoint) bool {
	labelled := func(f result.Failpoint) bool { return s.label == "" || strings.HasSuffix(f.Name, "."+s.label) }
	if s.direct {
		return slices.ContainsFunc(hit, func(f result.Failpoint) bool {
			return labelled(f) && strings.HasSuffix(filepath.ToSlash(f.File), s.file) && s.from <= f.Line && f.Line <= s.to
		})
	}
	return slices.ContainsFunc(hit, labelled) && slices.ContainsFunc(hit, func(f result.Failpoint) bool {
		return strings.HasSuffix(filepath.Dir(f.File), filepath.Dir(s.file))
	})
}
