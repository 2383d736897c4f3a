package audit

import (
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/usercode/audit/infer"
)

const (
	harnessFile = "chaos_audit_harness.go"
	mainFolder  = "chaos_audit_main"
)

// build gives the auditors their binaries, in as few builds as it can, and returns those that have one.
func (s *survey) build(ctx context.Context, auditors []*auditor) []*auditor {
	for _, batch := range batches(auditors) {
		s.buildOrSplit(ctx, batch)
	}
	return slices.DeleteFunc(slices.Clone(auditors), func(a *auditor) bool { return a.binary == "" && a.target.Problem == "" })
}

// buildOrSplit halves a batch that does not build, until it has found the types that are to blame.
func (s *survey) buildOrSplit(ctx context.Context, batch []*auditor) {
	switch err := buildTogether(ctx, batch); {
	case err == nil:
	case ctx.Err() != nil:
	case len(batch) == 1:
		if err := batch[0].buildLess(ctx, err); err != nil {
			s.complain(err)
		}
	default:
		s.buildOrSplit(ctx, batch[:len(batch)/2])
		s.buildOrSplit(ctx, batch[len(batch)/2:])
	}
}

var harnessError = regexp.MustCompile(regexp.QuoteMeta(harnessFile) + `:(\d+):\d+: (.*)`)

// buildLess gives up the parts of a harness that the compiler complains of, until it builds or
// nothing is left. That is a shortcoming of the audit's, and no fault of the package.
func (a *auditor) buildLess(ctx context.Context, err error) error {
	for err != nil {
		complaint := harnessError.FindStringSubmatch(err.Error())
		if complaint == nil {
			return err
		}
		line, _ := strconv.Atoi(complaint[1])                                                // the pattern allows only digits
		harness, _ := a.found.Harness(a.program.GoVersion(a.pkg), []*infer.Target{a.target}) // it has been written once
		if !a.target.Retreat(harness, line, complaint[2]) {
			return nil
		}
		err = buildTogether(ctx, []*auditor{a})
	}
	return nil
}

// batches groups the auditors whose packages one main package may import. It lies in the first one's folder.
func batches(auditors []*auditor) (all [][]*auditor) {
	auditors = slices.DeleteFunc(slices.Clone(auditors), func(a *auditor) bool { return a.target.Problem != "" })
	slices.SortStableFunc(auditors, func(a, b *auditor) int { return len(b.audience()) - len(a.audience()) })
	for _, a := range auditors {
		i := slices.IndexFunc(all, func(batch []*auditor) bool {
			return batch[0].program == a.program && strings.HasPrefix(batch[0].pkg.Path()+"/", a.audience())
		})
		if i < 0 {
			i, all = len(all), append(all, nil)
		}
		all[i] = append(all[i], a)
	}
	return all
}

// audience returns how the path of a package that imports this one must begin.
func (u *unit) audience() string {
	path := u.pkg.Path() + "/"
	return path[:strings.LastIndex(path, "/internal/")+1]
}

// buildTogether builds one binary that can audit any of the types.
func buildTogether(ctx context.Context, batch []*auditor) error {
	targets := map[*unit][]*infer.Target{}
	var units []*unit
	for _, a := range batch {
		if targets[a.unit] = append(targets[a.unit], a.target); len(targets[a.unit]) == 1 {
			units = append(units, a.unit)
		}
	}
	var imports, calls string
	for i, u := range units {
		harness, err := u.found.Harness(u.program.GoVersion(u.pkg), targets[u])
		if err != nil {
			return exit.BadInputf("%s cannot be called from a harness: %w; say how to make one with --new", targets[u][0].Subject, err)
		}
		path := filepath.Join(u.pkg.Dir, harnessFile)
		u.program.Add(path, harness)
		// A harness that does not compile must not break the builds of those who import its package.
		defer u.program.Add(path, []byte("package "+u.pkg.Name+"\n"))
		imports, calls = imports+fmt.Sprintf("import p%d %q\n", i, u.pkg.Path()), calls+fmt.Sprintf("p%d.%s()\n", i, infer.Entry)
	}
	host := units[0]
	host.program.Add(filepath.Join(host.pkg.Dir, mainFolder, "main.go"), fmt.Appendf(nil, "package main\n\n%s\nfunc main() {\n%s}\n", imports, calls))
	binary, err := host.program.Build(ctx, host.pkg.Path()+"/"+mainFolder)
	for _, a := range batch {
		a.binary, a.shared = binary, len(units) > 1
	}
	return err
}
