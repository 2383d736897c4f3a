package session

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/chaos/chaos/internal/command/store"
	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/result"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/reports"
)

// DefaultDir receives unexpected failures when no folder is given.
const DefaultDir = "chaos-out"

// Output says where a result goes.
type Output struct {
	// Dir receives the result and every failure file.
	Dir string
	// HTML, JUnit and Markdown name the files of those reports.
	HTML, JUnit, Markdown string
	// JSON replaces the text on standard output.
	JSON bool
	// Trace prints the traces of expected failures too.
	Trace bool
	// Replay marks the result of a replay, where a pass means that the failure is gone.
	Replay bool
	// Verbose prints a survey's cases in full.
	Verbose bool
	// FailOn lists the remarks that fail, by their names in FailOnNames.
	FailOn []string
	// Known holds the findings that fail nothing.
	Known Known
	// Annotate adds a line for each violation that GitHub Actions shows on the failing line.
	Annotate bool
}

type report struct {
	flag, path string
	render     func(io.Writer, *result.Result) error
}

func (o Output) reports() []report {
	var wanted []report
	for _, r := range []report{
		{"--html", o.HTML, reports.HTML},
		{"--junit", o.JUnit, reports.JUnit},
		{"--markdown", o.Markdown, reports.Markdown},
	} {
		if r.path != "" {
			wanted = append(wanted, r)
		}
	}
	return wanted
}

// Prepare refuses, before any work is done, the paths that cannot be written. It
// leaves nothing behind. Its errors are bad input.
func (o *Output) Prepare() error {
	if err := o.Known.read(); err != nil {
		return err
	}
	files := o.reports()
	if o.Dir != "" {
		files = append(files, report{flag: "--out", path: filepath.Join(o.Dir, store.ResultFile)})
	}
	flags := map[string]string{}
	for _, file := range files {
		if err := checkWritable(file.path); err != nil {
			return exit.BadInputf("%s: cannot write %s: %w", file.flag, file.path, err)
		}
		path := filepath.Clean(file.path)
		if other := flags[path]; other != "" && !isSpecial(path) {
			return exit.BadInputf("%s and %s would both write %s", other, file.flag, path)
		}
		flags[path] = file.flag
	}
	return nil
}

func checkWritable(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() || os.IsPathSeparator(path[len(path)-1]) {
		return errors.New("it is a folder")
	}
	if isSpecial(path) {
		return nil
	}
	dir := filepath.Dir(path)
	info, err := os.Stat(dir)
	for err != nil && filepath.Dir(dir) != dir {
		dir = filepath.Dir(dir)
		info, err = os.Stat(dir)
	}
	if err == nil && !info.IsDir() {
		return fmt.Errorf("%s is not a folder", dir)
	}
	probe, err := os.CreateTemp(dir, ".chaos-")
	if err != nil {
		return errors.Unwrap(err)
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// isSpecial reports whether path is a device, a pipe or a link, which must be
// written to and not replaced.
func isSpecial(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && !info.Mode().IsRegular()
}

// Finish saves and renders a result, and returns what ends the command: nil, an
// exit.Code, or an error that carries one. One output that fails stops no other.
func (o Output) Finish(stdout io.Writer, res *result.Result) error {
	code := o.judge(res)
	res.Format, res.OK = result.Format, code == exit.OK
	problems := []error{o.save(res), o.Known.write()}
	for _, r := range o.reports() {
		problems = append(problems, r.write(res))
	}
	if err := errors.Join(append(problems, o.print(stdout, res))...); err != nil {
		return exit.With(cmp.Or(code, exit.Inconclusive), err)
	}
	if code != exit.OK {
		return code
	}
	return nil
}

func (o Output) save(res *result.Result) error {
	var first error
	for i := range res.Cases {
		switch c := &res.Cases[i]; {
		case o.Dir != "":
			if o.Replay && c.Failure != nil {
				c.Failure.File = "" // the folder gets a copy of its own
			}
			first = cmp.Or(first, store.SaveFailures(o.Dir, c))
		case c.Failure != nil && (!isExpected(*c) || c.Verdict == oracle.Pass):
			first = cmp.Or(first, store.SaveFailures(DefaultDir, &result.Case{Failure: c.Failure, Causes: c.Causes}))
		}
	}
	if o.Dir != "" {
		first = cmp.Or(first, store.WriteResult(o.Dir, res))
	}
	return first
}

func (r report) write(res *result.Result) error {
	var content bytes.Buffer
	if err := r.render(&content, res); err != nil {
		return fmt.Errorf("%s: %w", r.flag, err)
	}
	if isSpecial(r.path) {
		return os.WriteFile(r.path, content.Bytes(), 0o666)
	}
	return store.WriteFile(r.path, content.Bytes())
}

func (o Output) print(stdout io.Writer, res *result.Result) error {
	if o.Annotate {
		// Standard output may be JSON, and the runner reads both streams.
		if err := reports.Annotations(os.Stderr, res, os.Getenv("GITHUB_WORKSPACE")); err != nil {
			return err
		}
	}
	if o.JSON {
		return reports.JSON(stdout, res)
	}
	return reports.Text(stdout, res, reports.TextOptions{Color: UseColor(stdout), Trace: o.Trace, Replay: o.Replay, Verbose: o.Verbose})
}
