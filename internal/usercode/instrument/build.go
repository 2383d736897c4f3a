package instrument

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"
)

// Build links the instrumented main package with an import path, and returns the binary,
// which lies in the cache.
func (p *Program) Build(ctx context.Context, importPath string) (string, error) {
	return p.linkRewritten(ctx, "build", importPath)
}

// BuildTest is Build for the tests of one of the roots.
func (p *Program) BuildTest(ctx context.Context, pkg *Package) (string, error) {
	return p.linkRewritten(ctx, "test", "-c", "-vet=off", pkg.Path())
}

func (p *Program) linkRewritten(ctx context.Context, verb string, args ...string) (string, error) {
	binary, err := p.link(ctx, p.instrumented(), verb, args...)
	if errors.As(err, new(refusal)) {
		return "", cmp.Or(p.linkOriginal(ctx, err, verb, args), p.explain(ctx, err))
	}
	return binary, err
}

func (p *Program) link(ctx context.Context, files overlay, verb string, args ...string) (string, error) {
	id, err := files.save(p.cache)
	if err != nil {
		return "", err
	}
	dir, err := p.cache.put("binary-"+digest(id, p.Dir(), p.tool, p.space.env, p.request.Flags, p.tool.tags(), verb, args), nil)
	if err != nil {
		return "", err
	}
	// The go command leaves a binary alone if it is up to date. The lock keeps a
	// second invocation from replacing one that the first is about to run.
	lock := flock.New(filepath.Join(dir, "lock"))
	if _, err := lock.TryLockContext(ctx, 10*time.Millisecond); err != nil {
		return "", fmt.Errorf("locking the build cache: %w", err)
	}
	defer lock.Close() //nolint:errcheck // the lock ends with the process at the latest
	binary := filepath.Join(dir, "instrumented.test"+p.tool.GOEXE)
	// Leaving out debug information halves the time to link. Coverage, should GOFLAGS
	// ask for it, would be built from the files on disk and not from the overlay.
	flags := []string{"-ldflags=-s -w " + p.tool.flag("ldflags"), "-cover=false", "-o", binary}
	if _, err := p.run(ctx, files, verb, append(flags, args...)...); err != nil {
		return "", err
	}
	return binary, nil
}

// instrumented returns the overlay of an instrumented build.
func (p *Program) instrumented() overlay {
	files := maps.Clone(p.space.overlay)
	maps.Copy(files, p.changes)
	return files
}

// compile compiles the roots without linking. The go command keeps the results.
func (p *Program) compile(ctx context.Context, files overlay) error {
	args := []string{"-export", "-f={{.Name}}", fmt.Sprint("-test=", p.request.Tests), "--"}
	_, err := p.run(ctx, files, "list", slices.Concat(args, p.request.Patterns)...)
	return err
}
