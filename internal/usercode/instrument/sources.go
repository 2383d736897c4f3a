package instrument

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/usercode/instrument/rewrite"
)

// rewriter identifies the code that rewrites, which is part of this executable.
var rewriter = sync.OnceValues(func() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	info, err := os.Stat(path)
	if err != nil {
		return "", err
	}
	return digest(path, info.Size(), info.ModTime()), nil
})

// rewriteAll gives every file of the instrumented packages its stand-in.
func (p *Program) rewriteAll(ctx context.Context) error {
	rewritten := map[string]bool{}
	for _, pkg := range p.packages {
		if !pkg.instrumented {
			continue
		}
		if err := p.read(pkg); err != nil {
			return err
		}
		// A file has one stand-in for all the variants of its package, and only
		// the variant with the package's own tests has all of its files.
		withTests := p.byID[fmt.Sprintf("%s [%[1]s.test]", pkg.Path())]
		if rewritten[pkg.Path()] || withTests != nil && withTests != pkg {
			continue
		}
		rewritten[pkg.Path()] = true
		dir, err := p.rewrite(ctx, pkg)
		if err != nil {
			return err
		}
		for _, file := range pkg.files() {
			p.changes[file] = standIn{path: filepath.Join(dir, filepath.Base(file))}
		}
	}
	return nil
}

// read loads a package's files, and hashes all that their rewriting depends on.
func (p *Program) read(pkg *Package) error {
	for _, file := range pkg.files() {
		text, err := os.ReadFile(file)
		if err != nil {
			return exit.BadInput(err)
		}
		pkg.sources = append(pkg.sources, text)
	}
	var imports []string
	for _, imported := range p.imports(pkg) {
		imports = append(imports, imported.key)
	}
	id, err := rewriter()
	pkg.key = digest(id, p.tool, p.GoVersion(pkg), pkg.Path(), pkg.files(), pkg.sources, imports)
	return err
}

// rewrite returns the cache entry that holds a package's new files.
func (p *Program) rewrite(ctx context.Context, pkg *Package) (string, error) {
	name := "source-" + pkg.key
	if dir, cached := p.cache.get(name); cached {
		return dir, nil
	}
	info := rewrite.NewInfo()
	if err := p.check(ctx, pkg, info); err != nil {
		return "", err
	}
	texts, err := rewrite.Rewrite(rewrite.Package{
		Fset: p.fset, Files: pkg.syntax, Sources: pkg.sources, Types: pkg.types, Info: info,
		GoVersion: p.GoVersion(pkg),
		Standard:  func(path string) bool { return p.byID[path] != nil && p.byID[path].Standard },
		Syntax:    p.syntaxOf,
	})
	if err != nil {
		return "", p.explain(ctx, err)
	}
	files := map[string][]byte{}
	for file, text := range texts {
		files[filepath.Base(file)] = text
	}
	return p.cache.put(name, files)
}
