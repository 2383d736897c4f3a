package infer

import (
	"cmp"
	"fmt"
	"go/format"
	"go/token"
	"go/types"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"
)

// writer collects what the pieces of one Go file need: imports, helpers and types.
type writer struct {
	pkg *types.Package
	// inside says that the file belongs to pkg.
	inside bool
	// size is the constructor's size argument.
	size string
	// allMethods says that the harness of all methods is being written.
	allMethods bool
	// unhooked says that the file will not be rewritten.
	unhooked bool
	// copiers are functions that take over lines of the package's, and so come last. Files tells those lines.
	copiers []string
	files   *token.FileSet
	// imports maps import paths to their names in the file.
	imports map[string]string
	locals  []local
	types   []string
	// standIns holds all that the file may need, and declared those that it has.
	standIns, declared []*standIn
	err                error
}

// local is a helper that is declared within the harness, so that two tests in one
// package do not clash.
type local struct{ name, value string }

// reserved holds the names of the harness's own variables.
var reserved = strings.Fields("a b c d env err held n ok ran s spec t v")

func newWriter(pkg *types.Package, standIns []*standIn, inside bool) *writer {
	return &writer{pkg: pkg, inside: inside, imports: map[string]string{}, standIns: standIns}
}

func (w *writer) fail(err error) { w.err = cmp.Or(w.err, err) }

// fresh returns a name like the wanted one that means nothing else in the file.
func (w *writer) fresh(wanted string) string {
	for name, i := wanted, 2; ; name, i = wanted+strconv.Itoa(i), i+1 {
		_, onlyImported := w.pkg.Scope().Lookup(name).(*types.PkgName)
		taken := w.inside && w.pkg.Scope().Lookup(name) != nil && !onlyImported || slices.Contains(reserved, name) ||
			slices.Contains(slices.Collect(maps.Values(w.imports)), name) ||
			slices.ContainsFunc(w.locals, func(l local) bool { return l.name == name })
		if !taken {
			return name
		}
	}
}

// use imports a package, and returns its name.
func (w *writer) use(importPath string) string { return w.useAs(importPath, path.Base(importPath)) }

func (w *writer) useAs(importPath, name string) string {
	if w.imports[importPath] == "" {
		w.imports[importPath] = w.fresh(name)
	}
	return w.imports[importPath]
}

func (w *writer) qualifier(pkg *types.Package) string {
	if pkg == w.pkg && w.inside {
		return ""
	}
	return w.useAs(pkg.Path(), pkg.Name())
}

// typeName spells a type, and declares the stand-ins that it mentions.
func (w *writer) typeName(t types.Type) string {
	if named := namedOf(t); named != nil && named.Obj().Pos().IsValid() {
		w.member(named.Obj())
	}
	name := types.TypeString(t, w.qualifier)
	for _, s := range w.standIns {
		own := s.named.Obj().Name()
		if !strings.Contains(name, own) {
			continue
		}
		name = strings.ReplaceAll(name, w.imports[w.pkg.Path()]+"."+own, own)
		if !slices.Contains(w.declared, s) {
			w.declared = append(w.declared, s)
			w.declare(s)
		}
	}
	return name
}

// object spells a member of a package.
func (w *writer) object(object types.Object) string {
	return strings.TrimPrefix(w.qualifier(object.Pkg())+"."+w.member(object), ".")
}

// member returns the name of a field, method or type, which the file must be able to see.
func (w *writer) member(object types.Object) string {
	if !object.Exported() && (!w.inside || object.Pkg() != w.pkg) {
		w.fail(fmt.Errorf("only a file in package %s can use %s", object.Pkg().Name(), object.Name()))
	}
	return object.Name()
}

func (w *writer) helper(name, signature, body string) string {
	return w.variable(name, "func"+signature+" {\n"+body+"\n}")
}

func (w *writer) variable(name, value string) string {
	if i := slices.IndexFunc(w.locals, func(l local) bool { return l.value == value }); i >= 0 {
		return w.locals[i].name
	}
	w.locals = append(w.locals, local{w.fresh(name), value})
	return w.locals[len(w.locals)-1].name
}

func (w *writer) declarations() string {
	var text strings.Builder
	for _, l := range w.locals {
		fmt.Fprintf(&text, "\n%s := %s\n", l.name, l.value)
	}
	return strings.ReplaceAll(text.String(), "\n\n", "\n")
}

func (w *writer) list(items []expr) string {
	var texts []string
	for _, item := range items {
		texts = append(texts, item(w))
	}
	return strings.Join(texts, ", ")
}

// file returns the formatted file around one function.
func (w *writer) file(header, pkgName, function string) ([]byte, error) {
	var standard, others string
	for _, importPath := range slices.Sorted(maps.Keys(w.imports)) {
		line := strconv.Quote(importPath) + "\n"
		if name := w.imports[importPath]; name != path.Base(importPath) {
			line = name + " " + line
		}
		if first, _, _ := strings.Cut(importPath, "/"); strings.Contains(first, ".") {
			others += line
		} else {
			standard += line
		}
	}
	slices.Sort(w.types)
	text, err := format.Source(fmt.Appendf(nil, "%spackage %s\n\nimport (\n%s\n%s)\n\n%s\n%s",
		header, pkgName, standard, others, function, strings.Join(slices.Concat(w.types, w.copiers), "\n")))
	return text, cmp.Or(w.err, err)
}
