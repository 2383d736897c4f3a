package testsuite

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/command/suggest"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/guest/process"
	"github.com/chaos/chaos/internal/guest/relay"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/goroot/wire"
	"github.com/chaos/chaos/internal/usercode/instrument"
	"github.com/chaos/chaos/internal/usercode/testsearch"
)

// Selection names tests as go test does.
type Selection struct {
	// Dir is where the go command runs. Empty means the current folder.
	Dir       string
	Packages  []string
	Run, Skip string
	Tags      string
	Short     bool
}

// flags returns what a replay must know of a selection, by the names of its flags.
func (s Selection) flags() map[string]string {
	flags := map[string]string{}
	for name, value := range map[string]string{"run": s.Run, "skip": s.Skip, "tags": s.Tags} {
		if value != "" {
			flags[name] = value
		}
	}
	if s.Short {
		flags["short"] = "true"
	}
	return flags
}

func (s Selection) words() (words []string) {
	for _, name := range []string{"tags", "run", "skip"} {
		if value := s.flags()[name]; value != "" {
			words = append(words, "--"+name, value)
		}
	}
	if s.Short {
		words = append(words, "--short")
	}
	return words
}

// narrowedTo keeps one test, and what the selection says of its subtests.
func (s Selection) narrowedTo(test string) Selection {
	alternatives := splitPattern(s.Run)
	s.Run = "^" + regexp.QuoteMeta(test) + "$"
	var kept []string
	for _, levels := range alternatives {
		if matches, _ := regexp.MatchString(levels[0], test); matches { // Load has checked it
			kept = append(kept, strings.Join(append([]string{s.Run}, levels[1:]...), "/"))
		}
	}
	if kept != nil {
		s.Run = strings.Join(slices.Compact(kept), "|")
	}
	return s
}

// splitPattern splits a pattern of go test into its alternatives, and those into their levels.
func splitPattern(pattern string) [][]string {
	alternatives, depth, inClass, start := [][]string{nil}, 0, false, 0
	for i := 0; i <= len(pattern); i++ {
		switch c := (pattern + "|")[i]; {
		case c == '\\' && i+1 < len(pattern):
			i++
		case c == '[' || c == ']':
			inClass = c == '['
		case (c == '(' || c == ')') && !inClass:
			depth += map[byte]int{'(': 1, ')': -1}[c]
		case (c == '/' || c == '|') && (depth == 0 && !inClass || i == len(pattern)):
			last := len(alternatives) - 1
			if alternatives[last], start = append(alternatives[last], pattern[start:i]), i+1; c == '|' && i < len(pattern) {
				alternatives = append(alternatives, nil)
			}
		}
	}
	return alternatives
}

// matcher returns a function that reports whether a pattern matches a top-level test. With whole,
// a pattern that goes on to subtests does not.
func matcher(flag, pattern string, whole bool) (func(string) bool, error) {
	var tops []*regexp.Regexp
	for _, levels := range splitPattern(pattern) {
		for i, level := range levels {
			compiled, err := regexp.Compile(level)
			if err != nil {
				return nil, exit.BadInputf("--%s %s: %w", flag, suggest.Quote(pattern), err)
			}
			if i == 0 && (!whole || len(levels) == 1 && pattern != "") {
				tops = append(tops, compiled)
			}
		}
	}
	return func(test string) bool {
		return slices.ContainsFunc(tops, func(top *regexp.Regexp) bool { return top.MatchString(test) })
	}, nil
}

// Suite is the tests that a selection names.
type Suite struct {
	*instrument.Explorable
	selection Selection
}

// Load finds the tests. It is bad input if there are none.
func Load(ctx context.Context, s Selection) (*Suite, error) {
	wanted, err := matcher("run", s.Run, false)
	if err != nil {
		return nil, err
	}
	skipped, err := matcher("skip", s.Skip, true)
	if err != nil {
		return nil, err
	}
	dir, patterns, err := instrument.Locate(s.Dir, s.Packages)
	if err != nil {
		return nil, err
	}
	found, err := instrument.LoadExplorable(ctx, instrument.Request{Dir: dir, Patterns: patterns, Tags: s.Tags})
	if err != nil {
		return nil, err
	}
	var all []string
	found.Packages = slices.DeleteFunc(found.Packages, func(pkg *instrument.TestPackage) bool {
		all = append(all, pkg.Tests...)
		pkg.Tests = slices.DeleteFunc(pkg.Tests, func(test string) bool { return !wanted(test) || skipped(test) })
		return len(pkg.Tests) == 0 && pkg.Error == nil
	})
	switch names := strings.Join(s.Packages, " "); {
	case len(found.Packages) > 0:
		return &Suite{found, s}, nil
	case all == nil:
		return nil, exit.BadInputf("%s has no tests; chaos audit checks types that have none", names)
	default:
		return nil, exit.BadInputf("no test of %s is selected%s", names, suggest.Hint(strings.Trim(s.Run, "^$"), all))
	}
}

// Count returns the number of tests.
func (s *Suite) Count() (count int) {
	for _, pkg := range s.Packages {
		count += len(pkg.Tests)
	}
	return count
}

// Tests builds a package, and returns its tests with their regressions.
func (s *Suite) Tests(ctx context.Context, pkg *instrument.TestPackage) ([]testsearch.Test, error) {
	patience, err := process.Patience()
	if err != nil {
		return nil, err
	}
	path, err := s.Build(ctx, pkg)
	if err != nil {
		return nil, err
	}
	saved, err := Regressions(pkg.Dir)
	if err != nil {
		return nil, err
	}
	markers := map[result.Position]string{}
	for _, m := range s.Markers {
		markers[result.Position{File: m.File, Line: m.Line}] = m.Name
	}
	var tests []testsearch.Test
	for i, name := range pkg.Tests {
		test := testsearch.Test{
			// A schedule that computes may take as long as one that hangs, on a busy machine.
			Binary: &testsearch.Binary{Path: path, Dir: pkg.Dir, Standard: s.Standard(), Patience: 6 * patience},
			Origin: result.Origin{Dir: s.Dir(), Package: pkg.ImportPath, Test: name}, Markers: markers, JudgesSetup: i == 0,
			Saved: slices.DeleteFunc(slices.Clone(saved), func(f *result.Failure) bool {
				return f.Run == nil || f.Origin == nil || f.Origin.Test != name
			}),
		}
		s.aim(&test, pkg, s.selection.narrowedTo(name))
		tests = append(tests, test)
	}
	return tests, nil
}

// aim gives a test the arguments and the environment that a selection of it calls for.
func (s *Suite) aim(test *testsearch.Test, pkg *instrument.TestPackage, own Selection) {
	args := []string{"-test.run=" + own.Run, "-test.skip=" + own.Skip, fmt.Sprint("-test.short=", own.Short)}
	env := []string{relay.ExploredVariable + "=1", "GOTRACEBACK=single"}
	binary := *test.Binary
	if binary.Args, binary.Env = slices.Concat(args, []string{"-test.v"}), env; pkg.Standard {
		binary.Env = slices.Concat(env, []string{wire.SubjectVariable + "=" + pkg.ImportPath + "/"})
	}
	test.Binary, test.Origin.Flags = &binary, own.flags()
	test.PassesPlainly = func(ctx context.Context) bool { return s.Passes(ctx, pkg, env, args) }
}

// Pattern returns the pattern that go test matches with just one test or subtest.
func Pattern(name string) string {
	return "^" + strings.ReplaceAll(regexp.QuoteMeta(name), "/", "$/^") + "$"
}
