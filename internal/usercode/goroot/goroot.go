// Package goroot turns the Go toolchain's own source into a runtime whose every choice chaos makes.
//
// Nothing is imitated. Channels, locks, timers, contexts and package testing are the real ones,
// with a line added here and there that calls the kernel, and the compiler's own instrumentation
// for -race reports the memory accesses. The changes are an overlay: the toolchain is not written.
package goroot

import (
	"embed"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// additions holds whole files for the standard library, and the packages that it comes to import.
//
//go:embed all:_std kernel clocks wire
var additions embed.FS

const (
	module = "github.com/chaos/chaos/"
	// home is where the standard library finds our packages.
	home = "internal/chaos/"
)

var importPaths = strings.NewReplacer(module+"internal/usercode/goroot/", home, module+"internal/engine/", home)

// BuildFlags returns the flags of the go command that go with the overlay.
func BuildFlags() []string {
	return []string{"-race=false", "-gcflags=all=-race -d=checkptr=0", "-gcflags=" + home + "...="}
}

// Versions names the releases of Go whose source the patches are tested against.
const Versions = "Go 1.26 and 1.27"

// Tags are build tags that keep the standard library from calling C.
const Tags = "netgo,osusergo"

// Supports reports whether tests can be explored on a platform.
func Supports(goos, goarch string) bool {
	return (goos == "linux" || goos == "darwin") && (goarch == "amd64" || goarch == "arm64")
}

// Overlay returns the new text of files below root, by their paths. A nil text removes a file.
// Engine holds the source of this module's internal/engine.
func Overlay(root, goos string, engine fs.FS) (map[string][]byte, error) {
	files := map[string][]byte{}
	at := func(name string) string { return filepath.Join(root, "src", filepath.FromSlash(name)) }
	for _, tree := range []struct {
		source   fs.FS
		from, to string
	}{
		{additions, "_std", ""}, {additions, "kernel", home + "kernel"}, {additions, "clocks", home + "clocks"},
		{additions, "wire", home + "wire"}, {engine, "internal/engine/rng", home + "rng"}, {engine, "internal/engine/vclock", home + "vclock"},
	} {
		err := fs.WalkDir(tree.source, tree.from, func(name string, _ fs.DirEntry, err error) error {
			if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
				return err
			}
			text, err := fs.ReadFile(tree.source, name)
			files[at(tree.to+strings.TrimPrefix(name, tree.from))] = []byte(importPaths.Replace(string(text)))
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	for _, name := range removed {
		files[at(name)] = nil
	}
	for _, p := range slices.Concat(runtimePatches, libraryPatches) {
		if p.goos != "" && p.goos != goos {
			continue
		}
		text, err := os.ReadFile(at(p.file))
		if err == nil {
			files[at(p.file)], err = p.apply(string(text))
		}
		if err != nil {
			return nil, fmt.Errorf("src/%s: %w", p.file, err)
		}
	}
	return files, nil
}
