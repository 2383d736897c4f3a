package audit

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/audit/infer"
	"github.com/chaos/chaos/internal/usercode/instrument"
)

// portableTags make many hash packages use Go in place of assembly.
const portableTags = "purego,noasm"

// survey finds the types that a request asks for, and collects what goes wrong on the way.
type survey struct {
	Request
	*result.Result
	// first is the first problem.
	first error
}

// unit is a package that has types to audit.
type unit struct {
	program *instrument.Program
	pkg     *instrument.Package
	found   *infer.Found
}

// place is a folder to run the go command in, and the patterns to give it there.
type place struct {
	dir      string
	patterns []string
}

func (s *survey) complain(err error) {
	if s.first == nil {
		s.first = err
	}
	if !slices.Contains(s.Problems, err.Error()) {
		s.Problems = append(s.Problems, err.Error())
	}
}

// failure returns all the problems as one error, of the first one's sort.
func (s *survey) failure() error {
	if len(s.Problems) == 1 {
		return s.first
	}
	return fmt.Errorf("%w\n%s", s.first, strings.Join(s.Problems[1:], "\n"))
}

// find returns an auditor for each type.
func (s *survey) find(ctx context.Context) (auditors []*auditor, err error) {
	places, err := locateAll(s.Dir, s.Packages)
	if err != nil {
		return nil, err
	}
	// Among several packages, one that has nothing to audit is no mistake.
	s.Swept = len(s.Packages) > 1 || slices.ContainsFunc(s.Packages, isPattern)
	for _, at := range places {
		for _, program := range s.load(ctx, at) {
			for _, pkg := range program.Roots() {
				auditors = append(auditors, s.examine(ctx, program, pkg)...)
			}
		}
	}
	if auditors == nil && s.first == nil && s.Notes == nil {
		s.complain(exit.BadInputf("%s has no concurrent type to audit", strings.Join(s.Packages, " ")))
	}
	return auditors, nil
}

func isPattern(name string) bool { return strings.Contains(name, "...") }

func (s *survey) examine(ctx context.Context, program *instrument.Program, pkg *instrument.Package) []*auditor {
	r := s.Request
	if r.Swept && (pkg.Name == "main" || len(pkg.GoFiles)+len(pkg.CgoFiles) == 0) {
		return nil
	}
	auditors, notes, err := examine(ctx, program, pkg, r)
	if _, absent := errors.AsType[*infer.AbsentError](err); err != nil && (!absent || !r.Swept) {
		s.complain(err)
	}
	s.Notes = append(s.Notes, notes...)
	return auditors
}

// load loads a place's packages together or, if one of them is broken, one by one.
func (s *survey) load(ctx context.Context, at place) (programs []*instrument.Program) {
	program, err := load(ctx, at, s.Request)
	if err == nil {
		return []*instrument.Program{program}
	}
	paths := list(ctx, at, s.Tags)
	if len(paths) < 2 {
		s.complain(err)
		return nil
	}
	for _, path := range paths {
		programs = append(programs, s.load(ctx, place{at.dir, []string{path}})...)
	}
	return programs
}

func load(ctx context.Context, at place, r Request) (*instrument.Program, error) {
	return instrument.Load(ctx, instrument.Request{Dir: at.dir, Patterns: at.patterns, Tags: r.Tags + "," + portableTags})
}

// list returns the import paths that a place's patterns match, whether or not they build.
func list(ctx context.Context, at place, tags string) []string {
	cmd := exec.CommandContext(ctx, "go", append([]string{"list", "-e", "-find", "-mod=readonly", "-tags=" + tags, "--"}, at.patterns...)...)
	cmd.Dir = at.dir
	out, _ := cmd.Output() // if it fails, so has the load, with better words
	return strings.Fields(string(out))
}

// examine returns an auditor for each type of a package, and notes on those that are passed over.
func examine(ctx context.Context, program *instrument.Program, pkg *instrument.Package, r Request) (auditors []*auditor, notes []string, err error) {
	switch {
	case !pkg.Instrumented():
		return nil, nil, exit.BadInputf("%s is part of Go or of chaos, and cannot be instrumented", pkg.Path())
	case pkg.Name == "main":
		return nil, nil, exit.BadInputf("%s is a command, which nothing can import; move the type into a package, "+
			"or check it from a test with chaos.Check", pkg.Path())
	}
	checked, err := program.Types(ctx, pkg)
	if err != nil {
		return nil, nil, err
	}
	found, err := infer.Find(checked, program.Positions(), pkg.Syntax(), r.Request)
	if err != nil {
		return nil, nil, err
	}
	u := &unit{program, pkg, found}
	for _, target := range found.Targets {
		origin := result.Origin{Dir: program.Dir(), Package: pkg.Path(), Flags: r.flags()}
		auditors = append(auditors, &auditor{Request: r, unit: u, target: target, origin: origin})
	}
	return auditors, found.Unaudited, nil
}

// locateAll puts the packages that the go command can find from one folder together.
func locateAll(from string, names []string) (places []place, err error) {
	if len(names) == 0 {
		names = []string{"."}
	}
	for _, name := range names {
		dir, pattern, err := locate(from, name)
		if err != nil {
			return nil, err
		}
		if root := instrument.ModuleRoot(dir); len(names) > 1 && root != "" && strings.HasPrefix(pattern, ".") {
			dir, pattern = root, filepath.Join(dir, pattern)
		}
		if i := slices.IndexFunc(places, func(p place) bool { return p.dir == dir }); i >= 0 {
			places[i].patterns = append(places[i].patterns, pattern)
		} else {
			places = append(places, place{dir, []string{pattern}})
		}
	}
	return places, nil
}

// locate returns where the go command must run to find a package, and under what
// pattern. A folder of one's own is in its own module, whichever the current one is.
func locate(from, name string) (dir, pattern string, err error) {
	if from, err = filepath.Abs(from); err != nil {
		return "", "", err
	}
	folder, recursive := strings.CutSuffix(filepath.ToSlash(name), "/...")
	if dir = folder; !filepath.IsAbs(folder) {
		dir = filepath.Join(from, folder)
	}
	info, err := os.Stat(dir)
	switch isPath := filepath.IsAbs(name) || strings.HasPrefix(name, "."); {
	case isPattern(folder), err != nil && !isPath:
		return from, name, nil
	case err != nil:
		return "", "", exit.BadInputf("%s: %w", name, errors.Unwrap(err))
	case recursive:
		return dir, "./...", nil
	case !info.IsDir() && filepath.Ext(name) == ".go":
		return filepath.Dir(dir), ".", nil
	}
	return dir, ".", nil
}
