package audit

import (
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"strings"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/guest/probe"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/internal/usercode/audit/infer"
	"github.com/chaos/chaos/internal/usercode/instrument"
)

// DefaultTest is the Request.WriteTest that leaves the file's name to chaos.
const DefaultTest = "TYPE_chaos_test.go"

type writtenTest struct {
	path string
	infer.TestFile
}

// placeTest decides where the test goes: into the package if that is the user's
// own, and otherwise into the current folder.
func (a *auditor) placeTest() (*writtenTest, error) {
	path := a.WriteTest
	if path == DefaultTest {
		if path = strings.Replace(path, "TYPE", strings.ToLower(a.target.Name), 1); a.pkg.Editable() {
			path = filepath.Join(a.pkg.Dir, path)
		}
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(a.Dir, path)
	}
	if !strings.HasSuffix(path, "_test.go") {
		return nil, exit.BadInputf("--write-test: the name %s must end in _test.go", path)
	}
	if _, err := os.Lstat(path); err == nil {
		return nil, exit.BadInputf("--write-test: %s exists already; remove it, or say --write-test=FILE", path)
	}
	dir, err := os.Stat(filepath.Dir(path))
	if err != nil {
		return nil, exit.BadInputf("--write-test: %w", err)
	}
	test := &writtenTest{path, infer.TestFile{
		Package: a.pkg.Name, GoVersion: a.program.MainVersion(), Claim: a.Settings.Claim, Spurious: a.spurious(),
	}}
	if home, err := os.Stat(a.pkg.Dir); err == nil && os.SameFile(dir, home) {
		test.Inside = true
	} else {
		test.Package = packageIn(filepath.Dir(path), a.pkg.Name) + "_test"
	}
	return test, nil
}

// packageIn returns the name of the package in a folder, or else the fallback.
func packageIn(dir, fallback string) string {
	entries, _ := os.ReadDir(dir) // writing the test reports a folder that is not usable
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".go" {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, entry.Name()), nil, parser.PackageClauseOnly)
		if err == nil {
			return strings.TrimSuffix(file.Name.Name, "_test")
		}
	}
	return fallback
}

func (a *auditor) writeTest(test *writtenTest, found *probe.Finding, report *result.Case) error {
	tell := func(note string) {
		report.Notes, report.Summary = append(report.Notes, note), append(report.Summary, note)
	}
	if found == nil || found.Model == "" && found.Whole.Problem != "" {
		tell("No test was written, since the probe found no way to call the type.")
		return nil
	}
	if report.Failure != nil {
		test.Script, test.Memory = found.Script, report.Failure.Plan == nil
	}
	text, err := a.target.Test(found, test.TestFile)
	if err != nil {
		return exit.BadInputf("--write-test: %w", err)
	}
	file, err := os.OpenFile(test.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		_, err = file.Write(text)
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		return exit.BadInputf("--write-test: %w", err)
	}
	tell(fmt.Sprintf("Wrote %s. Run it with chaos test; under plain go test, "+
		"go.mod needs a replace line for %s.", test.path, instrument.Module))
	return nil
}
