package instrument

import (
	"cmp"
	"context"
	"fmt"
	"go/version"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/semver"

	"github.com/chaos/chaos/internal/engine/exit"
)

// workspace is the generated go.work in which everything is built.
type workspace struct {
	overlay
	// env points the go command at the workspace.
	env []string
	// runtime identifies the runtime's source.
	runtime string
	// own says that there is none, and that the user's own module is built.
	own bool
}

func (p *Program) assemble(ctx context.Context) (*workspace, error) {
	runtime, err := readRuntime()
	if err != nil {
		return nil, err
	}
	if need := "go" + runtime.goMod.Go.Version; version.Compare("go"+p.tool.version(), need) < 0 {
		return nil, exit.BadInputf("instrumented code needs %s or later, and the go command is %s; set GOTOOLCHAIN=%[1]s",
			need, p.tool.GOVERSION)
	}
	modules := p.userModules()
	if err := p.addRuntime(ctx, runtime, modules); err != nil {
		return nil, err
	}
	space := &workspace{overlay: overlay{}, runtime: runtime.digest}
	for name, text := range runtime.doors {
		space.add(filepath.Join(modules[Module].Dir, filepath.FromSlash(name)), text)
	}
	if err := p.allowChecks(space.overlay); err != nil {
		return nil, err
	}
	work := fmt.Sprintf("go %s\n%s", p.tool.version(), p.tool.godebug())
	for _, path := range slices.Sorted(maps.Keys(modules)) {
		m := modules[path]
		work += "use " + strconv.Quote(m.Dir) + "\n"
		space.add(filepath.Join(m.Dir, "go.mod"), m.stripped())
	}
	file, err := p.cache.file("go.work", []byte(work))
	if err != nil {
		return nil, err
	}
	// The go command refuses to overlay files in the module cache. It needs none
	// here, since every module is in the workspace.
	unused, err := p.cache.put("no-modules", nil)
	space.env = []string{"GOWORK=" + file, "GOMODCACHE=" + unused, "GOTOOLCHAIN=local"}
	return space, err
}

// userModules returns, by path, the modules in which the go command found packages.
func (p *Program) userModules() map[string]*module {
	modules := map[string]*module{}
	for _, pkg := range p.packages {
		if pkg.Module == nil || modules[pkg.Module.Path] != nil {
			continue
		}
		m := *pkg.Module
		if m.Dir == "" { // it is vendored
			m.Dir = strings.TrimSuffix(pkg.Dir, filepath.FromSlash(strings.TrimPrefix(pkg.Path(), m.Path)))
		}
		modules[m.Path] = &m
	}
	return modules
}

// addRuntime adds chaos and the libraries that it needs. A checkout of chaos
// serves as the runtime only for packages inside it.
func (p *Program) addRuntime(ctx context.Context, runtime *carriedModule, modules map[string]*module) error {
	if !slices.ContainsFunc(p.Roots(), func(pkg *Package) bool { return pkg.Module != nil && pkg.Module.Path == Module }) {
		dir, err := p.cache.put("runtime-"+runtime.digest, runtime.files)
		if err != nil {
			return err
		}
		modules[Module] = &module{Path: Module, Dir: dir, GoVersion: runtime.goMod.Go.Version}
	}
	libraries := []string{porcupine}
	if p.byID[Module] != nil {
		libraries = untouched
	}
	for _, library := range libraries {
		theirs := modules[library]
		if theirs != nil && (library != porcupine || semver.Compare(theirs.Version, runtime.version(library)) >= 0) {
			continue
		}
		ours, err := p.fetch(ctx, runtime, library)
		if err != nil {
			return err
		}
		modules[library] = ours
	}
	return nil
}

// languageVersion returns the go line, with the default for a module that has none.
func (m *module) languageVersion() string { return cmp.Or(m.GoVersion, "1.16") }

// stripped returns a go.mod that requires nothing, and otherwise means the same.
func (m *module) stripped() []byte {
	text := moduleFile(m.Path, m.languageVersion())
	if !m.Main {
		return text
	}
	if file := readModule(filepath.Join(m.Dir, "go.mod")); file != nil {
		for _, ignore := range file.Ignore {
			text = fmt.Appendf(text, "ignore %q\n", ignore.Path)
		}
	}
	return text
}

func moduleFile(path, goVersion string) []byte {
	return fmt.Appendf(nil, "module %q\n\ngo %s\n", path, goVersion)
}

// godebug returns the lines that keep the user's GODEBUG defaults, which would
// otherwise follow the go line of the generated workspace.
func (t *toolchain) godebug() string {
	var goLine *modfile.Go
	var settings []*modfile.Godebug
	if work := t.workFile(); work != nil {
		goLine, settings = work.Go, work.Godebug
	} else if file := readModule(t.GOMOD); file != nil {
		goLine, settings = file.Go, file.Godebug
	}
	values := map[string]string{}
	if goLine != nil {
		values["default"] = version.Lang("go" + goLine.Version)
	}
	for _, setting := range settings {
		values[setting.Key] = setting.Value
	}
	var lines strings.Builder
	for _, key := range slices.Sorted(maps.Keys(values)) {
		fmt.Fprintf(&lines, "godebug %s=%s\n", key, values[key])
	}
	return lines.String()
}

// command prepares a go command in the workspace. The user's flags come between
// those that they may override and those that they may not.
func (p *Program) command(ctx context.Context, files overlay, verb string, args ...string) (*exec.Cmd, error) {
	file, err := files.save(p.cache)
	if err != nil {
		return nil, err
	}
	modules := []string{"-mod=readonly", "-modfile="}
	if p.space.own && p.tool.flag("mod") != "mod" {
		modules = nil
	}
	cmd := p.tool.command(ctx, slices.Concat(
		[]string{verb, "-trimpath=false", "-buildvcs=false"},
		p.request.Flags,
		[]string{p.tool.tags(), "-overlay=" + file}, modules,
		args)...)
	cmd.Env = append(cmd.Env, p.space.env...)
	return cmd, nil
}

// run runs a go command in the workspace, and returns its output.
func (p *Program) run(ctx context.Context, files overlay, verb string, args ...string) ([]byte, error) {
	cmd, err := p.command(ctx, files, verb, args...)
	if err != nil {
		return nil, err
	}
	return output(ctx, cmd)
}
