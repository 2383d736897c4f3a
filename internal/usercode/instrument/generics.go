package instrument

import (
	"fmt"
	"go/version"
	"os"
	"regexp"
	"slices"
	"strings"
)

// genericVersion is the oldest language that a file can ask for. It has generics, and the old loop variables.
const genericVersion = "go1.21"

var buildConstraint = regexp.MustCompile(`(?m)^//(go:build| ?\+build) `)

// allowChecks lets the files that import chaos use generics under an older go line, also where they
// are not rewritten. They have been chosen for the build already, so their own constraints can go.
func (p *Program) allowChecks(files overlay) error {
	for _, pkg := range p.packages {
		if !pkg.instrumented || !slices.Contains(pkg.Imports, Module) || version.Compare(p.GoVersion(pkg), "go1.18") >= 0 {
			continue
		}
		for _, path := range pkg.files() {
			source, err := os.ReadFile(path)
			if err != nil {
				return err
			}
			if text := string(source); strings.Contains(text, `"`+Module+`"`) && !strings.Contains(text, "//go:build go1.") {
				text = buildConstraint.ReplaceAllString(strings.TrimPrefix(text, "\ufeff"), "// ")
				files.add(path, fmt.Appendf(nil, "//go:build %s\n\n//line %s:1:1\n%s", genericVersion, path, text))
			}
		}
	}
	return nil
}
